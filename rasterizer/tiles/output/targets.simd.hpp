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
//
// A target is loaded or cleared only when something is about to use it, and stored only if
// something wrote to it. Sets of targets have a bit for each.
class TileTargets {
 public:
  void begin(Tile& tile, const TileVisit& visit);
  bool are_open(uint32_t targets) const { return (targets & ~opened_) == 0; }
  // With `is_overdrawn`, no pixel will depend on what it held before.
  void open(uint32_t targets, bool is_overdrawn = false) {
    for_each_bit(targets & ~opened_, [&](uint32_t index) { open_one(index, is_overdrawn); });
  }
  void note_written(uint32_t targets) { written_ |= targets; }
  void end();

 private:
  void open_one(uint32_t index, bool is_overdrawn);
  void clear_attachment(uint32_t index);
  TileTarget own_memory(uint32_t index, const Surface& surface);
  void resolve(const Tile& tile, uint32_t target);

  bool clears(const Target& target) const {
    return visit_.is_first && target.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
  }
  bool stores(const Target& target) const { return !visit_.is_last || target.store; }
  bool is_drawn_in_place(const Target& target) const {
    const bool loads = !visit_.is_first || target.load == VK_ATTACHMENT_LOAD_OP_LOAD;
    return target.surface.tiled && (loads || stores(target));
  }
  ClearedTiles::Record* record_of(const Target& target) const;

  Tile* tile_ = nullptr;
  TileVisit visit_;
  uint32_t opened_ = 0;
  uint32_t written_ = 0;
  std::array<AlignedBytes, kTargetCount + 1> memory_;  // The last is for resolving.
};

SCORIA_TIER_END
