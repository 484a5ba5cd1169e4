#include "bench/harness/rays.hpp"

#include "bench/harness/stages.hpp"

namespace scoria::harness {
namespace {

// Enough for any driver's alignments.
constexpr VkDeviceSize kAlignment = 256;

VkDeviceAddress aligned(VkDeviceAddress address) {
  return (address + kAlignment - 1) / kAlignment * kAlignment;
}

VkAccelerationStructureGeometryKHR& add_geometry(StructureInput& input, VkGeometryTypeKHR type,
                                                 VkGeometryFlagsKHR flags, VkDeviceSize count) {
  input.ranges.push_back({uint32_t(count)});
  return input.geometries.emplace_back(VkAccelerationStructureGeometryKHR{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
      .geometryType = type,
      .flags = flags});
}

std::vector<VkRayTracingShaderGroupCreateInfoKHR> add_groups(Stages& stages,
                                                             const RayPipelineDesc& desc) {
  const auto add = [&](VkShaderStageFlagBits stage, const Shader& shader) {
    stages.add(stage, shader);
    return shader.present() ? uint32_t(stages.infos().size() - 1) : VK_SHADER_UNUSED_KHR;
  };
  constexpr auto kType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR;
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  const auto add_general = [&](VkShaderStageFlagBits stage, const Shader& shader) {
    groups.push_back({kType, nullptr, VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
                      add(stage, shader), VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR,
                      VK_SHADER_UNUSED_KHR});
  };
  add_general(VK_SHADER_STAGE_RAYGEN_BIT_KHR, desc.generation);
  for (const Shader& miss : desc.misses) add_general(VK_SHADER_STAGE_MISS_BIT_KHR, miss);
  for (const HitGroup& hit : desc.hits) {
    groups.push_back(
        {kType, nullptr,
         hit.intersection.present() ? VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR
                                    : VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR,
         VK_SHADER_UNUSED_KHR, add(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, hit.closest_hit),
         add(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, hit.any_hit),
         add(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, hit.intersection)});
  }
  for (const Shader& each : desc.callables) add_general(VK_SHADER_STAGE_CALLABLE_BIT_KHR, each);
  return groups;
}

void write_tables(Device& device, const RayPipelineDesc& desc, RayPipeline& pipeline) {
  constexpr size_t kHandleBytes = 32;
  const size_t counts[] = {1, desc.misses.size(), desc.hits.size(), desc.callables.size()};
  pipeline.records = device.buffer((counts[1] + counts[2] + counts[3] + 2) * kAlignment);
  VkDeviceAddress next = aligned(pipeline.records.address);
  uint32_t group = 0;
  for (size_t table = 0; table < std::size(counts); ++table) {
    if (counts[table] != 0) pipeline.tables[table] = {next, kAlignment, counts[table] * kAlignment};
    for (size_t i = 0; i < counts[table]; ++i, next += kAlignment) {
      uint8_t* record = pipeline.records.data<uint8_t>() + (next - pipeline.records.address);
      check(DEVICE_FUNCTION(device, vkGetRayTracingShaderGroupHandlesKHR)(device, pipeline, group++,
                                                                          1, kHandleBytes, record));
      if (table == 2) std::memcpy(record + kHandleBytes, &desc.hits[i].data, sizeof(uint32_t));
    }
  }
}

}  // namespace

Structure make_structure(Device& device, VkDeviceSize bytes, bool is_top_level) {
  Structure structure{.buffer = device.unwritten_buffer(bytes)};
  structure.handle =
      device.create(DEVICE_FUNCTION(device, vkCreateAccelerationStructureKHR),
                    DEVICE_FUNCTION(device, vkDestroyAccelerationStructureKHR),
                    {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                     .buffer = structure.buffer,
                     .size = bytes,
                     .type = is_top_level ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                                          : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR});
  const VkAccelerationStructureDeviceAddressInfoKHR info{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, structure};
  structure.address =
      DEVICE_FUNCTION(device, vkGetAccelerationStructureDeviceAddressKHR)(device, &info);
  return structure;
}

void StructureInput::add_triangles(const Buffer& vertices, uint32_t stride_bytes,
                                   const Buffer& indices, VkGeometryFlagsKHR geometry_flags) {
  const VkDeviceSize corners = indices.handle ? indices.size / 4 : vertices.size / stride_bytes;
  add_geometry(*this, VK_GEOMETRY_TYPE_TRIANGLES_KHR, geometry_flags, corners / 3)
      .geometry.triangles = {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
      .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
      .vertexData = {vertices.address},
      .vertexStride = stride_bytes,
      .maxVertex = uint32_t(vertices.size / stride_bytes - 1),
      .indexType = indices.handle ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_NONE_KHR,
      .indexData = {indices.address}};
}

void StructureInput::add_boxes(const Buffer& boxes, VkGeometryFlagsKHR geometry_flags) {
  add_geometry(*this, VK_GEOMETRY_TYPE_AABBS_KHR, geometry_flags,
               boxes.size / sizeof(VkAabbPositionsKHR))
      .geometry.aabbs = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                         nullptr,
                         {boxes.address},
                         sizeof(VkAabbPositionsKHR)};
}

