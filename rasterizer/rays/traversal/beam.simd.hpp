// Bounds on all the rays of a packet, which rule out most of a node's children at once: interval
// arithmetic, as in Boulos, Wald and Shirley, "Geometric and Arithmetic Culling Methods for Entire
// Ray Packets" (2006). Rounding keeps order, so no box that a ray would enter is ever ruled out.
#pragma once

#include "rasterizer/rays/structure.hpp"
#include "rasterizer/rays/traversal/frame.simd.hpp"
#include "rasterizer/simd/octets.simd.hpp"

SCORIA_TIER_BEGIN

class Beam {
 public:
  SCORIA_INLINE void assign(const Frame& frame, uint32_t octant, const Register& t_max,
                            LaneMask lanes) {
    const Mask mask = to_mask(lanes);
    const auto least = [&](const Register& values) {
      return least_lane(select(mask, F32(values), Bounds::kFar));
    };
    const auto most = [&](const Register& values) {
      return most_lane(select(mask, F32(values), -Bounds::kFar));
    };
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      const float low = least(frame.origin[axis]);
      const float high = most(frame.origin[axis]);
      axes_[axis] =
          (octant >> axis & 1) != 0
              ? Axis{low, high, most(frame.near_scale[axis]), least(frame.far_scale[axis])}
              : Axis{high, low, least(frame.near_scale[axis]), most(frame.far_scale[axis])};
    }
    t_max_ = most(t_max);
  }

  // A bit for each slot that some ray may enter. The functions give an axis's planes.
  template <class Near, class Far>
  SCORIA_INLINE uint32_t reaches(Near near, Far far) const {
    F8 enters = -Bounds::kFar;
    F8 leaves = t_max_;
    SCORIA_UNROLL for (uint32_t i = 0; i < 3; ++i) {
      const Axis& axis = axes_[i];
      const F8 to_near = near(i) - axis.leading_origin;
      const F8 to_far = far(i) - axis.trailing_origin;
      enters = max(min(to_near * axis.small_scale, to_near * axis.large_scale), enters);
      leaves = min(max(to_far * axis.small_scale, to_far * axis.large_scale), leaves);
    }
    return to_bits((enters <= leaves) & (F8(0.0F) <= leaves));
  }

 private:
  struct Axis {
    float leading_origin;
    float trailing_origin;
    float small_scale;  // In magnitude.
    float large_scale;
  };

  Axis axes_[3];
  float t_max_;
};

SCORIA_TIER_END
