// Anisotropic filtering: the average of several probes along a long, thin footprint.
#pragma once

#include "rasterizer/sampling/detail.simd.hpp"

SCORIA_TIER_BEGIN

inline constexpr float kRoundEnough = 1.125F;

// A footprint is never narrower than a texel, so magnification needs no probes. Nor does a
// footprint that is all but round.
SCORIA_INLINE F32 squared_width(const SquaredSteps& steps) {
  return max(min(steps.x, steps.y), 1.0F);
}

SCORIA_INLINE Mask is_long_and_thin(const SquaredSteps& steps) {
  return max(steps.x, steps.y) > squared_width(steps) * (kRoundEnough * kRoundEnough);
}

// Also gives the level of detail that goes with them.
SCORIA_INLINE F32 count_probes(const SquaredSteps& steps, const Sampler& sampler, F32& lod) {
  const F32 longer = max(steps.x, steps.y);
  const F32 ratio =
      select(is_long_and_thin(steps),
             clamp(sqrt(longer / squared_width(steps)), 1.0F, sampler.max_anisotropy), 1.0F);
  lod = lod_of_squared_scale(longer / (ratio * ratio));
  return ceil(ratio - (kRoundEnough - 1));
}

// Their shares have 16 bits and add up to one, so the average of ones is exactly one.
struct Probes {
  SCORIA_INLINE static Probes of(F32 count) {
    const F32 spacing = 1.0F / count;
    return {count, spacing, (spacing + 128.0F) - 128.0F};
  }

  SCORIA_INLINE Mask are_several() const { return count > 1.0F; }

  // The next level's texels are twice as wide, so half as many probes cover the line there.
  SCORIA_INLINE Probes on_next_level() const { return of(ceil(count * 0.5F)); }

  SCORIA_INLINE F32 first_share() const { return mul_add(1.0F - count, each_share, 1.0F); }

  // Zero in the lanes that have no such probe.
  SCORIA_INLINE F32 share(float probe) const {
    return probe == 0 ? first_share() : select(count > probe, each_share, 0.0F);
  }

  // They are spaced evenly along the longer gradient, from -0.5 to 0.5 of it.
  SCORIA_INLINE F32 position(float probe) const {
    return mul_add(min(probe + 0.5F, count), spacing, -0.5F);
  }

  F32 count = 1.0F;
  F32 spacing = 1.0F;
  F32 each_share = 1.0F;
};

// The line that each lane's probes lie on. It has no length where there is only one.
struct ProbeLine {
  Register count;
  Register step[2];
};

// For a 2D texture without given gradients. It gives the requests that have several probes, and
// finds the levels of all. Four requests share each division and root.
SCORIA_INLINE uint32_t find_probes(const TexelRequest* requests, uint32_t which,
                                   const Texture& texture, const Sampler& sampler,
                                   CallLevels& levels, ProbeLine lines[kMaxBatches]) {
  uint32_t probed = 0;
  const auto find_lods = [&](uint32_t first, uint32_t four) {
    const QuadSteps quads(requests + first, four);
    const SquaredSteps steps = quads.squared(texture.levels[0]);
    if (!any(is_long_and_thin(steps))) return lod_of_squared_scale(max(steps.x, steps.y));
    F32 lod;
    const F32 count = count_probes(steps, sampler, lod);
    probed |= (in_any_quad(count > 1.0F) & four) << first;
    deal_quads(count, [&](uint32_t r) -> Register& { return lines[first + r].count; });
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      const F32 longer = select(steps.x > steps.y, quads.steps[0][axis], quads.steps[1][axis]);
      deal_quads(select(count > 1.0F, longer, 0.0F),
                 [&](uint32_t r) -> Register& { return lines[first + r].step[axis]; });
    }
    return lod;
  };
  has_mipmaps(texture, sampler) ? levels.find_in_fours(find_lods) : for_each_four(which, find_lods);
  return probed;
}

SCORIA_TIER_END
