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
  state(commands).raster.depth_bias.constant = constant;
  state(commands).raster.depth_bias.clamp = clamp;
  state(commands).raster.depth_bias.slope = slope;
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

void api::CmdSetLineStippleEXT(VkCommandBuffer commands, uint32_t factor, uint16_t pattern) {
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

}  // namespace scoria::icd
