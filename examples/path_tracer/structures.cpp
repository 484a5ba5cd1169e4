#include "structures.hpp"

// The loader exports only core commands.
#define EXTENSION(gpu, name) \
  reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr((gpu).device(), #name))

namespace {

VkDeviceAddress address_of(const Gpu& gpu, const Buffer& buffer) {
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr,
                                       buffer.handle};
  return vkGetBufferDeviceAddress(gpu.device(), &info);
}

VkAccelerationStructureKHR build(Gpu& gpu, VkGeometryTypeKHR kind,
                                 const VkAccelerationStructureGeometryDataKHR& data,
                                 uint32_t count) {
  const VkAccelerationStructureGeometryKHR geometry{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, nullptr, kind, data,
      VK_GEOMETRY_OPAQUE_BIT_KHR};
  VkAccelerationStructureBuildGeometryInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = kind == VK_GEOMETRY_TYPE_INSTANCES_KHR
                  ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                  : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
      .geometryCount = 1,
      .pGeometries = &geometry};
  VkAccelerationStructureBuildSizesInfoKHR sizes{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  EXTENSION(gpu, vkGetAccelerationStructureBuildSizesKHR)(
      gpu.device(), VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, &count, &sizes);

  constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const Buffer storage =
      gpu.create_buffer(VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | kAddressed,
                        sizes.accelerationStructureSize);
  info.dstAccelerationStructure =
      gpu.create(EXTENSION(gpu, vkCreateAccelerationStructureKHR),
                 EXTENSION(gpu, vkDestroyAccelerationStructureKHR),
                 {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                  .buffer = storage.handle,
                  .size = sizes.accelerationStructureSize,
                  .type = info.type});
  constexpr VkDeviceSize kAlignment = 256;  // The most that a device may ask of scratch memory.
  const Buffer scratch = gpu.create_buffer(VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | kAddressed,
                                           sizes.buildScratchSize + kAlignment);
  info.scratchData.deviceAddress = (address_of(gpu, scratch) + kAlignment - 1) & -kAlignment;

  gpu.run([&](VkCommandBuffer commands) {
    const VkAccelerationStructureBuildRangeInfoKHR range{count};
    const VkAccelerationStructureBuildRangeInfoKHR* ranges = &range;
    EXTENSION(gpu, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &info, &ranges);
    finish_writes(commands);
  });
  return info.dstAccelerationStructure;
}

}  // namespace

VkAccelerationStructureKHR build_structures(Gpu& gpu, const Buffer& corners, uint32_t triangles) {
  const VkAccelerationStructureDeviceAddressInfoKHR bottom{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR,
      .accelerationStructure = build(
          gpu, VK_GEOMETRY_TYPE_TRIANGLES_KHR,
          {.triangles = {.sType =
                             VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                         .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                         .vertexData = {address_of(gpu, corners)},
                         .vertexStride = 4 * sizeof(float),
                         .maxVertex = 3 * triangles - 1,
                         .indexType = VK_INDEX_TYPE_NONE_KHR}},
          triangles)};
  const VkAccelerationStructureInstanceKHR instance{
      .transform = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
      .mask = 0xff,
      .accelerationStructureReference =
          EXTENSION(gpu, vkGetAccelerationStructureDeviceAddressKHR)(gpu.device(), &bottom)};
  const Buffer instances =
      gpu.create_buffer(kBuildInputUsage, std::as_bytes(std::span(&instance, 1)));
  return build(
      gpu, VK_GEOMETRY_TYPE_INSTANCES_KHR,
      {.instances = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                     .data = {address_of(gpu, instances)}}},
      1);
}
