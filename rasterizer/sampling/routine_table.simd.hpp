// The tables that Texture::sample_routines points to, and the routines that they share.
#pragma once

#include <array>

#include "rasterizer/sampling/routines.hpp"
#include "rasterizer/simd/tier_scope.hpp"

SCORIA_TIER_BEGIN

using RoutineFunction = std::remove_pointer_t<TexelRoutine>;

RoutineFunction sample_generally;  // For any view and sampler.
RoutineFunction sample_planar;     // For 2D views, and samplers that average.
RoutineFunction sample_spatial;    // The same for cubes and volumes.
RoutineFunction sample_cube;       // For samplers that are linear too.
RoutineFunction sample_repeating_volume;
RoutineFunction sample_clamped_volume;
RoutineFunction sample_ycbcr;
RoutineFunction gather_components;
RoutineFunction query_lod;

// A row for each SamplerKind, and a column for each SampleOp.
using RoutineTable = std::array<TexelRoutine, kSampleRoutineCount>;

constexpr RoutineTable make_routine_table(TexelRoutine general, TexelRoutine averaging,
                                          TexelRoutine linear_repeat, TexelRoutine linear_clamp,
                                          TexelRoutine linear_mirror, TexelRoutine nearest) {
  const TexelRoutine by_kind[] = {general,      averaging,     linear_repeat,
                                  linear_clamp, linear_mirror, nearest};
  constexpr auto kOps = static_cast<uint32_t>(SampleOp::kCount);
  RoutineTable table{};
  for (uint32_t i = 0; i < kSampleRoutineCount; ++i) {
    switch (static_cast<SampleOp>(i % kOps)) {
      case SampleOp::kGather: table[i] = gather_components; break;
      case SampleOp::kQueryLod: table[i] = query_lod; break;
      default: table[i] = by_kind[i / kOps]; break;
    }
  }
  return table;
}

// For a 2D view. Null if its layout rules them out.
const RoutineTable* find_direct_routines(const Texture& texture);

SCORIA_TIER_END
