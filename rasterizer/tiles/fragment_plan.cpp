#include "rasterizer/tiles/fragment_plan.hpp"

#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "rasterizer/geometry/assembly.hpp"

namespace scoria::raster {
namespace {

constexpr uint32_t kColorTargets = (1U << kMaxColorAttachments) - 1;

// The differences from `first` to `last`, counted with wrapping.
Comparison passing(int64_t first, int64_t last) {
  constexpr int64_t kLeast = std::numeric_limits<int32_t>::min();
  return {static_cast<int32_t>(kLeast - first), static_cast<int32_t>(kLeast + last - first + 1)};
}

bool writes_stencil(const StencilFace& face) {
  return face.write_mask != 0 &&
         (face.fail_op != VK_STENCIL_OP_KEEP || face.pass_op != VK_STENCIL_OP_KEEP ||
          face.depth_fail_op != VK_STENCIL_OP_KEEP);
}

float bias_unit(const DepthBias& bias, uint32_t bits, float unit) {
  if (bias.representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) return 1;
  if (bits != 32) return bias.is_exact ? std::ldexp(1.0F, -static_cast<int>(bits)) : unit;
  const bool as_unorm =
      bias.representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT;
  return as_unorm ? 0x1p-24F : 0;
}

DepthPlan plan_depth(const DepthStencilState& state, const DepthBias& bias, const PassPlan& pass) {
  DepthPlan plan;
  plan.stencil_test = state.stencil_test && pass.has_target(kStencilTarget);
  if (!pass.has_target(kDepthTarget)) return plan;

  const uint32_t bits = pass.targets[kDepthTarget].codec.info->channels[0].size_bits;
  const VkCompareOp op = state.depth_test ? state.depth_compare : VK_COMPARE_OP_ALWAYS;
  // More than one step, so that rounding cannot swallow it; the specification allows two.
  plan.unit = bits == 32 ? 0 : bits == 24 ? 0x1p-23F : 0x1.02p-16F;
  plan.bias_unit = bias_unit(bias, bits, plan.unit);
  plan.write = state.depth_test && state.depth_write;
  plan.bounds_test = state.bounds_test;
  plan.comparison = Comparison::of(op);
  if (op == VK_COMPARE_OP_LESS || op == VK_COMPARE_OP_LESS_OR_EQUAL) plan.direction = 1;
  if (op == VK_COMPARE_OP_GREATER || op == VK_COMPARE_OP_GREATER_OR_EQUAL) plan.direction = -1;
  if (plan.write || plan.bounds_test || op != VK_COMPARE_OP_ALWAYS) {
    plan.format = bits == 32   ? DepthFormat::kFloat32
                  : bits == 24 ? DepthFormat::kUnorm24
                               : DepthFormat::kUnorm16;
  }
  return plan;
}

Blending classify(const VkPipelineColorBlendAttachmentState& blend) {
  if (is_advanced(blend.colorBlendOp)) return Blending::kAdvanced;
  if (blend.colorBlendOp != VK_BLEND_OP_ADD || blend.alphaBlendOp != VK_BLEND_OP_ADD) {
    return Blending::kGeneral;
  }
  for (const VkBlendFactor factor : {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                                     blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor}) {
    if (factor > VK_BLEND_FACTOR_ONE &&
        (factor < VK_BLEND_FACTOR_SRC_ALPHA || factor > VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA)) {
      return Blending::kGeneral;
    }
  }
  const bool replaces = blend.srcColorBlendFactor == VK_BLEND_FACTOR_ONE &&
                        blend.srcAlphaBlendFactor == VK_BLEND_FACTOR_ONE &&
                        blend.dstColorBlendFactor == VK_BLEND_FACTOR_ZERO &&
                        blend.dstAlphaBlendFactor == VK_BLEND_FACTOR_ZERO;
  return replaces ? Blending::kNone : Blending::kByAlpha;
}

std::span<const ColorPlan> plan_colors(const BlendState& blend, const StageInfo& shader,
                                       const PassPlan& pass, Arena& arena) {
  const uint32_t targets = pass.target_mask & kColorTargets & blend.write_enable_mask;
  ColorPlan* plans = arena.allocate<ColorPlan>(std::popcount(targets));
  size_t count = 0;
  for_each_bit(targets, [&](uint32_t target) {
    const FormatInfo& format = *pass.targets[target].codec.info;
    const VkPipelineColorBlendAttachmentState& state = blend.attachments[target];
    ColorPlan plan = {.target = target, .location = blend.locations[target]};
    if (plan.location >= kMaxColorAttachments) return;
    bool has_output = false;
    bool has_written_channel = false;
    for (uint32_t c = 0; c < 4; ++c) {
      const Channel channel = format.channels[c];
      has_output = has_output || shader.outputs.contains(slot::user(plan.location, c));
      if (channel.size_bits == 0) continue;
      if ((state.colorWriteMask >> c & 1) == 0) {
        plan.keeps_bits = true;
        continue;
      }
      has_written_channel = true;
      plan.written_bits.u[channel.offset_bits / 32] |= ~0U >> (32 - channel.size_bits)
                                                                  << channel.offset_bits % 32;
    }
    if (blend.logic_op_enable) {
      plan.logic_op = format.numeric <= Numeric::kSint;
    } else if (state.blendEnable != VK_FALSE && !format.is_integer()) {
      plan.blending = classify(state);
    }
    if (has_output && has_written_channel) plans[count++] = plan;
  });
  return {plans, count};
}

bool replaces_every_color(std::span<const ColorPlan> colors, const PassPlan& pass) {
  return std::cmp_equal(colors.size(), std::popcount(pass.target_mask & kColorTargets)) &&
         std::ranges::none_of(colors, [](const ColorPlan& color) {
           return color.blending != Blending::kNone || color.logic_op || color.keeps_bits;
         });
}

// The geometry, tessellation and mesh stages can make lines of anything.
bool may_draw_smooth_lines(const GraphicsState& state) {
  return state.raster.line.mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT &&
         (Topology::of(state.assembly, false).corners == 2 ||
          state.raster.polygon_mode == VK_POLYGON_MODE_LINE ||
          state.stages[kEvaluationStage] != nullptr || state.stages[kGeometryStage] != nullptr ||
          state.has_meshes());
}

bool first_output_is_integer(const BlendState& blend, const PassPlan& pass) {
  const auto target =
      static_cast<uint32_t>(std::ranges::find(blend.locations, 0) - blend.locations.begin());
  return target < kMaxColorAttachments && pass.has_target(target) &&
         pass.targets[target].codec.info->is_integer();
}

bool reads_built_ins(const StageInfo& shader) {
  bool found = false;
  shader.inputs.for_each([&](uint32_t index) { found = found || index >= slot::kUserCount; });
  return found;
}

}  // namespace

Comparison Comparison::of(VkCompareOp op) {
  constexpr int64_t kFar = std::numeric_limits<int32_t>::max();
  switch (op) {
    case VK_COMPARE_OP_NEVER: return passing(0, -1);
    case VK_COMPARE_OP_LESS: return passing(-kFar, -1);
    case VK_COMPARE_OP_EQUAL: return passing(0, 0);
    case VK_COMPARE_OP_LESS_OR_EQUAL: return passing(-kFar, 0);
    case VK_COMPARE_OP_GREATER: return passing(1, kFar);
    case VK_COMPARE_OP_NOT_EQUAL: return passing(1, 2 * kFar + 1);
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return passing(0, kFar);
    default: return passing(-kFar, kFar);
  }
}

FragmentPlan FragmentPlan::of(const Draw& draw, const PassPlan& pass, Arena& arena) {
  const GraphicsState& state = *draw.state;
  FragmentPlan plan;
  if (state.raster.discard) return plan;

  plan.samples = std::min(state.multisample.samples, pass.most_samples);
  plan.pattern = &SamplePattern::of(state.multisample, plan.samples, arena);
  plan.sample_mask = state.multisample.sample_mask & ((1U << plan.samples) - 1);
  plan.depth = plan_depth(state.depth_stencil, state.raster.depth_bias, pass);
  if (plan.depth.format != DepthFormat::kNone) plan.tested_targets |= 1U << kDepthTarget;
  if (plan.depth.stencil_test) plan.tested_targets |= 1U << kStencilTarget;

  const bool counts_samples = draw.counters != nullptr && draw.counters->samples_passed != nullptr;
  const bool counts_shading = draw.counters != nullptr && draw.counters->statistics != nullptr;
  const bool tests_leave_marks =
      plan.depth.write || counts_samples ||
      (plan.depth.stencil_test &&
       (writes_stencil(state.depth_stencil.front) || writes_stencil(state.depth_stencil.back)));
  plan.has_effect = tests_leave_marks;
  if (state.stages[kFragmentStage] == nullptr) return plan;

  const StageInfo& shader = state.stages[kFragmentStage]->info;
  const bool has_tests = plan.depth.format != DepthFormat::kNone || plan.depth.stencil_test;
  const bool feeds_tests = has_tests && (shader.outputs.contains(slot::kFragDepth) ||
                                         shader.outputs.contains(slot::kStencilReference));
  plan.colors = plan_colors(state.blend, shader, pass, arena);
  // Vulkan, "Multisample Coverage": an integer's alpha is neither read nor changed.
  const bool has_alpha = !first_output_is_integer(state.blend, pass);
  plan.alpha_to_coverage = has_alpha && state.multisample.alpha_to_coverage;
  plan.smooths_lines = has_alpha && may_draw_smooth_lines(state);
  plan.alters_coverage =
      shader.may_discard || shader.outputs.contains(slot::kSampleMask) || plan.alpha_to_coverage;
  plan.sees_views = state.fragments_see_views;
  plan.sees_earlier_colors = state.reads_earlier_fragments && shader.reads_input_attachments;
  if (!shader.early_fragment_tests) {
    // A shader that reads the attachment would see what its own early tests wrote.
    const bool sees_marks = has_tests && tests_leave_marks &&
                            (shader.reads_input_attachments || state.depth_stencil.is_sampled);
    if (feeds_tests || sees_marks || plan.sees_earlier_colors ||
        (has_tests && shader.has_side_effects)) {
      plan.tests = Tests::kLate;
    } else if (plan.alters_coverage && tests_leave_marks) {
      const bool may_cull = plan.depth.direction != 0 && !plan.depth.stencil_test;
      plan.tests = may_cull ? Tests::kLateAfterCulling : Tests::kLate;
    }
  }

  const bool is_observed = shader.has_side_effects || counts_shading;
  if (plan.colors.empty() && !is_observed && plan.tests == Tests::kEarly) return plan;
  plan.shader = state.stages[kFragmentStage];
  plan.has_effect = true;
  plan.may_be_hidden = plan.tests == Tests::kEarly && !is_observed && !plan.sees_earlier_colors;
  plan.occludes = plan.tests == Tests::kEarly && !plan.alters_coverage &&
                  !shader.reads_input_attachments && replaces_every_color(plan.colors, pass);
  plan.missing_channels = plan.alpha_to_coverage ? 1U << slot::user(0, 3) : 0;
  for (const ColorPlan& color : plan.colors) {
    plan.missing_channels |= 0xfU << slot::user(color.location);
    plan.color_targets |= 1U << color.target;
  }
  plan.missing_channels &= ~static_cast<uint32_t>(shader.outputs.words[0]);
  plan.has_single_samples =
      plan.samples == 1 && std::ranges::all_of(plan.colors, [&](const ColorPlan& color) {
        return pass.targets[color.target].surface.samples == 1;
      });
  plan.reads_built_ins = raster::reads_built_ins(shader);
  if (plan.samples > 1) {
    plan.per_sample = shader.forces_sample_shading ||
                      state.multisample.min_sample_shading * static_cast<float>(plan.samples) > 1;
    plan.reads_coverage = shader.inputs.contains(slot::kSampleMask) || shader.calls_interpolate ||
                          std::ranges::any_of(shader.centroid.words, std::identity());
  }
  return plan;
}

}  // namespace scoria::raster
