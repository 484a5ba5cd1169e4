// From several samples to one texel, alike at the end of a pass and in a transfer.
#pragma once

#include <limits>

#include "common/formats/format.hpp"
#include "common/limits.hpp"
#include "rasterizer/texels/channels.simd.hpp"

SCORIA_TIER_BEGIN

// Byte by byte, rounded. Two channels are summed at a time, each with a byte of room above it.
template <uint32_t kCount>
SCORIA_INLINE U32 average_bytes(const U32 (&texels)[kCount]) {
  constexpr uint32_t kEvenBytes = 0x00ff00ff;
  constexpr int kShift = std::countr_zero(kCount);
  U32 even = 0x00010001U * (kCount / 2);
  U32 odd = even;
  SCORIA_UNROLL for (uint32_t i = 0; i < kCount; ++i) {
    even += texels[i] & kEvenBytes;
    odd += texels[i] >> 8 & kEvenBytes;
  }
  return (even >> kShift & kEvenBytes) | (odd << (8 - kShift) & ~kEvenBytes);
}

// Of the cells at address(sample).
template <uint32_t kMost = kMaxSamples, class Address>
SCORIA_INLINE U32 average_bytes(uint32_t count, Address address) {
  if constexpr (kMost > 1) {
    if (count < kMost) return average_bytes<kMost / 2>(count, address);
  }
  U32 texels[kMost];
  SCORIA_UNROLL for (uint32_t s = 0; s < kMost; ++s) texels[s] = U32::load(address(s));
  return average_bytes(texels);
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
SCORIA_INLINE void resolve_samples(VkResolveModeFlagBits mode, const FormatInfo& format,
                                   uint32_t count, Register (&samples)[kMaxSamples][4]) {
  if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) {
    for (uint32_t c = 0; c < 4; ++c) {
      const auto of_four = [&](uint32_t first) {
        const auto sample = [&](uint32_t s) { return F32(samples[(first + s) & (count - 1)][c]); };
        return average_floats(sample(0), sample(1), sample(2), sample(3));
      };
      F32 average = of_four(0);
      if (count > 4) {
        const F32 rest = of_four(4);
        average = average_floats(average, rest, average, rest);
      }
      average.store(samples[0][c]);
    }
    return;
  }
  I32 kept(samples[0][0]);
  for (uint32_t s = 1; s < count; ++s) {
    const I32 next(samples[s][0]);
    const Mask less = format.is_integer() ? next < kept : next.as<float>() < kept.as<float>();
    kept = mode == VK_RESOLVE_MODE_MIN_BIT ? select(less, next, kept) : select(less, kept, next);
  }
  kept.store(samples[0][0]);
}

SCORIA_TIER_END
