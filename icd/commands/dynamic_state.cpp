// The vkCmdSet* commands.
#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

GraphicsSettings& settings(VkCommandBuffer commands) {
  return CommandBuffer::from(commands)->graphics().change_settings();
}

raster::GraphicsState& state(VkCommandBuffer commands) { return settings(commands).state; }

template <class Change>
void change_faces(VkCommandBuffer commands, VkStencilFaceFlags faces, Change change) {
  raster::DepthStencilState& both = state(commands).depth_stencil;
  if ((faces & VK_STENCIL_FACE_FRONT_BIT) != 0) change(both.front);
  if ((faces & VK_STENCIL_FACE_BACK_BIT) != 0) change(both.back);
}

}  // namespace

void api::CmdSetLineWidth(VkCommandBuffer commands, float width) {
  state(commands).raster.line.width = width;
}

void api::CmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope) {
  set_depth_bias(state(commands).raster.depth_bias, constant, clamp, slope, nullptr);
}

void api::CmdSetDepthBias2EXT(VkCommandBuffer commands, const VkDepthBiasInfoEXT* info) {
  set_depth_bias(state(commands).raster.depth_bias, info->depthBiasConstantFactor,
                 info->depthBiasClamp, info->depthBiasSlopeFactor, info->pNext);
}

void api::CmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.depth_bias.enable = enable;
}

void api::CmdSetDepthBounds(VkCommandBuffer commands, float min, float max) {
  state(commands).depth_stencil.min_bound = min;
  state(commands).depth_stencil.max_bound = max;
}

void api::CmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode) {
  state(commands).raster.cull_mode = mode;
}

void api::CmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face) {
  state(commands).raster.front_face = face;
}

void api::CmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology) {
  state(commands).assembly.topology = topology;
}

void api::CmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).assembly.primitive_restart = enable;
}

void api::CmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count) {
  state(commands).assembly.patch_vertices = count;
}

void api::CmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.discard = enable;
}

void api::CmdSetLineStipple(VkCommandBuffer commands, uint32_t factor, uint16_t pattern) {
  state(commands).raster.line.stipple_factor = static_cast<uint16_t>(factor);
  state(commands).raster.line.stipple_pattern = pattern;
}

void api::CmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).depth_stencil.depth_test = enable;
}

void api::CmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).depth_stencil.depth_write = enable;
}

void api::CmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op) {
  state(commands).depth_stencil.depth_compare = op;
}

void api::CmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).depth_stencil.bounds_test = enable;
}

void api::CmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).depth_stencil.stencil_test = enable;
}

void api::CmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp op) {
  state(commands).blend.logic_op = op;
}

void api::CmdSetBlendConstants(VkCommandBuffer commands, const float constants[4]) {
  state(commands).blend.constants = {constants[0], constants[1], constants[2], constants[3]};
}

void api::CmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count,
                                    const VkBool32* enables) {
  state(commands).blend.write_enable_mask = write_enable_mask({enables, count});
}

void api::CmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces,
                                   uint32_t value) {
  change_faces(commands, faces,
               [&](auto& face) { face.compare_mask = static_cast<uint8_t>(value); });
}

void api::CmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces,
                                 uint32_t value) {
  change_faces(commands, faces, [&](auto& face) { face.write_mask = static_cast<uint8_t>(value); });
}

void api::CmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces,
                                 uint32_t value) {
  change_faces(commands, faces, [&](auto& face) { face.reference = static_cast<uint8_t>(value); });
}

void api::CmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp fail,
                          VkStencilOp pass, VkStencilOp depth_fail, VkCompareOp compare) {
  change_faces(commands, faces, [&](raster::StencilFace& face) {
    face = {fail, pass, depth_fail, compare, face.compare_mask, face.write_mask, face.reference};
  });
}

void api::CmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count,
                         const VkViewport* viewports) {
  std::copy_n(viewports, count, &settings(commands).viewports[first]);
}

void api::CmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count,
                                  const VkViewport* viewports) {
  settings(commands).viewport_count = std::max(count, 1U);
  CmdSetViewport(commands, 0, count, viewports);
}

void api::CmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count,
                        const VkRect2D* scissors) {
  std::copy_n(scissors, count, &settings(commands).scissors[first]);
}

void api::CmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count,
                                 const VkRect2D* scissors) {
  CmdSetScissor(commands, 0, count, scissors);
}

