// Sixteen rays in the space of one tree, with what the box and triangle tests derive from them.
// Nothing in traversal is fused, so the baseline tier finds the same hits too.
#pragma once

#include <array>

#include "rasterizer/simd/blocks.simd.hpp"
#include "rasterizer/simd/vector.simd.hpp"

SCORIA_TIER_BEGIN

using Point = std::array<F32, 3>;

struct Frame {
  Register origin[3];
  // The inverse of the direction, a little less and a little more, so that rounding never takes a
  // ray past a box: Ize, "Robust BVH Ray Traversal" (2013).
  Register near_scale[3];
  Register far_scale[3];
  // For the two axes after the longest, the direction over the longest; then one over that.
  Register shear[3];
  // The octant, and eight times the longest axis. Rays that agree in it may travel as a packet.
  Register heading;
  LaneMask valid;  // Without rays that are not finite or have no direction.

  // The world has no triangles, so its rays need no shear and no longest axis.
  template <bool kHasTriangles>
  SCORIA_INLINE void assign(const Point& from, const Point& direction) {
    constexpr float kLeast = 0x1p-100F;
    constexpr float kSlack = 0x1p-20F;
    U32 octant = 0;
    Point inverse;
    F32 zero_if_finite = 0;
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      const F32 length = max(abs(direction[axis]), kLeast);
      const Mask goes_down = direction[axis] < 0.0F;
      inverse[axis] = 1.0F / select(goes_down, -length, length);
      from[axis].store(origin[axis]);
      (inverse[axis] * (1 - kSlack)).store(near_scale[axis]);
      (inverse[axis] * (1 + kSlack)).store(far_scale[axis]);
      octant = octant | select(goes_down, U32(1U << axis), U32(0));
      zero_if_finite += from[axis] * 0.0F + direction[axis] * 0.0F;
    }
    const Point length = {abs(direction[0]), abs(direction[1]), abs(direction[2])};
    valid = to_bits((zero_if_finite == 0.0F) & (length[0] + length[1] + length[2] > 0.0F));
    if (!kHasTriangles) return octant.store(heading);

    const Mask is_z = length[2] >= max(length[0], length[1]);
    const Mask is_y = length[1] >= length[0];
    const auto after_longest = [&](const Point& v, uint32_t steps) {
      return select(is_z, v[(2 + steps) % 3], select(is_y, v[(1 + steps) % 3], v[steps % 3]));
    };
    const F32 scale = after_longest(inverse, 0);
    (after_longest(direction, 1) * scale).store(shear[0]);
    (after_longest(direction, 2) * scale).store(shear[1]);
    scale.store(shear[2]);
    (octant | select(is_z, U32(16), select(is_y, U32(8), U32(0)))).store(heading);
  }
};

// The axes in the order of Frame::shear.
SCORIA_INLINE std::array<uint32_t, 3> axes_of(uint32_t heading) {
  constexpr uint32_t kCycle[] = {0, 1, 2, 0, 1};
  const uint32_t longest = heading / 8;
  return {kCycle[longest + 1], kCycle[longest + 2], longest};
}

SCORIA_TIER_END
