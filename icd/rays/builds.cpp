// Builds of acceleration structures, on a queue or on the host. Addresses are the same on both.
#include <stdexcept>

#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/rays/host_work.hpp"
#include "icd/structures.hpp"
#include "rasterizer/rays/building/build.hpp"
#include "rasterizer/texels/format_features.hpp"

namespace scoria::icd {
namespace {

using BuildInfo = VkAccelerationStructureBuildGeometryInfoKHR;
using Range = VkAccelerationStructureBuildRangeInfoKHR;
using raster::PrimitiveType;

// The ranges may be in device memory, and are read when the build runs.
struct BuildRequest {
  BuildInfo info;
  const std::byte* ranges;
  size_t range_stride;
};

const VkAccelerationStructureGeometryKHR& geometry_of(const BuildInfo& info, uint32_t index) {
  return info.pGeometries != nullptr ? info.pGeometries[index] : *info.ppGeometries[index];
}

PrimitiveType type_of(const BuildInfo& info) {
  if (info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR) return PrimitiveType::kInstances;
  const bool has_boxes =
      info.geometryCount != 0 && geometry_of(info, 0).geometryType == VK_GEOMETRY_TYPE_AABBS_KHR;
  return has_boxes ? PrimitiveType::kBoxes : PrimitiveType::kTriangles;
}

// Null stays null.
const std::byte* advanced(VkDeviceOrHostAddressConstKHR address, uint64_t bytes) {
  return address.deviceAddress != 0 ? host_address(address.deviceAddress + bytes) : nullptr;
}

void read_triangles(const VkAccelerationStructureGeometryTrianglesDataKHR& given,
                    const Range& range, raster::Geometry& geometry) {
  const bool is_indexed = given.indexType != VK_INDEX_TYPE_NONE_KHR;
  geometry.elements = advanced(given.vertexData, given.vertexStride * range.firstVertex +
                                                     (is_indexed ? 0 : range.primitiveOffset));
  geometry.stride_bytes = given.vertexStride;
  geometry.vertex_format = given.vertexFormat;
  geometry.transform = advanced(given.transformData, range.transformOffset);
  if (is_indexed) {
    geometry.indices = advanced(given.indexData, range.primitiveOffset);
    geometry.index_bytes = given.indexType == VK_INDEX_TYPE_UINT16 ? 2 : 4;
  }
  if (geometry.count != 0 &&
      (raster::format_features(given.vertexFormat).buffer &
       VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR) == 0) {
    throw std::runtime_error("an acceleration structure has vertices of an unsupported format");
  }
}

raster::Geometry read_geometry(const VkAccelerationStructureGeometryKHR& given, const Range& range,
                               PrimitiveType type) {
  raster::Geometry geometry = {.count = range.primitiveCount,
                               .is_opaque = (given.flags & VK_GEOMETRY_OPAQUE_BIT_KHR) != 0};
  if (type == PrimitiveType::kTriangles) {
    read_triangles(given.geometry.triangles, range, geometry);
  } else if (type == PrimitiveType::kBoxes) {
    geometry.elements = advanced(given.geometry.aabbs.data, range.primitiveOffset);
    geometry.stride_bytes = given.geometry.aabbs.stride;
  } else {
    geometry.elements = advanced(given.geometry.instances.data, range.primitiveOffset);
    geometry.holds_pointers = given.geometry.instances.arrayOfPointers != VK_FALSE;
    geometry.stride_bytes = geometry.holds_pointers ? sizeof(VkDeviceAddress)
                                                    : sizeof(VkAccelerationStructureInstanceKHR);
  }
  return geometry;
}

// Throws std::runtime_error for a build that would write outside its structure.
raster::Build read_build(const BuildRequest& request, const raster::FindStructure& find) {
  const BuildInfo& info = request.info;
  raster::Build build = {.type = type_of(info),
                         .target = AccelerationStructure::contents(info.dstAccelerationStructure),
                         .scratch = host_address(info.scratchData.deviceAddress),
                         .find_structure = find};
  for (uint32_t i = 0; i < info.geometryCount; ++i) {
    build.geometries.push_back(
        read_geometry(geometry_of(info, i),
                      read_as<Range>(request.ranges + i * request.range_stride), build.type));
  }
  const uint64_t count = build.primitive_count();
  const bool updates = info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
  if (updates) build.updated = AccelerationStructure::contents(info.srcAccelerationStructure);
  if (build.target == nullptr ||
      (updates ? build.updated == nullptr : build.scratch == nullptr && count != 0)) {
    throw std::runtime_error("an acceleration structure is built without the memory that it needs");
  }
  if (count > raster::kMaxStructurePrimitives ||
      AccelerationStructure::from(info.dstAccelerationStructure)->memory().size() <
          (updates ? build.updated->used_bytes() : raster::structure_bytes(build.type, count))) {
    throw std::runtime_error("an acceleration structure is too small for its primitives");
  }
  return build;
}

void run_builds(raster::Engine engine, std::span<const BuildRequest> requests,
                const raster::FindStructure& find) {
  std::vector<raster::Build> builds;
  for (const BuildRequest& request : requests) builds.push_back(read_build(request, find));
  raster::build_structures(engine, builds);
}

// locate(i, request) fills in where the ranges are.
template <class Locate>
void record_builds(VkCommandBuffer handle, std::span<const BuildInfo> infos, Locate locate) {
  Arena& arena = CommandBuffer::from(handle)->arena();
  const std::span<BuildRequest> requests = arena.allocate<BuildRequest>(infos.size());
  for (size_t i = 0; i < infos.size(); ++i) {
    const auto kept = arena.allocate<VkAccelerationStructureGeometryKHR>(infos[i].geometryCount);
    for (uint32_t k = 0; k < kept.size(); ++k) kept[k] = geometry_of(infos[i], k);
    requests[i].info = infos[i];
    requests[i].info.pGeometries = kept.data();
    locate(i, requests[i]);
  }
  record(handle,
         [=](Executor& executor) { run_builds(executor.engine(), requests, structure_at); });
}

}  // namespace

void api::GetAccelerationStructureBuildSizesKHR(VkDevice, VkAccelerationStructureBuildTypeKHR,
                                                const BuildInfo* info, const uint32_t* most,
                                                VkAccelerationStructureBuildSizesInfoKHR* sizes) {
  uint64_t count = 0;
  for (uint32_t i = 0; i < info->geometryCount; ++i) count += most[i];
  sizes->accelerationStructureSize = raster::structure_bytes(type_of(*info), count);
  sizes->buildScratchSize = raster::scratch_bytes(count);
  // An update needs none, but programs make a buffer of this size.
  sizes->updateScratchSize = raster::scratch_bytes(0);
}

void api::CmdBuildAccelerationStructuresKHR(VkCommandBuffer commands, uint32_t count,
                                            const BuildInfo* infos, const Range* const* ranges) {
  record_builds(commands, {infos, count}, [&](size_t i, BuildRequest& request) {
    Arena& arena = CommandBuffer::from(commands)->arena();
    request.ranges = std::as_bytes(arena.copy(ranges[i], infos[i].geometryCount)).data();
    request.range_stride = sizeof(Range);
  });
}

void api::CmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer commands, uint32_t count,
                                                    const BuildInfo* infos,
                                                    const VkDeviceAddress* ranges,
                                                    const uint32_t* strides,
                                                    const uint32_t* const*) {
  record_builds(commands, {infos, count}, [&](size_t i, BuildRequest& request) {
    request.ranges = host_address(ranges[i]);
    request.range_stride = strides[i];
  });
}

VkResult api::BuildAccelerationStructuresKHR(VkDevice device, VkDeferredOperationKHR operation,
                                             uint32_t count, const BuildInfo* infos,
                                             const Range* const* ranges) {
  std::vector<BuildRequest> requests;
  for (uint32_t i = 0; i < count; ++i)
    requests.push_back({infos[i], reinterpret_cast<const std::byte*>(ranges[i]), sizeof(Range)});
  return work_on_host(device, operation, [&](raster::Engine engine, const auto& find) {
    run_builds(engine, requests, find);
  });
}

}  // namespace scoria::icd
