// Descriptions of pipelines, with defaults that leave only the interesting part to be written.
#pragma once

#include <functional>
#include <vector>

#include "bench/harness/resources.hpp"
#include "bench/harness/shader.hpp"

namespace scoria::harness {

// Every stage sees this many bytes of push constants, and every binding of set 0.
inline constexpr uint32_t kPushConstantBytes = 128;

struct Pipeline {
  operator VkPipeline() const { return handle; }

  VkPipeline handle = VK_NULL_HANDLE;
  VkResult result = VK_SUCCESS;  // Or VK_PIPELINE_COMPILE_REQUIRED; errors are thrown.
  VkPipelineBindPoint bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  VkDescriptorSetLayout set_layout = VK_NULL_HANDLE;
  VkDescriptorSet set = VK_NULL_HANDLE;  // Holds the description's bindings.
};

struct ComputeDesc {
  Shader shader;
  std::vector<Binding> bindings;             // Set 0, numbered from 0.
  VkPipelineLayout layout = VK_NULL_HANDLE;  // Replaces the one made from the bindings.
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
  const void* next = nullptr;
};

inline constexpr VkPipelineColorBlendAttachmentState kNoBlend = {.colorWriteMask = 0xF};
inline constexpr VkPipelineColorBlendAttachmentState kAlphaBlend = {
    .blendEnable = VK_TRUE,
    .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
    .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
    .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
    .colorWriteMask = 0xF};
inline constexpr VkPipelineDepthStencilStateCreateInfo kDepthLess = {
    .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_LESS};

// The sType of each state is filled in, and a line width of 0 becomes 1. The viewport and scissor
// are dynamic unless `viewports` is given.
struct GraphicsDesc {
  Shader vertex = kFullScreenVertexShader;
  Shader tess_control;
  Shader tess_evaluation;
  Shader geometry;
  Shader task;
  Shader mesh;  // Takes the place of the vertex shader.
  Shader fragment;
  std::vector<Binding> bindings;  // Set 0, numbered from 0.

  std::vector<VkVertexInputBindingDescription> vertex_bindings;
  std::vector<VkVertexInputAttributeDescription> vertex_attributes;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  uint32_t patch_points = 3;

  std::vector<VkFormat> color_formats = {VK_FORMAT_R8G8B8A8_UNORM};
  VkFormat depth_format = VK_FORMAT_UNDEFINED;  // Of the depth and stencil attachment.
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  uint32_t view_mask = 0;

  std::vector<VkViewport> viewports;
  std::vector<VkRect2D> scissors;  // One for each viewport; none leaves them unclipped.
  VkPipelineRasterizationStateCreateInfo rasterization = {};
  VkPipelineMultisampleStateCreateInfo multisample = {};
  VkPipelineDepthStencilStateCreateInfo depth_stencil = {};
  std::vector<VkPipelineColorBlendAttachmentState> blend;  // Missing ones are kNoBlend.
  VkPipelineColorBlendStateCreateInfo blend_state = {};    // Logic op and constants.
  std::vector<VkDynamicState> dynamic_states;

  VkRenderPass render_pass = VK_NULL_HANDLE;  // Null selects dynamic rendering.
  uint32_t subpass = 0;
  VkPipelineLayout layout = VK_NULL_HANDLE;  // Replaces the one made from the bindings.
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
  const void* next = nullptr;
  const void* vertex_input_next = nullptr;
  const void* tessellation_next = nullptr;
  const void* viewport_next = nullptr;
  std::function<void(VkGraphicsPipelineCreateInfo&)> edit;  // Has the last word.
};

}  // namespace scoria::harness
