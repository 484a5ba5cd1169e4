// The Device's shader modules, pipeline caches and pipelines.
#include "bench/harness/pipeline.hpp"

#include <algorithm>

#include "bench/harness/stages.hpp"

namespace scoria::harness {
namespace {

// The fixed-function structures of a graphics pipeline.
struct FixedState {
  explicit FixedState(const GraphicsDesc& desc);
  void describe_viewports(const GraphicsDesc& desc);

  std::vector<VkRect2D> scissors;
  std::vector<VkPipelineColorBlendAttachmentState> blend_attachments;
  std::vector<VkDynamicState> dynamic_states;
  VkPipelineVertexInputStateCreateInfo vertex_input;
  VkPipelineInputAssemblyStateCreateInfo input_assembly;
  VkPipelineTessellationStateCreateInfo tessellation;
  VkPipelineViewportStateCreateInfo viewport;
  VkPipelineRasterizationStateCreateInfo rasterization;
  VkPipelineMultisampleStateCreateInfo multisample;
  VkPipelineDepthStencilStateCreateInfo depth_stencil;
  VkPipelineColorBlendStateCreateInfo blend;
  VkPipelineDynamicStateCreateInfo dynamic;
};

FixedState::FixedState(const GraphicsDesc& desc)
    : scissors(desc.scissors),
      blend_attachments(desc.blend),
      dynamic_states(desc.dynamic_states),
      rasterization(desc.rasterization),
      multisample(desc.multisample),
      depth_stencil(desc.depth_stencil),
      blend(desc.blend_state) {
  vertex_input = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                  .pNext = desc.vertex_input_next,
                  .vertexBindingDescriptionCount = uint32_t(desc.vertex_bindings.size()),
                  .pVertexBindingDescriptions = desc.vertex_bindings.data(),
                  .vertexAttributeDescriptionCount = uint32_t(desc.vertex_attributes.size()),
                  .pVertexAttributeDescriptions = desc.vertex_attributes.data()};
  input_assembly = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                    .topology = desc.topology,
                    .primitiveRestartEnable = desc.primitive_restart};
  tessellation = {.sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                  .pNext = desc.tessellation_next,
                  .patchControlPoints = desc.patch_points};
  describe_viewports(desc);
  rasterization.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
  if (rasterization.lineWidth == 0) rasterization.lineWidth = 1;
  multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
  multisample.rasterizationSamples = desc.samples;
  depth_stencil.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;
  blend_attachments.resize(desc.color_formats.size(), kNoBlend);
  blend.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO;
  blend.attachmentCount = blend_attachments.size();
  blend.pAttachments = blend_attachments.data();
  dynamic = {.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
             .dynamicStateCount = uint32_t(dynamic_states.size()),
             .pDynamicStates = dynamic_states.data()};
}

void FixedState::describe_viewports(const GraphicsDesc& desc) {
  const auto is_dynamic = [&](VkDynamicState state) {
    return std::count(dynamic_states.begin(), dynamic_states.end(), state) != 0;
  };
  // Returns the count that the pipeline must state.
  const auto settle = [&](VkDynamicState plain, VkDynamicState with_count) -> uint32_t {
    if (is_dynamic(with_count)) return 0;
    if (!desc.viewports.empty()) return desc.viewports.size();
    if (!is_dynamic(plain)) dynamic_states.push_back(plain);
    return 1;
  };
  scissors.resize(desc.viewports.size(), {{0, 0}, {16384, 16384}});
  viewport = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
      .pNext = desc.viewport_next,
      .viewportCount = settle(VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT),
      .pViewports = desc.viewports.data(),
      .scissorCount = settle(VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT),
      .pScissors = scissors.data()};
}

VkFormat format_if_it_has(VkFormat format, VkImageAspectFlags aspect) {
  return format_aspects(format) & aspect ? format : VK_FORMAT_UNDEFINED;
}

}  // namespace

VkShaderModule Device::shader_module(const Spirv& code, const void* next) {
  return create(vkCreateShaderModule, vkDestroyShaderModule,
                {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                 .pNext = next,
                 .codeSize = code.size() * sizeof(uint32_t),
                 .pCode = code.data()});
}

