// From a coordinate to the two texels around it, under any address mode.
#pragma once

#include "rasterizer/sampling/filtering.simd.hpp"

SCORIA_TIER_BEGIN

// Takes whole periods off a coordinate, exactly. The rest is within half a period of zero, so that
// adding to it or scaling it loses nothing of its place, however large the coordinate was.
template <int kPeriod>
SCORIA_INLINE F32 without_periods(F32 u) {
  static_assert(std::has_single_bit(unsigned{kPeriod}));
  return mul_add(round_even(u * (1.0F / kPeriod)), -float{kPeriod}, u);
}

SCORIA_INLINE F32 near_zero(VkSamplerAddressMode mode, F32 u) {
  const bool is_periodic =
      mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
  return is_periodic ? without_periods<2>(u) : u;
}

// Texel numbers are whole floats here, which do not overflow.
struct Span {
  F32 texel[2];
  F32 second_weight;
};

// `position` counts texels. Lanes that are not `linear` get the nearest texel twice.
SCORIA_INLINE Span find_span(F32 position, Mask linear) {
  constexpr float kSteps = kSubtexels;
  const F32 snapped = round_even((position - 0.5F) * kSteps) * (1 / kSteps);
  const F32 first = floor(select(linear, snapped, position));
  const Mask between = linear & (snapped > first);
  return {{first, select(between, first + 1.0F, first)},
          select(between, snapped - first, kRepeatedTexelWeight / kSteps)};
}

SCORIA_INLINE F32 modulo(F32 whole, F32 period) {
  return whole - period * floor((whole + 0.5F) / period);
}

SCORIA_INLINE F32 mirror(F32 whole) { return max(whole, -1.0F - whole); }

// Gives a texel within `size`, whatever the input. Border modes clamp; is_outside finds them.
SCORIA_INLINE I32 wrap(VkSamplerAddressMode mode, F32 texel, F32 size) {
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
    texel = modulo(texel, size);
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) {
    texel = size - 1.0F - mirror(modulo(texel, size + size) - size);
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) {
    texel = mirror(texel);
  }
  return truncate_to_int(clamp(texel, 0.0F, size - 1.0F));
}

SCORIA_INLINE Mask is_outside(F32 texel, F32 size) { return (texel < 0.0F) | (texel >= size); }

SCORIA_TIER_END
