#include "pipelines.hpp"

#include <cstdio>
#include <fstream>
#include <iterator>

#include "scene.hpp"

// The build makes these from shaders/.
#include "scene.frag.h"
#include "scene.vert.h"
#include "shadow.vert.h"

namespace {

VkPipelineShaderStageCreateInfo shader_stage(Gpu& gpu, VkShaderStageFlagBits stage,
                                             std::span<const uint32_t> spirv) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = gpu.create(vkCreateShaderModule, vkDestroyShaderModule,
                               {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                .codeSize = spirv.size_bytes(),
                                .pCode = spirv.data()}),
          .pName = "main"};
}

// With a vertex shader alone, the pipeline draws only depth, and reads only positions.
VkPipeline create_pipeline(Gpu& gpu, VkPipelineCache cache, Pipelines& pipelines,
                           const std::vector<VkPipelineShaderStageCreateInfo>& stages) {
  const bool shaded = stages.size() > 1;
  const VkVertexInputBindingDescription binding{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX};
  const VkVertexInputAttributeDescription attributes[] = {
      {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
      {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
      {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, uv)}};
  const VkPipelineVertexInputStateCreateInfo vertex_input{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .vertexBindingDescriptionCount = 1,
      .pVertexBindingDescriptions = &binding,
      .vertexAttributeDescriptionCount = shaded ? 3u : 1u,
      .pVertexAttributeDescriptions = attributes};
  const VkPipelineInputAssemblyStateCreateInfo input_assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkPipelineViewportStateCreateInfo viewport{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
      .viewportCount = 1,
      .scissorCount = 1};
  const VkPipelineRasterizationStateCreateInfo rasterization{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .cullMode = VK_CULL_MODE_BACK_BIT,
      .frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE,
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = shaded ? kSamples : VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineDepthStencilStateCreateInfo depth{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = VK_TRUE,
      .depthWriteEnable = VK_TRUE,
      .depthCompareOp = VK_COMPARE_OP_LESS};
  const VkPipelineColorBlendAttachmentState opaque{.colorWriteMask = 0xF};
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .attachmentCount = shaded ? 1u : 0u,
      .pAttachments = &opaque};
  const VkDynamicState dynamic_states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
  const VkPipelineDynamicStateCreateInfo dynamic{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
      .dynamicStateCount = std::size(dynamic_states),
      .pDynamicStates = dynamic_states};

  VkPipelineCreationFeedback feedback{};
  std::vector<VkPipelineCreationFeedback> stage_feedback(stages.size());
  const VkPipelineCreationFeedbackCreateInfo feedback_info{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
      .pPipelineCreationFeedback = &feedback,
      .pipelineStageCreationFeedbackCount = uint32_t(stages.size()),
      .pPipelineStageCreationFeedbacks = stage_feedback.data()};
  const VkPipelineRenderingCreateInfo rendering{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .pNext = &feedback_info,
      .colorAttachmentCount = blend.attachmentCount,
      .pColorAttachmentFormats = &kColorFormat,
      .depthAttachmentFormat = kDepthFormat};
  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = &rendering,
                                          .stageCount = uint32_t(stages.size()),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &vertex_input,
                                          .pInputAssemblyState = &input_assembly,
                                          .pViewportState = &viewport,
                                          .pRasterizationState = &rasterization,
                                          .pMultisampleState = &multisample,
                                          .pDepthStencilState = &depth,
                                          .pColorBlendState = &blend,
                                          .pDynamicState = &dynamic,
                                          .layout = pipelines.layout};
  VkPipeline pipeline;
  check(vkCreateGraphicsPipelines(gpu.device(), cache, 1, &info, nullptr, &pipeline),
        "make a pipeline");
  gpu.on_exit([device = gpu.device(), pipeline] { vkDestroyPipeline(device, pipeline, nullptr); });
  if (!(feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT)) {
    pipelines.came_from_cache = false;
  }
  return pipeline;
}

}  // namespace

Pipelines create_pipelines(Gpu& gpu, VkPipelineCache cache) {
  Pipelines pipelines{.came_from_cache = true};
  const VkDescriptorSetLayoutBinding bindings[] = {
      {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, kBothStages},
      {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
      {2, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_FRAGMENT_BIT}};
  pipelines.set_layout = gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                    {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                     .bindingCount = std::size(bindings),
                                     .pBindings = bindings});
  const VkPushConstantRange instance{kBothStages, 0, sizeof(Instance)};
  pipelines.layout = gpu.create(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                                {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                 .setLayoutCount = 1,
                                 .pSetLayouts = &pipelines.set_layout,
                                 .pushConstantRangeCount = 1,
                                 .pPushConstantRanges = &instance});
  pipelines.shadow = create_pipeline(gpu, cache, pipelines,
                                     {shader_stage(gpu, VK_SHADER_STAGE_VERTEX_BIT, shadow_vert)});
  pipelines.scene = create_pipeline(gpu, cache, pipelines,
                                    {shader_stage(gpu, VK_SHADER_STAGE_VERTEX_BIT, scene_vert),
                                     shader_stage(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, scene_frag)});
  return pipelines;
}

VkPipelineCache load_pipeline_cache(Gpu& gpu, const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const std::vector<char> data(std::istreambuf_iterator<char>(file), {});
  return gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache,
                    {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                     .initialDataSize = data.size(),
                     .pInitialData = data.data()});
}

void save_pipeline_cache(const Gpu& gpu, VkPipelineCache cache, const std::string& path) {
  size_t size = 0;
  check(vkGetPipelineCacheData(gpu.device(), cache, &size, nullptr), "measure the cache");
  std::vector<char> data(size);
  check(vkGetPipelineCacheData(gpu.device(), cache, &size, data.data()), "read the cache");

  // Renaming a finished file keeps the old cache whole if this process dies.
  const std::string draft = path + ".new";
  std::ofstream file(draft, std::ios::binary);
  file.write(data.data(), std::streamsize(size));
  file.close();
  if (!file || std::rename(draft.c_str(), path.c_str()) != 0) {
    throw std::runtime_error("cannot write " + path);
  }
}