VkPipelineCache Device::pipeline_cache(const std::vector<uint8_t>& data) {
  return create(vkCreatePipelineCache, vkDestroyPipelineCache,
                {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                 .initialDataSize = data.size(),
                 .pInitialData = data.data()});
}

std::vector<uint8_t> Device::cache_data(VkPipelineCache cache) const {
  size_t size = 0;
  check(vkGetPipelineCacheData(device_, cache, &size, nullptr));
  std::vector<uint8_t> data(size);
  check(vkGetPipelineCacheData(device_, cache, &size, data.data()));
  data.resize(size);
  return data;
}

Pipeline Device::start_pipeline(VkPipelineBindPoint bind_point,
                                const std::vector<Binding>& bindings, VkPipelineLayout layout) {
  Pipeline pipeline{.bind_point = bind_point, .layout = layout};
  if (layout) return pipeline;
  pipeline.set_layout = set_layout(bindings);
  pipeline.layout = pipeline_layout({pipeline.set_layout});
  if (!bindings.empty()) pipeline.set = descriptor_set(pipeline.set_layout, bindings);
  return pipeline;
}

Pipeline Device::compute(const ComputeDesc& desc) {
  Pipeline pipeline = start_pipeline(VK_PIPELINE_BIND_POINT_COMPUTE, desc.bindings, desc.layout);
  Stages stages(*this);
  stages.add(VK_SHADER_STAGE_COMPUTE_BIT, desc.shader);
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .pNext = desc.next,
                                         .flags = desc.flags,
                                         .stage = stages.infos().at(0),
                                         .layout = pipeline.layout};
  pipeline.result =
      check(vkCreateComputePipelines(device_, desc.cache, 1, &info, allocator(), &pipeline.handle));
  own(pipeline.handle, vkDestroyPipeline);
  return pipeline;
}

Pipeline Device::graphics(const GraphicsDesc& desc) {
  Pipeline pipeline = start_pipeline(VK_PIPELINE_BIND_POINT_GRAPHICS, desc.bindings, desc.layout);
  Stages stages(*this);
  if (!desc.mesh.present()) stages.add(VK_SHADER_STAGE_VERTEX_BIT, desc.vertex);
  stages.add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, desc.tess_control);
  stages.add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, desc.tess_evaluation);
  stages.add(VK_SHADER_STAGE_GEOMETRY_BIT, desc.geometry);
  stages.add(VK_SHADER_STAGE_TASK_BIT_EXT, desc.task);
  stages.add(VK_SHADER_STAGE_MESH_BIT_EXT, desc.mesh);
  stages.add(VK_SHADER_STAGE_FRAGMENT_BIT, desc.fragment);

  const FixedState state(desc);
  const VkPipelineRenderingCreateInfo rendering{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .pNext = desc.next,
      .viewMask = desc.view_mask,
      .colorAttachmentCount = uint32_t(desc.color_formats.size()),
      .pColorAttachmentFormats = desc.color_formats.data(),
      .depthAttachmentFormat = format_if_it_has(desc.depth_format, VK_IMAGE_ASPECT_DEPTH_BIT),
      .stencilAttachmentFormat = format_if_it_has(desc.depth_format, VK_IMAGE_ASPECT_STENCIL_BIT)};
  VkGraphicsPipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .pNext = desc.render_pass ? desc.next : &rendering,
      .flags = desc.flags,
      .stageCount = uint32_t(stages.infos().size()),
      .pStages = stages.infos().data(),
      .pVertexInputState = &state.vertex_input,
      .pInputAssemblyState = &state.input_assembly,
      .pTessellationState = desc.tess_control.present() ? &state.tessellation : nullptr,
      .pViewportState = &state.viewport,
      .pRasterizationState = &state.rasterization,
      .pMultisampleState = &state.multisample,
      .pDepthStencilState = &state.depth_stencil,
      .pColorBlendState = &state.blend,
      .pDynamicState = &state.dynamic,
      .layout = pipeline.layout,
      .renderPass = desc.render_pass,
      .subpass = desc.subpass};
  if (desc.edit) desc.edit(info);
  pipeline.result = check(
      vkCreateGraphicsPipelines(device_, desc.cache, 1, &info, allocator(), &pipeline.handle));
  own(pipeline.handle, vkDestroyPipeline);
  return pipeline;
}

}  // namespace scoria::harness
