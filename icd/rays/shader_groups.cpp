#include "icd/rays/shader_groups.hpp"

#include <bit>
#include <cstring>

#include "common/abi/rays.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/stages/live_stage.hpp"

namespace scoria::icd {

raster::StageId id_of(const Stage& stage) {
  return std::bit_cast<std::array<uint64_t, 2>>(stage.live->name().key)[0] | 1;
}

ShaderGroups::ShaderGroups(const VkRayTracingPipelineCreateInfoKHR& info,
                           VkPipelineCreateFlags2 flags, std::span<const Stage> stages) {
  if ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR) != 0)
    forced_ray_flags |= ray_flag::kSkipTriangles;
  if ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR) != 0)
    forced_ray_flags |= ray_flag::kSkipBoxes;

  const auto id = [&](uint32_t index) { return index < stages.size() ? id_of(stages[index]) : 0; };
  for (const auto& group : std::span(info.pGroups, info.groupCount)) {
    handles.push_back(group.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR
                          ? raster::GroupHandle{id(group.generalShader)}
                          : raster::GroupHandle{id(group.closestHitShader), id(group.anyHitShader),
                                                id(group.intersectionShader)});
  }
  for (VkPipeline library : libraries_of(info)) {
    const std::vector<raster::GroupHandle>& more = Pipeline::from(library)->groups().handles;
    handles.insert(handles.end(), more.begin(), more.end());
  }
}

VkResult api::GetRayTracingShaderGroupHandlesKHR(VkDevice, VkPipeline pipeline, uint32_t first,
                                                 uint32_t count, size_t size, void* data) {
  const std::span handles = Pipeline::from(pipeline)->groups().handles;
  if (uint64_t{first} + count > handles.size() || count > size / sizeof(raster::GroupHandle))
    return VK_ERROR_VALIDATION_FAILED_EXT;
  std::ranges::copy(std::as_bytes(handles.subspan(first, count)), static_cast<std::byte*>(data));
  return VK_SUCCESS;
}

// A replay gets the same handles without being told.
VkResult api::GetRayTracingCaptureReplayShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline,
                                                              uint32_t first, uint32_t count,
                                                              size_t size, void* data) {
  return GetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, size, data);
}

// Each thread takes memory for a level of calls when it first gets there, so no size need be set.
VkDeviceSize api::GetRayTracingShaderGroupStackSizeKHR(VkDevice, VkPipeline, uint32_t,
                                                       VkShaderGroupShaderKHR) {
  return 0;
}
void api::CmdSetRayTracingPipelineStackSizeKHR(VkCommandBuffer, uint32_t) {}

}  // namespace scoria::icd
