// Lookups among the 16 lanes of a vector.
#pragma once

#include "rasterizer/simd/slices.simd.hpp"

SCORIA_TIER_BEGIN

// Lane i gets lane index[i] % 16 of `table`.
SCORIA_INLINE U32 permute(U32 table, I32 index) {
  U32 values;
#if HWY_TARGET == HWY_AVX3
  values.part[0] = {_mm512_permutexvar_epi32(index.part[0].raw, table.part[0].raw)};
#elif HWY_TARGET == HWY_AVX2
  U32 high;
  for (uint32_t p = 0; p < kParts; ++p) {
    values.part[p] = {_mm256_permutevar8x32_epi32(table.part[0].raw, index.part[p].raw)};
    high.part[p] = {_mm256_permutevar8x32_epi32(table.part[1].raw, index.part[p].raw)};
  }
  const I32 from_high = index << 28;
  SCORIA_EACH_PART(
      values.part[p] = {_mm256_castps_si256(_mm256_blendv_ps(
          _mm256_castsi256_ps(values.part[p].raw), _mm256_castsi256_ps(high.part[p].raw),
          _mm256_castsi256_ps(from_high.part[p].raw)))});
#else
  Register entries;
  table.store(entries);
  const SpilledLanes places(index & 15);
  values = WholeSlice().load_pieces<int32_t>(
      [&](size_t quad, size_t i) { return &entries.u[places.lanes.u[quad + i]]; });
#endif
  return values;
}

SCORIA_TIER_END
