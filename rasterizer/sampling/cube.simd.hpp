// Between directions and the faces of a cube: Vulkan, "Cube Map Face Selection".
#pragma once

#include "rasterizer/sampling/detail.simd.hpp"

SCORIA_TIER_BEGIN

struct FaceVector {
  F32 s;
  F32 t;
  F32 major;  // Along the face's outward normal.
};

class CubeFace {
 public:
  // The face that a direction points at.
  SCORIA_INLINE explicit CubeFace(const F32 direction[3]) {
    const F32 x = abs(direction[0]);
    const F32 y = abs(direction[1]);
    on_z_ = abs(direction[2]) >= max(x, y);
    on_y_ = ~on_z_ & (y >= x);
    negative_ = select(on_z_, direction[2], select(on_y_, direction[1], direction[0])) < 0.0F;
  }

  SCORIA_INLINE explicit CubeFace(I32 index)
      : on_y_((index >> 1) == 1), on_z_((index >> 1) == 2), negative_((index & 1) == 1) {}

  SCORIA_INLINE I32 index() const {
    return select(on_z_, 4, select(on_y_, I32(2), 0)) + select(negative_, I32(1), 0);
  }

  SCORIA_INLINE FaceVector to_face(const F32 v[3]) const {
    return {select(on_y_, v[0], flip(select(on_z_, v[0], -v[2]))), select(on_y_, flip(v[2]), -v[1]),
            flip(select(on_z_, v[2], select(on_y_, v[1], v[0])))};
  }

  SCORIA_INLINE void to_direction(const FaceVector& v, F32 direction[3]) const {
    direction[0] = select(on_y_, v.s, flip(select(on_z_, v.s, v.major)));
    direction[1] = select(on_y_, flip(v.major), -v.t);
    direction[2] = flip(select(on_z_, v.major, select(on_y_, v.t, -v.s)));
  }

 private:
  SCORIA_INLINE F32 flip(F32 value) const { return select(negative_, -value, value); }

  Mask on_y_;
  Mask on_z_;
  Mask negative_;
};

// Where a request's directions meet a cube.
class CubePlace {
 public:
  template <uint32_t kCount = kParts>
  SCORIA_INLINE CubePlace(const Texture& texture, const TexelRequest& request,
                          Slice<kCount> slice = {})
      : direction_{slice.floats(request.coordinate[0]), slice.floats(request.coordinate[1]),
                   slice.floats(request.coordinate[2])},
        face_(direction_),
        on_face_(face_.to_face(direction_)),
        scale_(0.5F / on_face_.major) {
    u = clamp(mul_add(on_face_.s, scale_, 0.5F), 0.0F, 1.0F);
    v = clamp(mul_add(on_face_.t, scale_, 0.5F), 0.0F, 1.0F);
    layer = face_.index();
    if (const uint32_t cubes = texture.levels[0].slices / 6; cubes > 1) {
      layer += nearest_layer(slice.floats(request.coordinate[3]), cubes) * 6;
    }
  }

  // How u and v change along x or y, by the quotient rule. A cube's level differs from lane to lane
  // anyway, so it takes fine derivatives, and matches textureGrad's exactly.
  template <uint32_t kCount = kParts>
  SCORIA_INLINE void find_gradient(const TexelRequest& request, bool is_given, uint32_t along,
                                   F32 gradient[2], Slice<kCount> slice = {}) const {
    F32 step[3];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      step[axis] = is_given ? slice.floats(along == 0 ? request.ddx[axis] : request.ddy[axis])
                            : fine_derivative(direction_[axis], along);
    }
    project(face_.to_face(step), gradient);
  }

  // The same in fewer steps, if each quad is on one face.
  SCORIA_INLINE void find_gradient_on_face(uint32_t along, F32 gradient[2]) const {
    project({fine_derivative(on_face_.s, along), fine_derivative(on_face_.t, along),
             fine_derivative(on_face_.major, along)},
            gradient);
  }

  F32 u;
  F32 v;
  I32 layer;

 private:
  SCORIA_INLINE void project(const FaceVector& change, F32 gradient[2]) const {
    const F32 growth = change.major * (scale_ + scale_);
    gradient[0] = (change.s - on_face_.s * growth) * scale_;
    gradient[1] = (change.t - on_face_.t * growth) * scale_;
  }

  F32 direction_[3];
  CubeFace face_;
  FaceVector on_face_;
  F32 scale_;
};

// A texel one step beyond an edge of its face becomes the texel on the other side of that edge.
// Texels within the face stay. Measured in half texels from the cube's centre, all is exact.
SCORIA_INLINE void fold_over_edge(F32 size, I32& face, F32& x, F32& y) {
  const F32 s = x + x + 1.0F - size;
  const F32 t = y + y + 1.0F - size;
  const Mask beyond = max(abs(s), abs(t)) > size;
  F32 direction[3];
  CubeFace(face).to_direction(
      {clamp(s, -size, size), clamp(t, -size, size), select(beyond, size - 1.0F, size)}, direction);
  const CubeFace next(direction);
  const FaceVector folded = next.to_face(direction);
  face = next.index();
  x = (folded.s + size - 1.0F) * 0.5F;
  y = (folded.t + size - 1.0F) * 0.5F;
}

// The layer of a texel in the `crossing` lanes, which lie beyond one edge; x and y move there too.
SCORIA_INLINE I32 cross_edge(Mask crossing, F32 size, I32 layer, F32& x, F32& y) {
  const I32 first_face = truncate_to_int((to_float(layer) + 0.5F) * (1.0F / 6)) * 6;
  I32 face = layer - first_face;
  F32 folded_x = x;
  F32 folded_y = y;
  fold_over_edge(size, face, folded_x, folded_y);
  x = select(crossing, folded_x, x);
  y = select(crossing, folded_y, y);
  return select(crossing, first_face + face, layer);
}

SCORIA_TIER_END
