#include "bench/harness/features.hpp"

#include <algorithm>

namespace scoria::harness {
namespace {

constexpr VkStructureType kNoFeatures = VK_STRUCTURE_TYPE_MAX_ENUM;

struct Extension {
  const char* name;
  VkStructureType features = kNoFeatures;
};

constexpr Extension kExtensions[] = {
    {"VK_KHR_push_descriptor"},
    {"VK_KHR_pipeline_executable_properties",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR},
    {"VK_EXT_4444_formats", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_4444_FORMATS_FEATURES_EXT},
    {"VK_EXT_border_color_swizzle",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BORDER_COLOR_SWIZZLE_FEATURES_EXT},
    {"VK_EXT_color_write_enable",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT},
    {"VK_EXT_conditional_rendering",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT},
    {"VK_EXT_custom_border_color",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT},
    {"VK_EXT_depth_clip_control",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT},
    {"VK_EXT_depth_clip_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state2",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT},
    {"VK_EXT_image_2d_view_of_3d",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT},
    {"VK_EXT_index_type_uint8", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES_EXT},
    {"VK_EXT_line_rasterization",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT},
    {"VK_EXT_load_store_op_none"},
    {"VK_EXT_memory_budget"},
    {"VK_EXT_multi_draw", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT},
    {"VK_EXT_mutable_descriptor_type",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT},
    {"VK_EXT_non_seamless_cube_map",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NON_SEAMLESS_CUBE_MAP_FEATURES_EXT},
    {"VK_EXT_pipeline_robustness",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_ROBUSTNESS_FEATURES_EXT},
    {"VK_EXT_primitive_topology_list_restart",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT},
    {"VK_EXT_primitives_generated_query",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT},
    {"VK_EXT_provoking_vertex", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT},
    {"VK_EXT_robustness2", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT},
    {"VK_EXT_shader_atomic_float",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT},
    {"VK_EXT_shader_module_identifier",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT},
    {"VK_EXT_shader_stencil_export"},
    {"VK_EXT_transform_feedback",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT},
    {"VK_EXT_validation_cache"},
    {"VK_EXT_vertex_attribute_divisor",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES_EXT},
    {"VK_EXT_vertex_input_dynamic_state",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT},
    {"VK_EXT_ycbcr_2plane_444_formats",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_YCBCR_2_PLANE_444_FORMATS_FEATURES_EXT},
};

constexpr Extension kRayAndMeshExtensions[] = {
    {"VK_EXT_mesh_shader", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT},
    {"VK_KHR_acceleration_structure",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR},
    {"VK_KHR_deferred_host_operations"},
    {"VK_KHR_ray_query", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR},
    {"VK_KHR_ray_tracing_pipeline",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR},
};

}  // namespace

void Features::query(VkPhysicalDevice device, bool robust, bool rays_and_meshes) {
  uint32_t count = 0;
  vkEnumerateDeviceExtensionProperties(device, nullptr, &count, nullptr);
  supported_.resize(count);
  vkEnumerateDeviceExtensionProperties(device, nullptr, &count, supported_.data());
  const auto enable = [&](const Extension& extension) {
    if (!has_extension(extension.name)) return;
    enabled_.push_back(extension.name);
    if (extension.features != kNoFeatures) extension_features_.push_back({extension.features});
  };
  std::ranges::for_each(kExtensions, enable);
  if (rays_and_meshes) std::ranges::for_each(kRayAndMeshExtensions, enable);

  chain(nullptr);
  vkGetPhysicalDeviceFeatures2(device, &head_);
  core = head_.features;
  if (robust) return;

  core.robustBufferAccess = VK_FALSE;
  core13.robustImageAccess = VK_FALSE;
  for (ExtensionFeatures& features : extension_features_) {
    if (features.type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT) {
      auto& robustness = reinterpret_cast<VkPhysicalDeviceRobustness2FeaturesEXT&>(features);
      robustness.robustBufferAccess2 = robustness.robustImageAccess2 = VK_FALSE;
    }
  }
}

bool Features::has_extension(std::string_view name) const {
  return std::any_of(supported_.begin(), supported_.end(),
                     [&](const auto& extension) { return name == extension.extensionName; });
}

bool Features::has_enabled(std::string_view name) const {
  return std::ranges::count(enabled_, name) != 0;
}

const VkPhysicalDeviceFeatures2* Features::chain(const void* tail) {
  void* next = const_cast<void*>(tail);
  for (ExtensionFeatures& features : extension_features_) {
    features.next = next;
    next = &features;
  }
  core13.pNext = next;
  core12.pNext = &core13;
  core11.pNext = &core12;
  head_.pNext = &core11;
  head_.features = core;
  return &head_;
}

}  // namespace scoria::harness
