#include "icd/pipelines/graphics_settings.hpp"

#include "common/format.hpp"
#include "icd/render_pass.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

struct AttachmentUse {
  bool color = false;
  bool depth_stencil = false;
};

AttachmentUse attachment_use(const VkGraphicsPipelineCreateInfo& info) {
  if (const RenderPass* pass = RenderPass::from(info.renderPass)) {
    const Subpass& subpass = pass->subpasses[info.subpass];
    const auto used = [](uint32_t index) { return index != VK_ATTACHMENT_UNUSED; };
    return {std::ranges::any_of(subpass.colors, used), used(subpass.depth_stencil)};
  }
  const auto* formats = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  if (formats == nullptr) return {};
  const auto used = [](VkFormat format) { return format != VK_FORMAT_UNDEFINED; };
  return {std::ranges::any_of(
              std::span(formats->pColorAttachmentFormats, formats->colorAttachmentCount), used),
          used(formats->depthAttachmentFormat) || used(formats->stencilAttachmentFormat)};
}

void read_vertex_input(const VkPipelineVertexInputStateCreateInfo& info, VertexLayout& layout) {
  for (const auto& each :
       std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount)) {
    layout.bindings[each.binding] = {
        .stride_bytes = each.stride,
        .per_instance = each.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const auto& each :
       std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount)) {
    layout.add_attribute(each.location, {each.format, each.binding, each.offset});
  }
  if (const auto* divisors =
          find_in_chain<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext)) {
    for (const auto& each :
         std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      layout.bindings[each.binding].divisor = each.divisor;
    }
  }
}

void read_tessellation(const VkPipelineTessellationStateCreateInfo& info,
                       raster::AssemblyState& state) {
  state.patch_vertices = info.patchControlPoints;
  if (const auto* origin =
          find_in_chain<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pNext)) {
    state.lower_left_domain_origin =
        origin->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
  }
}

void read_rasterization(const VkPipelineRasterizationStateCreateInfo& info,
                        raster::GraphicsState& state) {
  raster::RasterState& raster = state.raster;
  raster.discard = info.rasterizerDiscardEnable;
  raster.depth_clamp = info.depthClampEnable;
  raster.polygon_mode = info.polygonMode;
  raster.cull_mode = info.cullMode;
  raster.front_face = info.frontFace;
  raster.depth_bias = {info.depthBiasEnable != VK_FALSE, info.depthBiasConstantFactor,
                       info.depthBiasClamp, info.depthBiasSlopeFactor};
  raster.line.width = info.lineWidth;

  const auto* clip = find_in_chain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext);
  raster.depth_clip = clip != nullptr ? clip->depthClipEnable : !info.depthClampEnable;
  if (const auto* stream =
          find_in_chain<VkPipelineRasterizationStateStreamCreateInfoEXT>(info.pNext)) {
    raster.stream = stream->rasterizationStream;
  }
  if (const auto* line = find_in_chain<VkPipelineRasterizationLineStateCreateInfoEXT>(info.pNext)) {
    raster.line = {
        line->lineRasterizationMode, info.lineWidth, line->stippledLineEnable != VK_FALSE,
        static_cast<uint16_t>(std::max(line->lineStippleFactor, 1U)), line->lineStipplePattern};
  }
  if (const auto* provoking =
          find_in_chain<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(info.pNext)) {
    state.assembly.provoking_vertex_last =
        provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
  }
}

void read_viewports(const VkPipelineViewportStateCreateInfo& info, const DynamicStates& dynamic,
                    GraphicsSettings& settings) {
  settings.viewport_count = std::clamp(info.viewportCount, 1U, kMaxViewports);
  if (!dynamic.has_viewports())
    std::copy_n(info.pViewports, info.viewportCount, settings.viewports.begin());
  if (!dynamic.has_scissors())
    std::copy_n(info.pScissors, info.scissorCount, settings.scissors.begin());
  if (const auto* control =
          find_in_chain<VkPipelineViewportDepthClipControlCreateInfoEXT>(info.pNext)) {
    settings.state.raster.negative_one_to_one = control->negativeOneToOne;
  }
}

raster::MultisampleState read_multisample(const VkPipelineMultisampleStateCreateInfo& info) {
  return {.samples = info.rasterizationSamples,
          .sample_mask = info.pSampleMask != nullptr ? info.pSampleMask[0] : ~0U,
          .min_sample_shading = info.sampleShadingEnable ? info.minSampleShading : 0,
          .alpha_to_coverage = info.alphaToCoverageEnable != VK_FALSE,
          .alpha_to_one = info.alphaToOneEnable != VK_FALSE};
}

