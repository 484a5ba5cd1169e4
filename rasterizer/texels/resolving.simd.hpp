// From four samples to one texel, alike at the end of a pass and in a transfer.
#pragma once

#include <limits>

#include "common/limits.hpp"
#include "rasterizer/texels/channels.simd.hpp"

SCORIA_TIER_BEGIN

// Byte by byte, rounded. Two channels are summed at a time, each with a byte of room above it.
SCORIA_INLINE U32 average_bytes(const U32 (&texels)[4]) {
  constexpr uint32_t kEvenBytes = 0x00ff00ff;
  U32 even = 0x00020002U;
  U32 odd = even;
  SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) {
    even += texels[i] & kEvenBytes;
    odd += texels[i] >> 8 & kEvenBytes;
  }
  return (even >> 2 & kEvenBytes) | (odd << 6 & ~kEvenBytes);
}

// Adding in pairs keeps equal samples exact. Quartering them first would flush the smallest, so it
// is left for sums that overflow.
SCORIA_INLINE F32 average_floats(F32 a, F32 b, F32 c, F32 d) {
  const F32 sum = (a + c) + (b + d);
  const Mask finite = abs(sum) < std::numeric_limits<float>::infinity();
  if (to_bits(finite) == kAllLanes) [[likely]]
    return sum * 0.25F;
  return select(finite, sum * 0.25F, (a * 0.25F + c * 0.25F) + (b * 0.25F + d * 0.25F));
}

// The average, minimum or maximum of decoded samples. It replaces the first.
SCORIA_INLINE void resolve_samples(VkResolveModeFlagBits mode,
                                   Register (&samples)[kMaxSamples][4]) {
  if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) {
    for (uint32_t c = 0; c < 4; ++c) {
      average_floats(F32(samples[0][c]), F32(samples[1][c]), F32(samples[2][c]), F32(samples[3][c]))
          .store(samples[0][c]);
    }
    return;
  }
  // Stencil and depth are both ordered as their bits are, with -0.0 the least.
  I32 kept(samples[0][0]);
  for (uint32_t s = 1; s < kMaxSamples; ++s) {
    const I32 next(samples[s][0]);
    kept = mode == VK_RESOLVE_MODE_MIN_BIT ? min(kept, next) : max(kept, next);
  }
  kept.store(samples[0][0]);
}

SCORIA_TIER_END
