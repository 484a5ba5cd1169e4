// How much of a pixel a smooth line covers. A line is where two strips cross, one along it and one
// across it. The share of the pixel in each strip is exact, and so is their product wherever only
// one strip's edges cross the pixel.
#pragma once

#include "rasterizer/tiles/output/texel_access.simd.hpp"

SCORIA_TIER_BEGIN

// Seen along a unit normal, a pixel's area is spread as a trapezoid: it rises over the normal's
// lesser component, and is as wide at half height as the greater one.
class PixelProfile {
 public:
  SCORIA_INLINE PixelProfile(F32 normal_x, F32 normal_y)
      : ramp_(min(abs(normal_x), abs(normal_y))), width_(max(abs(normal_x), abs(normal_y))) {}

  // The share of the pixel that is less than `distance` pixels beyond its centre.
  SCORIA_INLINE F32 share_before(F32 distance) const {
    const F32 from_corner = max((width_ + ramp_) * 0.5F - abs(distance), 0.0F);
    const F32 corner = select(from_corner < ramp_, from_corner * from_corner / (ramp_ + ramp_),
                              from_corner - ramp_ * 0.5F) /
                       width_;
    return select(distance > 0.0F, 1.0F - corner, corner);
  }

 private:
  F32 ramp_;
  F32 width_;
};

// The strip runs along `side` through the origin, and reaches as far as `other`.
SCORIA_INLINE F32 share_in_strip(const FromOrigin& side, const FromOrigin& other,
                                 const FromOrigin& centres) {
  const F32 length = sqrt(side.x * side.x + side.y * side.y);
  const F32 normal_x = -side.y / length;
  const F32 normal_y = side.x / length;
  const auto distance = [&](const FromOrigin& point) {
    return (point.x * normal_x + point.y * normal_y) * (1.0F / kSubpixels);
  };
  const PixelProfile pixel(normal_x, normal_y);
  return abs(pixel.share_before(distance(other) - distance(centres)) -
             pixel.share_before(-distance(centres)));
}

// `sides` has each lane's Primitive::Sides.
SCORIA_INLINE F32 share_in_line(const Columns& sides, const FromOrigin& centres) {
  const auto side = [&](uint32_t k) -> FromOrigin {
    return {to_float(sides[2 * k].as<int32_t>()), to_float(sides[2 * k + 1].as<int32_t>())};
  };
  return share_in_strip(side(0), side(1), centres) * share_in_strip(side(1), side(0), centres);
}

SCORIA_TIER_END
