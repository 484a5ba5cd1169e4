// The start and the end of a tile: load operations, resolves and stores.
#pragma once

#include <array>

#include "rasterizer/binning/arena.hpp"
#include "rasterizer/simd/tier_scope.hpp"
#include "rasterizer/tiles/back_end.hpp"
#include "rasterizer/tiles/samples.hpp"

SCORIA_TIER_BEGIN

// `box` is in the tile's pixels.
void clear_target(const Tile& tile, uint32_t target, const Box& box, const ClearPattern& pattern);

// For a shader that reads its own attachment, which may not be drawn in place.
void store_lanes_now(const Tile& tile, uint32_t target, const Placement& place, Coverage coverage);

// A tiled attachment is drawn in place. The thread's own memory stands in for one that is not
// tiled, and for one that is neither loaded nor stored, whose memory is then never touched.
class TileTargets {
 public:
  void open(Tile& tile, const TileVisit& visit, bool has_primitives);
  void close(const Tile& tile, const TileVisit& visit);

 private:
  TileTarget own_memory(uint32_t index, const Surface& surface);
  void resolve(const Tile& tile, uint32_t target);

  uint32_t opened_ = 0;
  std::array<AlignedBytes, kTargetCount + 1> memory_;  // The last is for resolving.
};

SCORIA_TIER_END
