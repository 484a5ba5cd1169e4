// Lists the set bits of a mask without a branch for each, which would be unpredictable.
#pragma once

#include <array>
#include <bit>

#include "rasterizer/simd/vector.simd.hpp"

SCORIA_TIER_BEGIN

// For each byte, the numbers of its set bits, a byte each.
inline constexpr std::array<uint64_t, 256> kSetBits = [] {
  std::array<uint64_t, 256> table = {};
  for (uint32_t bits = 0; bits < table.size(); ++bits) {
    for (uint32_t bit = 8; bit-- != 0;) {
      if ((bits >> bit & 1) != 0) table[bits] = table[bits] << 8 | bit;
    }
  }
  return table;
}();

// Writes base + bytes[i] for each lane i of the mask, and returns their number. It may write 16.
SCORIA_INLINE uint32_t compress(LaneMask mask, __m128i bytes, uint32_t base, uint16_t* out) {
  const auto write_half = [base](uint32_t bits, __m128i half, uint16_t* at) {
    const __m128i order = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&kSetBits[bits]));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at),
                     _mm_add_epi16(_mm_cvtepu8_epi16(_mm_shuffle_epi8(half, order)),
                                   _mm_set1_epi16(static_cast<int16_t>(base))));
  };
  write_half(mask & 0xff, bytes, out);
  write_half(mask >> 8, _mm_srli_si128(bytes, 8), out + std::popcount(mask & 0xff));
  return static_cast<uint32_t>(std::popcount(mask));
}

SCORIA_TIER_END
