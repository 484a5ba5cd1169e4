// Which part of the graphics state each VkDynamicState stands for.
#include "icd/pipelines/graphics_settings.hpp"

namespace scoria::icd {
namespace {

using raster::GraphicsState;
using raster::StencilFace;

template <class... Fields>
void copy_stencil(const GraphicsState& from, GraphicsState& to, Fields StencilFace::*... fields) {
  ((to.depth_stencil.front.*fields = from.depth_stencil.front.*fields), ...);
  ((to.depth_stencil.back.*fields = from.depth_stencil.back.*fields), ...);
}

// Viewports, scissors and vertex input are arrays, which the command buffer snapshots itself.
void copy_state(VkDynamicState state, const GraphicsState& from, GraphicsState& to) {
  switch (state) {
    case VK_DYNAMIC_STATE_LINE_WIDTH: to.raster.line.width = from.raster.line.width; return;
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      to.raster.depth_bias.constant = from.raster.depth_bias.constant;
      to.raster.depth_bias.clamp = from.raster.depth_bias.clamp;
      to.raster.depth_bias.slope = from.raster.depth_bias.slope;
      return;
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: to.blend.constants = from.blend.constants; return;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS:
      to.depth_stencil.min_bound = from.depth_stencil.min_bound;
      to.depth_stencil.max_bound = from.depth_stencil.max_bound;
      return;
    case VK_DYNAMIC_STATE_CULL_MODE: to.raster.cull_mode = from.raster.cull_mode; return;
    case VK_DYNAMIC_STATE_FRONT_FACE: to.raster.front_face = from.raster.front_face; return;
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: to.assembly.topology = from.assembly.topology; return;
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE:
      to.depth_stencil.depth_test = from.depth_stencil.depth_test;
      return;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE:
      to.depth_stencil.depth_write = from.depth_stencil.depth_write;
      return;
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP:
      to.depth_stencil.depth_compare = from.depth_stencil.depth_compare;
      return;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE:
      to.depth_stencil.bounds_test = from.depth_stencil.bounds_test;
      return;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE:
      to.depth_stencil.stencil_test = from.depth_stencil.stencil_test;
      return;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE:
      to.raster.discard = from.raster.discard;
      return;
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE:
      to.raster.depth_bias.enable = from.raster.depth_bias.enable;
      return;
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE:
      to.assembly.primitive_restart = from.assembly.primitive_restart;
      return;
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
      to.assembly.patch_vertices = from.assembly.patch_vertices;
      return;
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: to.blend.logic_op = from.blend.logic_op; return;
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT:
      to.blend.write_enable_mask = from.blend.write_enable_mask;
      return;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      to.raster.line.stipple_factor = from.raster.line.stipple_factor;
      to.raster.line.stipple_pattern = from.raster.line.stipple_pattern;
      return;
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK:
      return copy_stencil(from, to, &StencilFace::compare_mask);
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
      return copy_stencil(from, to, &StencilFace::write_mask);
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE: return copy_stencil(from, to, &StencilFace::reference);
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return copy_stencil(from, to, &StencilFace::fail_op, &StencilFace::pass_op,
                          &StencilFace::depth_fail_op, &StencilFace::compare_op);
    default: return;
  }
}

}  // namespace

DynamicStates::DynamicStates(const VkPipelineDynamicStateCreateInfo* info) {
  if (info != nullptr)
    states_.assign(info->pDynamicStates, info->pDynamicStates + info->dynamicStateCount);
}

void DynamicStates::apply(const GraphicsState& dynamic, GraphicsState& state) const {
  for (VkDynamicState each : states_) copy_state(each, dynamic, state);
}

}  // namespace scoria::icd
