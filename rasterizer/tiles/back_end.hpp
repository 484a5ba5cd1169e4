// One thread's back end: draws the binned primitives of a tile.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "rasterizer/binning/bins.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"
#include "rasterizer/tiles/tile.hpp"

namespace scoria::raster {

// A tile is visited more than once only if the pass is flushed before its end.
struct TileVisit {
  int32_t column = 0;
  int32_t row = 0;
  uint32_t layer = 0;
  bool is_first = true;  // Load operations apply.
  bool is_last = true;   // Resolves and store operations apply.
};

class BackEnd {
 public:
  virtual ~BackEnd() = default;

  // Primitives of other layers are passed over.
  virtual void draw_tile(const PassPlan& pass, const TileVisit& visit, BinReader& primitives) = 0;
};

SCORIA_DECLARE_PER_TIER(std::unique_ptr<BackEnd> make_back_end())

}  // namespace scoria::raster
