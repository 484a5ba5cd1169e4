#include "icd/pipelines/state_table.hpp"

#include <bit>
#include <tuple>

namespace scoria::icd {
namespace {

using raster::GraphicsState;
using raster::StencilFace;
using Blend = VkPipelineColorBlendAttachmentState;

constexpr LibraryParts kBothFragmentParts = kFragmentPart | kOutputPart;
constexpr VkDynamicState kNeverDynamic = VK_DYNAMIC_STATE_MAX_ENUM;

struct Row {
  LibraryParts parts;
  VkDynamicState state;
  void (*copy)(const GraphicsState& from, GraphicsState& to);
};

#define SCORIA_COPY(...)                                               \
  [](const GraphicsState& from, GraphicsState& to) {                   \
    const auto fields = [](auto& s) { return std::tie(__VA_ARGS__); }; \
    fields(to) = fields(from);                                         \
  }

// For the arrays that lie beside a GraphicsState.
void copy_nothing(const GraphicsState&, GraphicsState&) {}

template <auto... kFields>
void copy_faces(const GraphicsState& from, GraphicsState& to) {
  ((to.depth_stencil.front.*kFields = from.depth_stencil.front.*kFields), ...);
  ((to.depth_stencil.back.*kFields = from.depth_stencil.back.*kFields), ...);
}

template <auto... kFields>
void copy_attachments(const GraphicsState& from, GraphicsState& to) {
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i)
    ((to.blend.attachments[i].*kFields = from.blend.attachments[i].*kFields), ...);
}

void copy_advanced_blending(const GraphicsState& from, GraphicsState& to) {
  to.blend.advanced = from.blend.advanced;
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i) {
    const VkBlendOp op = from.blend.attachments[i].colorBlendOp;
    if (raster::is_advanced(op)) to.blend.attachments[i].colorBlendOp = op;
  }
}

// The next two are for what either of two libraries may ask for.
void keep_any_feedback_loop(const GraphicsState& from, GraphicsState& to) {
  to.depth_stencil.is_sampled |= from.depth_stencil.is_sampled;
}

void keep_any_demand(const GraphicsState& from, GraphicsState& to) {
  to.reads_earlier_fragments |= from.reads_earlier_fragments;
  to.multisample.min_sample_shading =
      std::max(to.multisample.min_sample_shading, from.multisample.min_sample_shading);
}

