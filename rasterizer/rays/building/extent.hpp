// Boxes for building, four floats at a time. The fourth means nothing.
#pragma once

#include <cstdint>

#include "rasterizer/rays/structure.hpp"

namespace scoria::raster {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));

inline Float4 all_four(float value) { return Float4{value, value, value, value}; }
// These give their second operand for a NaN.
inline Float4 least(Float4 a, Float4 b) { return a < b ? a : b; }
inline Float4 most(Float4 a, Float4 b) { return a > b ? a : b; }

struct Extent {
  Float4 low = all_four(Bounds::kFar);
  Float4 high = all_four(-Bounds::kFar);

  static Extent of(const Bounds& b) {
    return {Float4{b.low[0], b.low[1], b.low[2]}, Float4{b.high[0], b.high[1], b.high[2]}};
  }
  Bounds bounds() const { return {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}}; }

  void add(const Extent& other) {
    low = least(other.low, low);
    high = most(other.high, high);
  }
  void add(Float4 point) { add({point, point}); }

  bool is_empty() const { return !(low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2]); }
  Float4 twice_centre() const { return low + high; }
  float half_area() const {
    const Float4 size = most(high - low, Float4{});
    return size[0] * (size[1] + size[2]) + size[1] * size[2];
  }
};

inline void set_child_extent(Node& node, uint32_t slot, const Extent& extent) {
  for (uint32_t axis = 0; axis < 3; ++axis) {
    node.planes[axis][0][slot] = extent.low[axis];
    node.planes[axis][1][slot] = extent.high[axis];
  }
}

inline Extent extent_of(const Node& node) {
  Extent whole;
  for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
    const auto side = [&](uint32_t i) {
      return Float4{node.planes[0][i][slot], node.planes[1][i][slot], node.planes[2][i][slot]};
    };
    whole.add({side(0), side(1)});
  }
  return whole;
}

}  // namespace scoria::raster
