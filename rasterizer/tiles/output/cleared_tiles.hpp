// Which tiles of an attachment are known to hold nothing but a clear value. Most of a shadow map,
// and the background of a scene, stay so from frame to frame, and clearing them again is skipped.
//
// The memory itself is always up to date, so readers need not know of this.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "common/arithmetic.hpp"
#include "rasterizer/geometry/setup/primitive.hpp"

namespace scoria::raster {

// A texel, repeated. Every attachment format has a size that divides 16.
using ClearPattern = Row;

class ClearedTiles {
 public:
  // Only the thread that draws a tile uses its record.
  struct Record {
    ClearPattern pattern = {};
    uint64_t era = 0;  // It counts only in that era, of which zero is none.
  };

  static uint64_t count_for(uint32_t width, uint32_t height, uint32_t layers) {
    return uint64_t{tiles_along(width)} * tiles_along(height) * layers;
  }

  ClearedTiles(uint32_t width, uint32_t height, uint32_t layers)
      : columns_(tiles_along(width)),
        rows_(tiles_along(height)),
        records_(count_for(width, height, layers)) {}

  // For when something other than a pass's tiles writes to the image.
  void forget() { ++era_; }
  // For when something may write to it unseen, from now on.
  void retire() { is_retired_ = true; }

  // Zero once it is retired.
  uint64_t era() const { return is_retired_ ? 0 : era_.load(); }

  Record& record(uint32_t column, uint32_t row, uint32_t layer) {
    return records_[(size_t{layer} * rows_ + row) * columns_ + column];
  }

 private:
  static uint32_t tiles_along(uint32_t texels) { return divide_up(texels, uint32_t{kTileSize}); }

  uint32_t columns_;
  uint32_t rows_;
  std::vector<Record> records_;
  std::atomic<uint64_t> era_ = 1;
  std::atomic<bool> is_retired_ = false;
};

}  // namespace scoria::raster
