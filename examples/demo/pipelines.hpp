// The demo's two pipelines, and the cache that keeps them from one run to the next.
#pragma once

#include "gpu.hpp"

inline constexpr VkFormat kColorFormat = VK_FORMAT_R8G8B8A8_SRGB;
inline constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;
inline constexpr VkSampleCountFlagBits kSamples = VK_SAMPLE_COUNT_4_BIT;
inline constexpr VkShaderStageFlags kBothStages =
    VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

struct Pipelines {
  VkDescriptorSetLayout set_layout;
  VkPipelineLayout layout;
  VkPipeline shadow;
  VkPipeline scene;
  bool came_from_cache;  // As the driver reports it.
};

Pipelines create_pipelines(Gpu& gpu, VkPipelineCache cache);

// A file that is missing, damaged or another driver's gives an empty cache.
VkPipelineCache load_pipeline_cache(Gpu& gpu, const std::string& path);
void save_pipeline_cache(const Gpu& gpu, VkPipelineCache cache, const std::string& path);
