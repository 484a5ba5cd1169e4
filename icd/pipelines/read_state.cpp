// From a graphics pipeline's create info to its FixedState.
#include <algorithm>

#include "icd/pipelines/state_table.hpp"
#include "icd/render_pass.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

struct AttachmentUse {
  bool color = false;
  bool depth_stencil = false;
};

AttachmentUse attachment_use(const VkGraphicsPipelineCreateInfo& info, LibraryParts parts) {
  if (const RenderPass* pass = RenderPass::from(info.renderPass)) {
    const Subpass& subpass = pass->subpasses[info.subpass];
    const auto used = [](uint32_t index) { return index != VK_ATTACHMENT_UNUSED; };
    return {std::ranges::any_of(subpass.colors, used), used(subpass.depth_stencil)};
  }
  // The formats belong to the output part.
  if ((parts & kOutputPart) == 0) return {.depth_stencil = true};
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
  raster.depth_bias.enable = info.depthBiasEnable;
  set_depth_bias(raster.depth_bias, info.depthBiasConstantFactor, info.depthBiasClamp,
                 info.depthBiasSlopeFactor, info.pNext);
  raster.line.width = info.lineWidth;

  const auto* clip = find_in_chain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext);
  raster.depth_clip_is_given = clip != nullptr;
  if (clip != nullptr) raster.depth_clip = clip->depthClipEnable;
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

