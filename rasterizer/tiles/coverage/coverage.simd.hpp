// Finds the samples of a tile that primitives cover, runs the early tests, and lists the rest.
#pragma once

#include <span>

#include "rasterizer/binning/work.hpp"
#include "rasterizer/simd/tier_scope.hpp"
#include "rasterizer/tiles/shading/fragment_list.hpp"

SCORIA_TIER_BEGIN

// A bound on the depth in each cell, which rejects a row of hidden cells in one comparison.
// Large primitives tighten it where they cover a cell whole; nothing reads depth back to keep it.
struct DepthLimits {
  int8_t direction = 0;             // As in DepthPlan; zero when nothing is known.
  Register rows[kTileCellsAcross];  // No depth in the cell, times the direction, is greater.
};

struct CoverageTile {
  const Tile* tile = nullptr;
  FragmentList* fragments = nullptr;
  DepthLimits limits;
  uint64_t samples_passed = 0;
};

// cover() fetches this far ahead; its caller fetches the first primitives.
inline constexpr size_t kPrefetchDistance = 24;

SCORIA_INLINE void prefetch_primitive(const Primitive* primitive) {
  __builtin_prefetch(primitive);
  __builtin_prefetch(reinterpret_cast<const std::byte*>(primitive) + kUnshadedPrimitiveBytes);
}

// Takes one or more primitives of the first one's group, and returns their number. The list must
// have room for one.
uint32_t cover(CoverageTile& state, std::span<const Primitive* const> primitives);

SCORIA_TIER_END
