// The fragments of a tile that await shading, a cell at a time and in submission order.
//
// Deferring them is what removes hidden surfaces: early tests have run by the time a fragment is
// listed, so one walk backwards finds the samples that a later opaque fragment will overwrite.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/tiles/fragment_plan.hpp"
#include "rasterizer/tiles/tile.hpp"

namespace scoria::raster {

struct FragmentList {
  static constexpr uint32_t kCapacity = 4096;
  static constexpr uint32_t kMaxRuns = 512;

  // Consecutive fragments that are shaded alike.
  struct Run {
    const PrimitiveGroup* group;
    uint32_t begin;
    uint32_t end;
  };

  uint32_t size = 0;
  uint32_t run_count = 0;
  Run all_runs[kMaxRuns];
  // One more than the capacity, as a fragment is written before it is known to be wanted.
  const Primitive* primitives[kCapacity + 1];
  // The words of a Coverage lie apart, as the second is used only with more than four samples.
  using Coverages = uint64_t[2][kCapacity + 1];
  Coverages live;
  Coverages covered;  // Before any test. Only if multisampled.
  uint8_t cells[kCapacity + 1];

  std::span<const Run> runs() const { return {all_runs, run_count}; }
  bool has_room_for_primitive() const { return size + kTileCells <= kCapacity; }
  bool has_room_for_run() const { return run_count < kMaxRuns; }

  // Gives the fragments that were added since the last run to a group.
  void end_run(const PrimitiveGroup& group);
  // Gives true if opaque fragments cover all of `area`, in a pass without multisampling.
  bool remove_hidden(const Box& area);
  void clear() { size = run_count = 0; }

  static Coverage at(const Coverages& words, uint32_t index, uint32_t samples) {
    return join_words(words[0][index], samples > kSamplesInWord ? words[1][index] : 0);
  }

 private:
  // For one word, and the runs before `run`.
  void remove_hidden(uint64_t* words, uint32_t run, uint64_t occluded[kTileCells]);
};

}  // namespace scoria::raster