raster::StencilFace read_stencil(const VkStencilOpState& face) {
  return {face.failOp,
          face.passOp,
          face.depthFailOp,
          face.compareOp,
          static_cast<uint8_t>(face.compareMask),
          static_cast<uint8_t>(face.writeMask),
          static_cast<uint8_t>(face.reference)};
}

raster::DepthStencilState read_depth_stencil(const VkPipelineDepthStencilStateCreateInfo& info) {
  return {.depth_test = info.depthTestEnable != VK_FALSE,
          .depth_write = info.depthWriteEnable != VK_FALSE,
          .bounds_test = info.depthBoundsTestEnable != VK_FALSE,
          .stencil_test = info.stencilTestEnable != VK_FALSE,
          .depth_compare = info.depthCompareOp,
          .min_bound = info.minDepthBounds,
          .max_bound = info.maxDepthBounds,
          .front = read_stencil(info.front),
          .back = read_stencil(info.back)};
}

void read_blend(const VkPipelineColorBlendStateCreateInfo& info, const DynamicStates& dynamic,
                raster::BlendState& blend) {
  blend.logic_op_enable = info.logicOpEnable;
  blend.logic_op = info.logicOp;
  std::ranges::copy(info.blendConstants, blend.constants.begin());
  std::copy_n(info.pAttachments, std::min(info.attachmentCount, kMaxColorAttachments),
              blend.attachments.begin());
  const auto* writes = find_in_chain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
  if (writes != nullptr && !dynamic.contains_any(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    blend.write_enable_mask =
        write_enable_mask({writes->pColorWriteEnables, writes->attachmentCount});
  }
}

}  // namespace

void VertexLayout::add_attribute(uint32_t location, const raster::VertexAttribute& attribute) {
  // A 64-bit component reaches the shader unconverted, as two slots; four slots fill a location.
  if (const FormatInfo& format = format_info(attribute.format);
      format.channels[0].size_bits == 64) {
    constexpr uint32_t kLocationBytes = 16;
    for (uint32_t done = 0; done < format.block_bytes; done += kLocationBytes) {
      const VkFormat words = format.block_bytes - done < kLocationBytes
                                 ? VK_FORMAT_R32G32_UINT
                                 : VK_FORMAT_R32G32B32A32_UINT;
      add_attribute(location++, {words, attribute.binding, attribute.offset_bytes + done});
    }
  } else if (location < kMaxLocations) {
    attributes[location] = attribute;
    attribute_count = std::max(attribute_count, location + 1);
    binding_count = std::max(binding_count, attribute.binding + 1);
  }
}

uint32_t write_enable_mask(std::span<const VkBool32> enables) {
  uint32_t mask = ~0U;
  for (size_t i = 0; i < std::min<size_t>(enables.size(), kMaxColorAttachments); ++i) {
    if (!enables[i]) mask &= ~(1U << i);
  }
  return mask;
}

GraphicsSettings read_graphics_settings(const VkGraphicsPipelineCreateInfo& info,
                                        const DynamicStates& dynamic) {
  GraphicsSettings settings;
  raster::GraphicsState& state = settings.state;
  if (!dynamic.contains_any(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) &&
      info.pVertexInputState != nullptr) {
    read_vertex_input(*info.pVertexInputState, settings.vertex_layout);
  }
  if (info.pInputAssemblyState != nullptr) {
    state.assembly.topology = info.pInputAssemblyState->topology;
    state.assembly.primitive_restart = info.pInputAssemblyState->primitiveRestartEnable;
  }
  const bool tessellates = std::ranges::any_of(
      std::span(info.pStages, info.stageCount),
      [](const auto& each) { return each.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT; });
  if (tessellates && info.pTessellationState != nullptr)
    read_tessellation(*info.pTessellationState, state.assembly);
  if (info.pRasterizationState != nullptr) read_rasterization(*info.pRasterizationState, state);
  if (state.raster.discard && !dynamic.contains_any(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE))
    return settings;

  if (info.pViewportState != nullptr) read_viewports(*info.pViewportState, dynamic, settings);
  if (info.pMultisampleState != nullptr)
    state.multisample = read_multisample(*info.pMultisampleState);
  const AttachmentUse use = attachment_use(info);
  if (use.depth_stencil && info.pDepthStencilState != nullptr)
    state.depth_stencil = read_depth_stencil(*info.pDepthStencilState);
  state.depth_stencil.is_sampled =
      (info.flags & VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT) != 0;
  if (use.color && info.pColorBlendState != nullptr)
    read_blend(*info.pColorBlendState, dynamic, state.blend);
  return settings;
}

}  // namespace scoria::icd
