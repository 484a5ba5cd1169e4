// The families of shader stages, by how they are called; see shader_abi.hpp.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria {

inline constexpr VkShaderStageFlags kMeshStages =
    VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
inline constexpr VkShaderStageFlags kGraphicsStages = VK_SHADER_STAGE_ALL_GRAPHICS | kMeshStages;
inline constexpr VkShaderStageFlags kRayStages =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |
    VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR |
    VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;

constexpr bool is_ray_stage(VkShaderStageFlags stage) { return (stage & kRayStages) != 0; }

// These take a ComputeBatch, and all others a GraphicsBatch.
constexpr bool has_workgroups(VkShaderStageFlags stage) {
  return (stage & (VK_SHADER_STAGE_COMPUTE_BIT | kMeshStages)) != 0;
}

// These heed GraphicsBatch::more_batches.
constexpr bool takes_several_batches(VkShaderStageFlags stage) {
  return stage == VK_SHADER_STAGE_FRAGMENT_BIT || is_ray_stage(stage);
}

}  // namespace scoria
