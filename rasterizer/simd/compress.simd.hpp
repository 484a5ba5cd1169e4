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
SCORIA_INLINE uint32_t compress(LaneMask mask, ByteBlock bytes, uint32_t base, uint16_t* out) {
  const auto first = static_cast<uint16_t>(base);
  const ByteBlock later =
      __builtin_shufflevector(bytes, bytes, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7);
  store_block(out, native::pick_bytes(bytes, kSetBits[mask & 0xff]) + first);
  store_block(out + std::popcount(mask & 0xff),
              native::pick_bytes(later, kSetBits[mask >> 8]) + first);
  return static_cast<uint32_t>(std::popcount(mask));
}

SCORIA_TIER_END
