#include "rasterizer/tiles/coverage/tile_edges.hpp"

#include <cstdlib>

namespace scoria::raster {

bool TileEdges::assign(const Primitive& primitive, int32_t tile_x, int32_t tile_y, const Box& box,
                       const SamplePattern& pattern, uint32_t samples) {
  const int64_t centre_x = tile_x * kSubpixels + kPixelCentre - primitive.origin_x;
  const int64_t centre_y = tile_y * kSubpixels + kPixelCentre - primitive.origin_y;
  const bool smooth = (primitive.tag & tag::kSmooth) != 0;
  const bool at_centres = samples == 1 || smooth || primitive.shape() == Shape::kBand;

  // The edge through (x, y) that runs along (dx, dy), with the inside to its right.
  const auto add = [&](int64_t x, int64_t y, int64_t dx, int64_t dy) {
    const bool top_left = dy < 0 || (dy == 0 && dx > 0);
    // A smooth edge has the pixels whose innermost corner is strictly inside it.
    const int64_t bias = smooth     ? (std::abs(dx) + std::abs(dy)) * kPixelCentre - 1
                         : top_left ? 0
                                    : -1;
    const int64_t at_centre = dx * (centre_y - y) - dy * (centre_x - x) + bias;
    // Pixels are whole multiples of 256 apart, so the low bits never change a sign.
    int64_t at_sample[kMaxSamples];
    int64_t least = at_centre >> kSubpixelBits;
    int64_t most = least;
    for (uint32_t s = 0; s < kMaxSamples; ++s) at_sample[s] = least;
    for (uint32_t s = 0; s < samples && !at_centres; ++s) {
      at_sample[s] = (at_centre + dx * pattern.y[s] - dy * pattern.x[s]) >> kSubpixelBits;
      least = std::min(least, at_sample[s]);
      most = std::max(most, at_sample[s]);
    }

    const auto [least_x, most_x] = std::minmax({-dy * box.left, -dy * box.right});
    const auto [least_y, most_y] = std::minmax({dx * box.top, dx * box.bottom});
    if (most + most_x + most_y < 0) return false;
    if (least + least_x + least_y >= 0) return true;

    Edge& added = edge[count++];
    added.per_x = static_cast<int32_t>(-dy);
    added.per_y = static_cast<int32_t>(dx);
    for (uint32_t s = 0; s < kMaxSamples; ++s)
      added.at_sample[s] = static_cast<int32_t>(at_sample[s]);
    added.cell_least =
        static_cast<int32_t>(least) + 3 * (std::min(added.per_x, 0) + std::min(added.per_y, 0));
    added.cell_most =
        static_cast<int32_t>(most) + 3 * (std::max(added.per_x, 0) + std::max(added.per_y, 0));
    return true;
  };

  const auto [x1, y1, x2, y2] = primitive.sides;
  count = 0;
  if (!add(0, 0, x1, y1)) return false;
  if (primitive.shape() == Shape::kTriangle) {
    return add(x1, y1, x2 - x1, y2 - y1) && add(0, 0, -x2, -y2);
  }
  if (!add(x2, y2, -x1, -y1)) return false;
  return primitive.shape() == Shape::kBand || (add(x1, y1, x2, y2) && add(0, 0, -x2, -y2));
}

}  // namespace scoria::raster