void api::CmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t binding_count,
                               const VkVertexInputBindingDescription2EXT* bindings,
                               uint32_t attribute_count,
                               const VkVertexInputAttributeDescription2EXT* attributes) {
  VertexLayout& layout = CommandBuffer::from(commands)->graphics().change_vertex_layout();
  layout = {};
  for (const auto& each : std::span(bindings, binding_count)) {
    layout.bindings[each.binding] = {
        .stride_bytes = each.stride,
        .divisor = each.divisor,
        .per_instance = each.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const auto& each : std::span(attributes, attribute_count))
    layout.add_attribute(each.location, {each.format, each.binding, each.offset});
}

void api::CmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.depth_clamp = enable;
}

void api::CmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.negative_one_to_one = enable;
}

void api::CmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode) {
  state(commands).raster.polygon_mode = mode;
}

void api::CmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream) {
  state(commands).raster.stream = stream;
}

void api::CmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationMode mode) {
  state(commands).raster.line.mode = mode;
}

void api::CmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.line.stipple = enable;
}

void api::CmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode) {
  state(commands).assembly.provoking_vertex_last = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

void api::CmdSetTessellationDomainOriginEXT(VkCommandBuffer commands,
                                            VkTessellationDomainOrigin origin) {
  state(commands).assembly.lower_left_domain_origin =
      origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

void api::CmdSetPrimitiveRestartIndexEXT(VkCommandBuffer commands, uint32_t index) {
  state(commands).assembly.restart_index = index;
}

void api::CmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples) {
  state(commands).multisample.samples = samples;
}

void api::CmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits,
                              const VkSampleMask* mask) {
  state(commands).multisample.sample_mask = mask != nullptr ? *mask : ~0U;
}

void api::CmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).multisample.alpha_to_coverage = enable;
}

void api::CmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).multisample.alpha_to_one = enable;
}

void api::CmdSetSampleLocationsEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).multisample.has_locations = enable;
}

void api::CmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT* info) {
  state(commands).multisample.locations = sample_locations(*info);
}

void api::CmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).blend.logic_op_enable = enable;
}

void api::CmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer commands,
                                                VkImageAspectFlags aspects) {
  state(commands).depth_stencil.is_sampled = (aspects & ~VK_IMAGE_ASPECT_COLOR_BIT) != 0;
}

void api::CmdSetDepthClipEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  state(commands).raster.depth_clip = enable;
  state(commands).raster.depth_clip_is_given = true;
}

void api::CmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                    const VkBool32* enables) {
  for (uint32_t i = 0; i < count; ++i)
    state(commands).blend.attachments[first + i].blendEnable = enables[i];
}

void api::CmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                  const VkColorComponentFlags* masks) {
  for (uint32_t i = 0; i < count; ++i)
    state(commands).blend.attachments[first + i].colorWriteMask = masks[i];
}

void api::CmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkColorBlendEquationEXT* equations) {
  for (uint32_t i = 0; i < count; ++i) {
    VkPipelineColorBlendAttachmentState& blend = state(commands).blend.attachments[first + i];
    const VkColorBlendEquationEXT& e = equations[i];
    blend = {blend.blendEnable, e.srcColorBlendFactor, e.dstColorBlendFactor,
             e.colorBlendOp,    e.srcAlphaBlendFactor, e.dstAlphaBlendFactor,
             e.alphaBlendOp,    blend.colorWriteMask};
  }
}

void api::CmdSetColorBlendAdvancedEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkColorBlendAdvancedEXT* blends) {
  raster::BlendState& blend = state(commands).blend;
  for (uint32_t i = 0; i < count; ++i) {
    const VkColorBlendAdvancedEXT& given = blends[i];
    blend.attachments[first + i].colorBlendOp = given.advancedBlendOp;
    blend.advanced[first + i] = {given.blendOverlap, given.srcPremultiplied != VK_FALSE,
                                 given.dstPremultiplied != VK_FALSE,
                                 given.clampResults != VK_FALSE};
  }
}

void api::CmdSetRenderingAttachmentLocations(VkCommandBuffer commands,
                                             const VkRenderingAttachmentLocationInfo* info) {
  raster::OutputLocations& locations = state(commands).blend.locations = raster::kOwnLocations;
  if (info->pColorAttachmentLocations == nullptr) return;
  for (uint32_t i = 0; i < std::min(info->colorAttachmentCount, kMaxColorAttachments); ++i)
    locations[i] =
        static_cast<uint8_t>(std::min(info->pColorAttachmentLocations[i], kMaxColorAttachments));
}

// Shaders find input attachments by their descriptors alone.
void api::CmdSetRenderingInputAttachmentIndices(VkCommandBuffer,
                                                const VkRenderingInputAttachmentIndexInfo*) {}

}  // namespace scoria::icd