void read_multisample(const VkPipelineMultisampleStateCreateInfo& info,
                      const DynamicStates& dynamic, raster::MultisampleState& state) {
  if (!dynamic.has(VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT))
    state.samples = info.rasterizationSamples;
  if (!dynamic.has(VK_DYNAMIC_STATE_SAMPLE_MASK_EXT) && info.pSampleMask != nullptr)
    state.sample_mask = info.pSampleMask[0];
  state.alpha_to_coverage = info.alphaToCoverageEnable;
  state.alpha_to_one = info.alphaToOneEnable;
  const auto* custom = find_in_chain<VkPipelineSampleLocationsStateCreateInfoEXT>(info.pNext);
  if (custom == nullptr) return;
  state.has_locations = custom->sampleLocationsEnable;
  if ((state.has_locations || dynamic.has(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT)) &&
      !dynamic.has(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT)) {
    state.locations = sample_locations(custom->sampleLocationsInfo);
  }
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

raster::DepthStencilState read_depth_stencil(const VkPipelineDepthStencilStateCreateInfo& info,
                                             bool is_sampled) {
  return {.depth_test = info.depthTestEnable != VK_FALSE,
          .depth_write = info.depthWriteEnable != VK_FALSE,
          .bounds_test = info.depthBoundsTestEnable != VK_FALSE,
          .stencil_test = info.stencilTestEnable != VK_FALSE,
          .is_sampled = is_sampled,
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
  const bool has_attachments = !dynamic.has(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) ||
                               !dynamic.has(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) ||
                               !dynamic.has(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT);
  if (has_attachments && info.pAttachments != nullptr) {
    std::copy_n(info.pAttachments, std::min(info.attachmentCount, kMaxColorAttachments),
                blend.attachments.begin());
  }
  if (const auto* advanced =
          find_in_chain<VkPipelineColorBlendAdvancedStateCreateInfoEXT>(info.pNext)) {
    blend.advanced.fill({advanced->blendOverlap, advanced->srcPremultiplied != VK_FALSE,
                         advanced->dstPremultiplied != VK_FALSE});
  }
  const auto* writes = find_in_chain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
  if (writes != nullptr && !dynamic.has(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    blend.write_enable_mask =
        write_enable_mask({writes->pColorWriteEnables, writes->attachmentCount});
  }
}

bool has_stage(const VkGraphicsPipelineCreateInfo& info, VkShaderStageFlagBits kind) {
  return std::ranges::count(std::span(info.pStages, info.stageCount), kind,
                            &VkPipelineShaderStageCreateInfo::stage) != 0;
}

void read_vertex_part(const VkGraphicsPipelineCreateInfo& info, FixedState& fixed) {
  if (!fixed.dynamic.has(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && info.pVertexInputState != nullptr)
    read_vertex_input(*info.pVertexInputState, fixed.settings.vertex_layout);
  if (info.pInputAssemblyState == nullptr) return;
  fixed.settings.state.assembly.topology = info.pInputAssemblyState->topology;
  fixed.settings.state.assembly.primitive_restart =
      info.pInputAssemblyState->primitiveRestartEnable;
}

bool always_discards(const FixedState& fixed) {
  return fixed.settings.state.raster.discard &&
         !fixed.dynamic.has(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
}

void read_geometry_part(const VkGraphicsPipelineCreateInfo& info, FixedState& fixed) {
  raster::GraphicsState& state = fixed.settings.state;
  const bool tessellates = has_stage(info, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
  if (tessellates && info.pTessellationState != nullptr)
    read_tessellation(*info.pTessellationState, state.assembly);
  if (info.pRasterizationState != nullptr) read_rasterization(*info.pRasterizationState, state);
  if (!always_discards(fixed) && info.pViewportState != nullptr)
    read_viewports(*info.pViewportState, fixed.dynamic, fixed.settings);
}

void read_fragment_parts(const VkGraphicsPipelineCreateInfo& info, LibraryParts parts,
                         FixedState& fixed) {
  raster::GraphicsState& state = fixed.settings.state;
  const bool has_output = (parts & kOutputPart) != 0;
  if (const auto* multisample = info.pMultisampleState) {
    if (multisample->sampleShadingEnable)
      state.multisample.min_sample_shading = multisample->minSampleShading;
    if (has_output) read_multisample(*multisample, fixed.dynamic, state.multisample);
  }
  const AttachmentUse use = attachment_use(info, parts);
  if ((parts & kFragmentPart) != 0 && use.depth_stencil && info.pDepthStencilState != nullptr) {
    state.depth_stencil =
        read_depth_stencil(*info.pDepthStencilState, state.depth_stencil.is_sampled);
    state.reads_earlier_fragments |=
        (info.pDepthStencilState->flags &
         (VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
          VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT)) !=
        0;
  }
  if (has_output && use.color && info.pColorBlendState != nullptr) {
    read_blend(*info.pColorBlendState, fixed.dynamic, state.blend);
    state.reads_earlier_fragments |=
        (info.pColorBlendState->flags &
         VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT) != 0;
  }
}

}  // namespace

FixedState read_fixed_state(const VkGraphicsPipelineCreateInfo& info, VkPipelineCreateFlags2 flags,
                            LibraryParts parts, std::span<const FixedState* const> libraries) {
  FixedState fixed = {.parts = parts,
                      .dynamic = DynamicStates(parts != 0 ? info.pDynamicState : nullptr, parts)};
  for (const FixedState* library : libraries) fixed.link(*library);
  if ((flags & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT) != 0) {
    fixed.settings.state.geometry_sees_views &= (parts & kGeometryPart) == 0;
    fixed.settings.state.fragments_see_views &= (parts & kFragmentPart) == 0;
  }
  const bool has_meshes =
      (parts & kGeometryPart) != 0 && has_stage(info, VK_SHADER_STAGE_MESH_BIT_EXT);
  if ((parts & kVertexInputPart) != 0 && !has_meshes) read_vertex_part(info, fixed);
  if ((parts & kGeometryPart) != 0) read_geometry_part(info, fixed);
  if ((parts & (kFragmentPart | kOutputPart)) == 0 || always_discards(fixed)) return fixed;
  read_fragment_parts(info, parts, fixed);
  fixed.settings.state.depth_stencil.is_sampled |=
      (flags & VK_PIPELINE_CREATE_2_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT) != 0;
  return fixed;
}

}  // namespace scoria::icd
