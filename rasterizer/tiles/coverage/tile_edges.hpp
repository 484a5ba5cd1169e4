// The edge functions of a large primitive, narrowed from 64 bits to 32 for one tile.
#pragma once

#include <cstdint>

#include "rasterizer/geometry/setup/primitive.hpp"
#include "rasterizer/tiles/samples.hpp"

namespace scoria::raster {

struct TileEdges {
  static constexpr uint32_t kMaxCount = 4;

  // Sample s of the tile's pixel (x, y) is inside if per_x * x + per_y * y + at_sample[s] >= 0.
  struct Edge {
    int32_t per_x;
    int32_t per_y;
    int32_t at_sample[kMaxSamples];
    int32_t cell_least;  // Over the samples of the tile's first cell.
    int32_t cell_most;
  };

  uint32_t count = 0;
  Edge edge[kMaxCount];

  // Keeps the edges that cross `box`, which is in the tile's pixels. False if it is all outside.
  bool assign(const Primitive& primitive, int32_t tile_x, int32_t tile_y, const Box& box,
              const SamplePattern& pattern, uint32_t samples);
};

}  // namespace scoria::raster
