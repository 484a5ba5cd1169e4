// Lookups among 16 values, a byte at a time. One byte of all 16 fits a block, where a single
// shuffle picks from it for four indices of each lane.
#pragma once

#include <algorithm>

#include "rasterizer/simd/halves.simd.hpp"

SCORIA_TIER_BEGIN

// Table b has byte b of every lane of a vector, and has that in each of its blocks.
struct ByteTables {
  SCORIA_INLINE explicit ByteTables(U32 values) {
    const U32 by_quad = opaque(transpose_bytes(opaque(values)));
#if HWY_TARGET == HWY_AVX3
    SCORIA_UNROLL for (int32_t b = 0; b < 4; ++b) {
      const I32 order = (I32::iota() & 3) * 4 + b;
      table[b].part[0] = {_mm512_permutexvar_epi32(order.part[0].raw, by_quad.part[0].raw)};
      table[b] = opaque(table[b]);
    }
#elif HWY_TARGET == HWY_AVX2
    const U32 pairs = opaque(zip_blocks(by_quad));
    U32 whole;
    whole.part[0] = {_mm256_unpacklo_epi64(pairs.part[0].raw, pairs.part[1].raw)};
    whole.part[1] = {_mm256_unpackhi_epi64(pairs.part[0].raw, pairs.part[1].raw)};
    // From memory, repeating a block is only a load.
    const SpilledLanes blocks(whole.as<int32_t>());
    SCORIA_UNROLL for (size_t b = 0; b < 4; ++b) {
      const uint32_t* block = &blocks.lanes.u[b % 2 * 8 + b / 2 * 4];
      table[b].part[0] = table[b].part[1] = hn::LoadDup128(Tag<uint32_t>(), block);
    }
#else
    U32 quads[4];
    SCORIA_UNROLL for (uint32_t q = 0; q < 4; ++q) {
      SCORIA_EACH_PART(quads[q].part[p] = by_quad.part[q]);
    }
    transpose_quads(quads);
    std::copy_n(quads, 4, table);
#endif
  }

#if HWY_TARGET == HWY_AVX2
  // In each part, the lanes of the first block take turns with those of the second.
  SCORIA_INLINE static U32 zip_blocks(U32 v) {
    const __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    SCORIA_RETURN_PARTS(U32, {_mm256_permutevar8x32_epi32(v.part[p].raw, order)});
  }

  // Where the values are pairs of half floats, picked[t] gets the low or the high one of the value
  // that byte t of `indices` names. Picking floats would take four times the shuffles.
  SCORIA_INLINE void pick_halves(uint32_t half, U32 indices, F32 picked[4]) const {
    const U32 order = opaque(zip_blocks(opaque(transpose_bytes(indices))));
    const U32 low = shuffle_bytes(table[size_t{2} * half], order);
    const U32 high = shuffle_bytes(table[2 * half + 1], order);
    const U32 joined[2] = {opaque(interleave_low_bytes(low, high)),
                           opaque(interleave_high_bytes(low, high))};
    SCORIA_UNROLL for (uint32_t t = 0; t < 2; ++t) {
      SCORIA_UNROLL for (uint32_t p = 0; p < kParts; ++p) {
        const __m256i both = joined[t].part[p].raw;
        picked[t].part[p] = {_mm256_cvtph_ps(_mm256_castsi256_si128(both))};
        picked[t + 2].part[p] = {_mm256_cvtph_ps(_mm256_extracti128_si256(both, 1))};
      }
    }
  }
#endif

  U32 table[4];
};

SCORIA_TIER_END
