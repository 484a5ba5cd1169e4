// The names of shader stages, for messages and listings.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace scoria {

constexpr std::string_view stage_name(VkShaderStageFlags stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "tessellation-control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "tessellation-evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_COMPUTE_BIT: return "compute";
    default: return "unknown";
  }
}

}  // namespace scoria