// Those that each draw asks about come first.
constexpr Row kRows[] = {
    {kVertexInputPart, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, copy_nothing},
    {kVertexInputPart, VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, copy_nothing},
    {kGeometryPart, VK_DYNAMIC_STATE_VIEWPORT, copy_nothing},
    {kGeometryPart, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, copy_nothing},
    {kGeometryPart, VK_DYNAMIC_STATE_SCISSOR, copy_nothing},
    {kGeometryPart, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, copy_nothing},
    {kVertexInputPart, VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, SCORIA_COPY(s.assembly.topology)},
    {kVertexInputPart, VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE,
     SCORIA_COPY(s.assembly.primitive_restart)},
    {kGeometryPart, VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT,
     SCORIA_COPY(s.assembly.patch_vertices)},
    {kGeometryPart, VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT,
     SCORIA_COPY(s.assembly.lower_left_domain_origin)},
    {kGeometryPart, VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT,
     SCORIA_COPY(s.assembly.provoking_vertex_last)},
    {kGeometryPart, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, SCORIA_COPY(s.raster.discard)},
    {kGeometryPart, VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT, SCORIA_COPY(s.raster.stream)},
    {kGeometryPart, VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, SCORIA_COPY(s.raster.depth_clamp)},
    {kGeometryPart, VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT,
     SCORIA_COPY(s.raster.depth_clip, s.raster.depth_clip_is_given)},
    {kGeometryPart, VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT,
     SCORIA_COPY(s.raster.negative_one_to_one)},
    {kGeometryPart, VK_DYNAMIC_STATE_POLYGON_MODE_EXT, SCORIA_COPY(s.raster.polygon_mode)},
    {kGeometryPart, VK_DYNAMIC_STATE_CULL_MODE, SCORIA_COPY(s.raster.cull_mode)},
    {kGeometryPart, VK_DYNAMIC_STATE_FRONT_FACE, SCORIA_COPY(s.raster.front_face)},
    {kGeometryPart, VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, SCORIA_COPY(s.raster.depth_bias.enable)},
    {kGeometryPart, VK_DYNAMIC_STATE_DEPTH_BIAS,
     SCORIA_COPY(s.raster.depth_bias.constant, s.raster.depth_bias.clamp, s.raster.depth_bias.slope,
                 s.raster.depth_bias.representation, s.raster.depth_bias.is_exact)},
    {kGeometryPart, VK_DYNAMIC_STATE_LINE_WIDTH, SCORIA_COPY(s.raster.line.width)},
    {kGeometryPart, VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, SCORIA_COPY(s.raster.line.mode)},
    {kGeometryPart, VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, SCORIA_COPY(s.raster.line.stipple)},
    {kGeometryPart, VK_DYNAMIC_STATE_LINE_STIPPLE,
     SCORIA_COPY(s.raster.line.stipple_factor, s.raster.line.stipple_pattern)},
    {kFragmentPart, VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, SCORIA_COPY(s.depth_stencil.depth_test)},
    {kFragmentPart, VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, SCORIA_COPY(s.depth_stencil.depth_write)},
    {kFragmentPart, VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, SCORIA_COPY(s.depth_stencil.depth_compare)},
    {kFragmentPart, VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE,
     SCORIA_COPY(s.depth_stencil.bounds_test)},
    {kFragmentPart, VK_DYNAMIC_STATE_DEPTH_BOUNDS,
     SCORIA_COPY(s.depth_stencil.min_bound, s.depth_stencil.max_bound)},
    {kFragmentPart, VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE,
     SCORIA_COPY(s.depth_stencil.stencil_test)},
    {kFragmentPart, VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, copy_faces<&StencilFace::compare_mask>},
    {kFragmentPart, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, copy_faces<&StencilFace::write_mask>},
    {kFragmentPart, VK_DYNAMIC_STATE_STENCIL_REFERENCE, copy_faces<&StencilFace::reference>},
    {kFragmentPart, VK_DYNAMIC_STATE_STENCIL_OP,
     copy_faces<&StencilFace::fail_op, &StencilFace::pass_op, &StencilFace::depth_fail_op,
                &StencilFace::compare_op>},
    {kBothFragmentParts, VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT,
     keep_any_feedback_loop},
    {kOutputPart, VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, SCORIA_COPY(s.multisample.samples)},
    {kOutputPart, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, SCORIA_COPY(s.multisample.sample_mask)},
    {kOutputPart, VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT,
     SCORIA_COPY(s.multisample.alpha_to_coverage)},
    {kOutputPart, VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT,
     SCORIA_COPY(s.multisample.alpha_to_one)},
    {kOutputPart, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT,
     SCORIA_COPY(s.multisample.has_locations)},
    {kOutputPart, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT, SCORIA_COPY(s.multisample.locations)},
    {kOutputPart, VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, SCORIA_COPY(s.blend.logic_op_enable)},
    {kOutputPart, VK_DYNAMIC_STATE_LOGIC_OP_EXT, SCORIA_COPY(s.blend.logic_op)},
    {kOutputPart, VK_DYNAMIC_STATE_BLEND_CONSTANTS, SCORIA_COPY(s.blend.constants)},
    {kOutputPart, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, SCORIA_COPY(s.blend.write_enable_mask)},
    {kOutputPart, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, copy_attachments<&Blend::colorWriteMask>},
    {kOutputPart, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, copy_attachments<&Blend::blendEnable>},
    {kOutputPart, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
     copy_attachments<&Blend::srcColorBlendFactor, &Blend::dstColorBlendFactor,
                      &Blend::colorBlendOp, &Blend::srcAlphaBlendFactor,
                      &Blend::dstAlphaBlendFactor, &Blend::alphaBlendOp>},
    {kOutputPart, VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT, copy_advanced_blending},
    {kBothFragmentParts, kNeverDynamic, keep_any_demand},
    {kGeometryPart, kNeverDynamic, SCORIA_COPY(s.geometry_sees_views)},
    {kFragmentPart, kNeverDynamic, SCORIA_COPY(s.fragments_see_views)},
};
static_assert(std::size(kRows) <= 64);

// Zero for a state of an extension that Scoria lacks.
uint64_t bit_of(VkDynamicState state, LibraryParts parts = kAllParts) {
  const Row* row = std::ranges::find(kRows, state, &Row::state);
  return row != std::end(kRows) && (row->parts & parts) != 0 ? uint64_t{1} << (row - kRows) : 0;
}

}  // namespace

DynamicStates::DynamicStates(const VkPipelineDynamicStateCreateInfo* info, LibraryParts parts) {
  for (uint32_t i = 0; info != nullptr && i < info->dynamicStateCount; ++i)
    rows_ |= bit_of(info->pDynamicStates[i], parts);
}

DynamicStates DynamicStates::all() {
  DynamicStates states;
  states.rows_ = ~uint64_t{0} >> (64 - std::size(kRows));
  return states;
}

bool DynamicStates::has(VkDynamicState state) const { return (rows_ & bit_of(state)) != 0; }

void DynamicStates::apply(const GraphicsState& dynamic, GraphicsState& state) const {
  for (uint64_t rest = rows_; rest != 0; rest &= rest - 1)
    kRows[std::countr_zero(rest)].copy(dynamic, state);
}

void FixedState::link(const FixedState& library) {
  const GraphicsSettings& from = library.settings;
  for (const Row& row : kRows) {
    if ((row.parts & library.parts) != 0) row.copy(from.state, settings.state);
  }
  if ((library.parts & kVertexInputPart) != 0) settings.vertex_layout = from.vertex_layout;
  if ((library.parts & kGeometryPart) != 0) {
    settings.viewport_count = from.viewport_count;
    settings.viewports = from.viewports;
    settings.scissors = from.scissors;
  }
  dynamic.add(library.dynamic);
  parts |= library.parts;
}

}  // namespace scoria::icd
