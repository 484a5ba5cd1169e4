// Acceleration structures and ray tracing pipelines, for a Device with rays_and_meshes.
#pragma once

#include "bench/harness/device.hpp"

namespace scoria::harness {

struct Structure {
  operator VkAccelerationStructureKHR() const { return handle; }

  VkAccelerationStructureKHR handle = VK_NULL_HANDLE;
  Buffer buffer;
  VkDeviceAddress address = 0;
};

Structure make_structure(Device& device, VkDeviceSize bytes, bool is_top_level = false);

// The geometries of one structure.
struct StructureInput {
  // Each vertex starts with three floats.
  void add_triangles(const Buffer& vertices, uint32_t stride_bytes, const Buffer& indices = {},
                     VkGeometryFlagsKHR geometry_flags = VK_GEOMETRY_OPAQUE_BIT_KHR);
  void add_boxes(const Buffer& boxes,
                 VkGeometryFlagsKHR geometry_flags = VK_GEOMETRY_OPAQUE_BIT_KHR);
  void add_instances(const Buffer& instances);

  std::vector<VkAccelerationStructureGeometryKHR> geometries;
  std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges;
  VkBuildAccelerationStructureFlagsKHR flags =
      VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR;
};

// A structure with room for its input, and the commands that fill it.
class StructureBuild {
 public:
  StructureBuild(Device& device, StructureInput input);

  const Structure& structure() const { return structure_; }
  void record(Commands commands, bool as_update = false) const;
  // Builds it, and waits.
  const Structure& run(bool as_update = false) const;

 private:
  VkAccelerationStructureBuildGeometryInfoKHR describe() const;

  Device* device_;
  StructureInput input_;
  Structure structure_;
  Buffer scratch_;
};

// It has no transform, and every bit of the mask.
VkAccelerationStructureInstanceKHR instance_of(const Structure& bottom);
Structure build_top_level(Device& device,
                          const std::vector<VkAccelerationStructureInstanceKHR>& instances);

Binding acceleration_structure(VkAccelerationStructureKHR structure);

struct HitGroup {
  Shader closest_hit;
  Shader any_hit;
  Shader intersection;
  uint32_t data = 0;  // What follows the handle in its record.
};

struct RayPipelineDesc {
  Shader generation;
  std::vector<Shader> misses;
  std::vector<HitGroup> hits;
  std::vector<Shader> callables;
  std::vector<Binding> bindings;  // Set 0, numbered from 0.
  uint32_t recursion = 1;
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
};

// Each of its tables has the records of the description, in order.
struct RayPipeline : Pipeline {
  // Binds it too.
  void trace(Commands commands, uint32_t width, uint32_t height = 1) const;

  Buffer records;
  VkStridedDeviceAddressRegionKHR tables[4] = {};
  PFN_vkCmdTraceRaysKHR trace_rays = nullptr;
};

RayPipeline make_ray_pipeline(Device& device, const RayPipelineDesc& desc);

}  // namespace scoria::harness