void StructureInput::add_instances(const Buffer& instances) {
  add_geometry(*this, VK_GEOMETRY_TYPE_INSTANCES_KHR, 0,
               instances.size / sizeof(VkAccelerationStructureInstanceKHR))
      .geometry.instances = {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
      .data = {instances.address}};
}

StructureBuild::StructureBuild(Device& device, StructureInput input)
    : device_(&device), input_(std::move(input)) {
  std::vector<uint32_t> counts;
  for (const auto& range : input_.ranges) counts.push_back(range.primitiveCount);
  const VkAccelerationStructureBuildGeometryInfoKHR info = describe();
  VkAccelerationStructureBuildSizesInfoKHR sizes{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  DEVICE_FUNCTION(device, vkGetAccelerationStructureBuildSizesKHR)
  (device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, counts.data(), &sizes);
  structure_ = make_structure(device, sizes.accelerationStructureSize,
                              info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR);
  scratch_ = device.unwritten_buffer(std::max(sizes.buildScratchSize, sizes.updateScratchSize) +
                                     kAlignment);
}

VkAccelerationStructureBuildGeometryInfoKHR StructureBuild::describe() const {
  const bool is_top_level = input_.geometries.at(0).geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
  return {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
          .type = is_top_level ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                               : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
          .flags = input_.flags,
          .dstAccelerationStructure = structure_,
          .geometryCount = uint32_t(input_.geometries.size()),
          .pGeometries = input_.geometries.data(),
          .scratchData = {aligned(scratch_.address)}};
}

void StructureBuild::record(Commands commands, bool as_update) const {
  VkAccelerationStructureBuildGeometryInfoKHR info = describe();
  if (as_update) {
    info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    info.srcAccelerationStructure = structure_;
  }
  const VkAccelerationStructureBuildRangeInfoKHR* ranges = input_.ranges.data();
  DEVICE_FUNCTION(*device_, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &info, &ranges);
}

const Structure& StructureBuild::run(bool as_update) const {
  device_->run([&](Commands commands) { record(commands, as_update); });
  return structure_;
}

VkAccelerationStructureInstanceKHR instance_of(const Structure& bottom) {
  return {.transform = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
          .mask = 0xff,
          .accelerationStructureReference = bottom.address};
}

Structure build_top_level(Device& device,
                          const std::vector<VkAccelerationStructureInstanceKHR>& instances) {
  StructureInput input;
  input.add_instances(device.buffer(instances));
  return StructureBuild(device, input).run();
}

Binding acceleration_structure(VkAccelerationStructureKHR structure) {
  return {.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structures = {structure}};
}

void RayPipeline::trace(Commands commands, uint32_t width, uint32_t height) const {
  commands.bind(*this);
  trace_rays(commands, &tables[0], &tables[1], &tables[2], &tables[3], width, height, 1);
}

RayPipeline make_ray_pipeline(Device& device, const RayPipelineDesc& desc) {
  RayPipeline pipeline = {
      device.start_pipeline(VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, desc.bindings)};
  Stages stages(device);
  const std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups = add_groups(stages, desc);
  const VkRayTracingPipelineCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
      .flags = desc.flags,
      .stageCount = uint32_t(stages.infos().size()),
      .pStages = stages.infos().data(),
      .groupCount = uint32_t(groups.size()),
      .pGroups = groups.data(),
      .maxPipelineRayRecursionDepth = desc.recursion,
      .layout = pipeline.layout};
  pipeline.result = check(DEVICE_FUNCTION(device, vkCreateRayTracingPipelinesKHR)(
      device, VK_NULL_HANDLE, desc.cache, 1, &info, device.allocator(), &pipeline.handle));
  device.own(pipeline.handle, vkDestroyPipeline);
  pipeline.trace_rays = DEVICE_FUNCTION(device, vkCmdTraceRaysKHR);
  if (pipeline.handle) write_tables(device, desc, pipeline);
  return pipeline;
}

}  // namespace scoria::harness
