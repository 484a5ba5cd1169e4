// Lanes that hold a pair of 16-bit numbers.
#pragma once

#include "rasterizer/simd/halves.simd.hpp"

SCORIA_TIER_BEGIN

constexpr int32_t pair(int32_t low, int32_t high) { return (low & 0xffff) | high << 16; }

SCORIA_INLINE I32 make_pairs(I32 low, I32 high) { return (low & 0xffff) | high << 16; }

// Each half wraps on its own.
SCORIA_INLINE I32 add_pairs(I32 a, I32 b) {
  return add_halves(a.as<uint32_t>(), b.as<uint32_t>()).as<int32_t>();
}

// a.low * b.low + a.high * b.high, signed and exact.
SCORIA_INLINE I32 dot_pairs(I32 a, I32 b) {
  return dot_halves(a.as<uint32_t>(), b.as<uint32_t>()).as<int32_t>();
}

SCORIA_TIER_END
