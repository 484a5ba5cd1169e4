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

struct Probes {
  // The share of each of several: small enough that their sum cannot overflow, and exact.
  static constexpr float kShare = 1 / kMaxAnisotropy;

  // Also gives the level of detail that goes with them.
  SCORIA_INLINE static Probes over(const SquaredSteps& steps, const Sampler& sampler, F32& lod) {
    const F32 longer = max(steps.x, steps.y);
    const F32 ratio =
        select(is_long_and_thin(steps),
               clamp(sqrt(longer / squared_width(steps)), 1.0F, sampler.max_anisotropy), 1.0F);
    lod = lod_of_squared_scale(longer / (ratio * ratio));
    const F32 count = ceil(ratio - (kRoundEnough - 1));
    return {count, 1.0F / count, select(count > 1.0F, F32(kShare), 1.0F)};
  }

  SCORIA_INLINE Mask are_several() const { return count > 1.0F; }

  // The next level's texels are twice as wide, so half as many probes cover the line there.
  SCORIA_INLINE Probes on_next_level() const {
    const F32 fewer = ceil(count * 0.5F);
    const F32 wider = 1.0F / fewer;
    return {fewer, wider, each_share * count * wider};
  }

  // Zero in the lanes that have no such probe.
  SCORIA_INLINE F32 share(float probe) const { return select(count > probe, each_share, 0.0F); }

  // They are spaced evenly along the longer gradient, from -0.5 to 0.5 of it.
  SCORIA_INLINE F32 position(float probe) const {
    return mul_add(min(probe, count) + 0.5F, spacing, -0.5F);
  }

  // Turns the sum of their shares into an average.
  SCORIA_INLINE void divide(Register rgba[4]) const {
    if (!any(are_several())) return;
    const F32 total = count * each_share;
    for (uint32_t c = 0; c < 4; ++c) {
      select(are_several(), F32(rgba[c]) / total, F32(rgba[c])).store(rgba[c]);
    }
  }

  F32 count = 1.0F;
  F32 spacing = 1.0F;
  F32 each_share = 1.0F;
};

// What each quad of a 2D texture's request needs, without given gradients.
struct ImplicitProbes {
  Probes probes;
  F32 lod;
  Mask lie_along_x;
};

// Four requests share each division and root.
SCORIA_INLINE void find_probes(const TexelRequest* requests, uint32_t which, const Surface& base,
                               const Sampler& sampler, ImplicitProbes found[kMaxBatches]) {
  for (uint32_t first = 0; first < kMaxBatches; first += 4) {
    const uint32_t four = which >> first & 0xf;
    if (four == 0) continue;
    const SquaredSteps steps = implicit_steps(requests + first, four, base);
    F32 lod;
    const Probes all = Probes::over(steps, sampler, lod);
    const F32 along_x = select(steps.x > steps.y, F32(1.0F), 0.0F);
    SCORIA_UNROLL for (uint32_t r = 0; r < 4; ++r) {
      const auto own = [r](F32 value) { return spread_quads(value)[r]; };
      found[first + r] = {
          {own(all.count), own(all.spacing), own(all.each_share)}, own(lod), own(along_x) > 0.0F};
    }
  }
}

// Of a 2D texture's requests without given gradients, those with a quad that may need probes.
SCORIA_INLINE uint32_t find_requests_to_probe(const TexelRequest* requests, uint32_t which,
                                              const Surface& base) {
  uint32_t found = 0;
  for (uint32_t first = 0; first < kMaxBatches; first += 4) {
    const uint32_t four = which >> first & 0xf;
    if (four == 0) continue;
    const Mask thin = is_long_and_thin(implicit_steps(requests + first, four, base));
    found |= (in_any_quad(thin) & four) << first;
  }
  return found;
}

SCORIA_TIER_END
