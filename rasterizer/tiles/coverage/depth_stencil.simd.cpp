// The depth and stencil tests for any state. Coverage has its own code for depth alone.
#include "rasterizer/texels/numbers.simd.hpp"
#include "rasterizer/tiles/coverage/depth.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

I32 apply(VkStencilOp op, I32 stored, I32 reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO: return 0;
    case VK_STENCIL_OP_REPLACE: return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1, 255);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored - 1, 0);
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1;
    default: return stored;
  }
}

// A VkCompareOp has a bit for each of less, equal and greater.
SCORIA_INLINE LaneMask compare(VkCompareOp op, I32 a, I32 b) {
  return ((op & VK_COMPARE_OP_LESS) != 0 ? to_bits(a < b) : 0) |
         ((op & VK_COMPARE_OP_EQUAL) != 0 ? to_bits(a == b) : 0) |
         ((op & VK_COMPARE_OP_GREATER) != 0 ? to_bits(a > b) : 0);
}

SCORIA_INLINE LaneMask test_stencil(const DepthStencilState& state, const TexelAccess& access,
                                    const TestedSamples& samples, LaneMask mask,
                                    LaneMask depth_passes) {
  const I32 stored = access.load(samples.sample).word[0].as<int32_t>() & 0xff;
  I32 updated = stored;
  LaneMask passed = 0;
  for (const bool front : {true, false}) {
    const StencilFace& face = front ? state.front : state.back;
    const LaneMask lanes = mask & (front ? samples.front_facing : ~samples.front_facing);
    if (lanes == 0) continue;
    const I32 reference = samples.stencil_reference != nullptr ? I32(*samples.stencil_reference)
                                                               : I32(face.reference);
    const LaneMask passes =
        compare(face.compare_op, reference & face.compare_mask, stored & face.compare_mask);
    const I32 result = select(to_mask(passes),
                              select(to_mask(depth_passes), apply(face.pass_op, stored, reference),
                                     apply(face.depth_fail_op, stored, reference)),
                              apply(face.fail_op, stored, reference));
    updated = select(to_mask(lanes), stored ^ ((stored ^ result) & face.write_mask), updated);
    passed |= passes & lanes;
  }
  if (const LaneMask changed = to_bits(updated != stored); changed != 0) {
    access.store(samples.sample, {{updated.as<uint32_t>(), 0U, 0U, 0U}}, changed);
  }
  return passed;
}

SCORIA_INLINE F32 decode_depth(DepthFormat format, I32 stored) {
  if (format == DepthFormat::kFloat32) return stored.as<float>();
  return unorm_to_float(stored, format == DepthFormat::kUnorm16 ? 65535.0F : 16777215.0F);
}

}  // namespace

LaneMask run_tests(const DrawPlan& draw, const Tile& tile, const Placement& place,
                   const TestedSamples& samples) {
  const DepthPlan& plan = draw.fragments.depth;
  const DepthStencilState& state = draw.state->depth_stencil;
  const TexelAccess depth(tile.targets[kDepthTarget], depth_bytes(plan.format), place);
  const I32 incoming = encode_depth(plan.format, F32(samples.z));

  LaneMask mask = samples.mask;
  LaneMask depth_passes = kAllLanes;
  if (plan.format != DepthFormat::kNone) {
    const I32 stored = stored_depth(plan.format, depth.load(samples.sample).word[0]);
    depth_passes = to_bits(passes(plan.format, plan.comparison, incoming, stored));
    if (plan.bounds_test) {
      const F32 value = decode_depth(plan.format, stored);
      mask &= to_bits((value >= state.min_bound) & (value <= state.max_bound));
    }
  }
  if (plan.stencil_test) {
    mask = test_stencil(state, TexelAccess(tile.targets[kStencilTarget], 1, place), samples, mask,
                        depth_passes);
  }
  mask &= depth_passes;
  if (plan.write && mask != 0) {
    depth.store(samples.sample, {{incoming.as<uint32_t>(), 0U, 0U, 0U}}, mask);
  }
  return mask;
}

SCORIA_TIER_END
