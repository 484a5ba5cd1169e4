// Boxes for building, four floats at a time. The fourth means nothing.
#pragma once

#include <cstdint>

#include "rasterizer/rays/structure.hpp"
#include "rasterizer/simd/block.hpp"

namespace scoria::raster {

inline FloatBlock all_four(float value) { return FloatBlock{value, value, value, value}; }
// These give their second operand for a NaN.
inline FloatBlock least(FloatBlock a, FloatBlock b) { return a < b ? a : b; }
inline FloatBlock most(FloatBlock a, FloatBlock b) { return a > b ? a : b; }

struct Extent {
  FloatBlock low = all_four(Bounds::kFar);
  FloatBlock high = all_four(-Bounds::kFar);

  static Extent of(const Bounds& b) {
    return {FloatBlock{b.low[0], b.low[1], b.low[2]}, FloatBlock{b.high[0], b.high[1], b.high[2]}};
  }
  Bounds bounds() const { return {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}}; }

  void add(const Extent& other) {
    low = least(other.low, low);
    high = most(other.high, high);
  }
  void add(FloatBlock point) { add({point, point}); }

  bool is_empty() const { return !(low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2]); }
  FloatBlock twice_centre() const { return low + high; }
  float half_area() const {
    const FloatBlock size = most(high - low, FloatBlock{});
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
      return FloatBlock{node.planes[0][i][slot], node.planes[1][i][slot], node.planes[2][i][slot]};
    };
    whole.add({side(0), side(1)});
  }
  return whole;
}

}  // namespace scoria::raster
