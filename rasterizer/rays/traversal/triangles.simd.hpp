// The triangle test of Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013), with
// a rule for ties. A ray through an edge or a corner hits just one of the triangles that share it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/arithmetic.hpp"
#include "rasterizer/simd/blocks.simd.hpp"
#include "rasterizer/simd/octets.simd.hpp"

SCORIA_TIER_BEGIN

// Lanes are eight triangles for one ray, or sixteen rays for one triangle, to the same bits.
template <class V>
class TriangleTest {
 public:
  // Axes are in the order of Frame::shear; corner(i, axis) gives a coordinate.
  template <class Corner>
  SCORIA_INLINE TriangleTest(const V (&origin)[3], const V (&shear)[3], Corner corner,
                             uint32_t lanes) {
    SCORIA_UNROLL for (uint32_t i = 0; i < 3; ++i) {
      z_[i] = corner(i, 2) - origin[2];
      x_[i] = (corner(i, 0) - origin[0]) - shear[0] * z_[i];
      y_[i] = (corner(i, 1) - origin[1]) - shear[1] * z_[i];
    }
    // Rounding the products keeps their order, so a difference that is not zero has the true sign.
    weights_[0] = x_[2] * y_[1] - y_[2] * x_[1];
    weights_[1] = x_[0] * y_[2] - y_[0] * x_[2];
    weights_[2] = x_[1] * y_[0] - y_[1] * x_[0];
    const V zero = 0.0F;
    inside_ = lanes & to_bits((zero <= least_weight()) | (most_weight() <= zero));
    if (inside_ == 0) return;
    const uint32_t ties =
        inside_ & to_bits((weights_[0] == zero) | (weights_[1] == zero) | (weights_[2] == zero));
    if (ties != 0) [[unlikely]] {
      *this = with_ties_broken(*this, ties);
      inside_ &= to_bits((zero < least_weight()) | (most_weight() < zero));
    }
  }

  uint32_t inside() const { return inside_; }

  struct Hits {
    V t;
    V u;
    V v;
    uint32_t front_faces;
  };

  SCORIA_INLINE Hits hits(V depth_scale) const {
    const V sum = weights_[0] + weights_[1] + weights_[2];
    const V depth = weights_[0] * z_[0] + weights_[1] * z_[1] + weights_[2] * z_[2];
    const V zero = 0.0F;
    return {depth / sum * depth_scale, weights_[1] / sum, weights_[2] / sum,
            ~(to_bits(sum < zero) ^ to_bits(depth_scale < zero))};
  }

 private:
  SCORIA_INLINE V least_weight() const { return min(min(weights_[0], weights_[1]), weights_[2]); }
  SCORIA_INLINE V most_weight() const { return max(max(weights_[0], weights_[1]), weights_[2]); }

  // Products of floats are exact as doubles. A ray that is right on an edge moves a little along x,
  // and far less along y. Only an edge of no length keeps a weight of zero.
  [[gnu::noinline]] static TriangleTest with_ties_broken(TriangleTest test, uint32_t lanes) {
    float x[3][kLanes];
    float y[3][kLanes];
    float weights[3][kLanes];
    for (uint32_t i = 0; i < 3; ++i) {
      test.x_[i].store(x[i]);
      test.y_[i].store(y[i]);
      test.weights_[i].store(weights[i]);
    }
    for (uint32_t i = 0; i < 3; ++i) {
      const uint32_t p = (i + 2) % 3;
      const uint32_t q = (i + 1) % 3;
      for_each_bit(lanes, [&](uint32_t lane) {
        if (weights[i][lane] != 0) return;
        double side = double{x[p][lane]} * y[q][lane] - double{y[p][lane]} * x[q][lane];
        if (side == 0) side = double{y[p][lane]} - y[q][lane];
        if (side == 0) side = double{x[q][lane]} - x[p][lane];
        constexpr float kLeast = std::numeric_limits<float>::min();
        weights[i][lane] = side > 0 ? kLeast : side < 0 ? -kLeast : 0;
      });
      test.weights_[i] = V::load(weights[i]);
    }
    return test;
  }

  V x_[3];
  V y_[3];
  V z_[3];
  V weights_[3];  // Of the corners, not yet normalised.
  uint32_t inside_;
};

SCORIA_TIER_END
