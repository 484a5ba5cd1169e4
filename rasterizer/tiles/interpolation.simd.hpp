// Evaluates a primitive's planes and varyings for the lanes of a batch.
//
// The lanes come from 1, 4 or 16 primitives. Only the loads differ between these, never the
// arithmetic, so a pixel does not depend on how it was packed.
#pragma once

#include "rasterizer/geometry/varyings.hpp"
#include "rasterizer/tiles/depth.simd.hpp"

SCORIA_TIER_BEGIN

// A place in each lane's pixel, in sub-pixels from its centre.
struct PixelOffset {
  F32 x, y;
};

// The weights of vertices 1 and 2.
struct Weights {
  F32 linear[2];
  F32 perspective[2];
  F32 inverse_w;
};

SCORIA_INLINE PixelOffset centre_offset() { return {0.0F, 0.0F}; }

SCORIA_INLINE PixelOffset sample_offset(uint32_t sample) {
  return {static_cast<float>(kSampleX[sample]), static_cast<float>(kSampleY[sample])};
}

// The centre of a pixel that is covered whole or not at all, else its first covered sample.
SCORIA_INLINE PixelOffset centroid_offset(Coverage covered) {
  LaneMask partial = 0;
  for (uint32_t s = 0; s < kMaxSamples; ++s) partial |= ~lanes_of_sample(covered, s);
  PixelOffset offset = centre_offset();
  for (uint32_t s = kMaxSamples; s-- != 0;) {
    const Mask here = to_mask(lanes_of_sample(covered, s) & partial);
    offset = {select(here, sample_offset(s).x, offset.x),
              select(here, sample_offset(s).y, offset.y)};
  }
  return offset;
}

template <uint32_t kPrimitives>
class Interpolator {
 public:
  // x and y are framebuffer pixels.
  SCORIA_INLINE Interpolator(const Primitive* const* primitives, I32 x, I32 y)
      : primitives_(primitives) {
    const Columns origin = row_at(offsetof(Primitive, origin_x));
    dx_ = to_float((x << kSubpixelBits) + kPixelCentre - origin[0].as<int32_t>());
    dy_ = to_float((y << kSubpixelBits) + kPixelCentre - origin[1].as<int32_t>());
  }

  SCORIA_INLINE I32 tags() const {
    return row_at(offsetof(Primitive, origin_x))[3].template as<int32_t>();
  }
  SCORIA_INLINE F32 ids() const { return row_at(offsetof(Primitive, inverse_w))[3]; }

  // At the centre, unless a sample is given.
  SCORIA_INLINE F32 depth(uint32_t sample = kMaxSamples) const {
    const Columns slopes = row_at(offsetof(Primitive, z_per_x));
    const F32 z =
        depth_at_centre(row_at(offsetof(Primitive, origin_x))[2], slopes[0], slopes[1], dx_, dy_);
    return sample < kMaxSamples ? z + depth_step_to_sample(slopes[0], slopes[1], sample) : z;
  }

  SCORIA_INLINE Weights weights() const { return weights_at(dx_, dy_); }
  SCORIA_INLINE Weights weights(const PixelOffset& offset) const {
    return weights_at(dx_ + offset.x, dy_ + offset.y);
  }

  // Four varyings.
  SCORIA_INLINE Columns interpolate(uint32_t row, F32 weight1, F32 weight2) const {
    Columns corner[3];
    SCORIA_UNROLL for (uint32_t k = 0; k < 3; ++k) {
      corner[k] =
          load_rows<kPrimitives>([&](uint32_t i) { return primitives_[i]->varyings[k] + row; });
    }
    Columns result;
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      const F32 first = corner[0][c];
      result.column[c] =
          mul_add(corner[2][c] - first, weight2, mul_add(corner[1][c] - first, weight1, first));
    }
    return result;
  }

  SCORIA_INLINE Columns flat(uint32_t row) const {
    return load_rows<kPrimitives>([&](uint32_t i) { return primitives_[i]->flat_varyings + row; });
  }

  SCORIA_INLINE void store_group(const VaryingLayout& layout, VaryingGroup group,
                                 const Weights& weights, Register* inputs) const {
    const bool linear = group.interpolation == Interpolation::kLinear;
    const F32 weight1 = linear ? weights.linear[0] : weights.perspective[0];
    const F32 weight2 = linear ? weights.linear[1] : weights.perspective[1];
    const uint32_t end = group.first + group.count;
    for (uint32_t i = group.first; i < end; i += 4) {
      const Columns values = group.interpolation == Interpolation::kFlat
                                 ? flat(i / 4)
                                 : interpolate(i / 4, weight1, weight2);
      const uint8_t* slots = &layout.slots[i];
      values[0].store(inputs[slots[0]]);
      values[1].store(inputs[slots[1]]);
      if (i + 2 >= end) break;
      values[2].store(inputs[slots[2]]);
      values[3].store(inputs[slots[3]]);
    }
  }

 private:
  SCORIA_INLINE Columns row_at(size_t offset) const {
    return load_rows<kPrimitives>(
        [&](uint32_t i) { return reinterpret_cast<const std::byte*>(primitives_[i]) + offset; });
  }

  SCORIA_INLINE Weights weights_at(F32 dx, F32 dy) const {
    const Columns slopes = row_at(offsetof(Primitive, b1_per_x));
    const F32 b1 = mul_add(slopes[0], dx, slopes[1] * dy);
    const F32 b2 = mul_add(slopes[2], dx, slopes[3] * dy);
    // Dividing by one changes nothing, and 2D drawing is common enough to skip it.
    if (const float* w = primitives_[0]->inverse_w;
        kPrimitives == 1 && w[0] == 1 && w[1] == 1 && w[2] == 1) {
      return {{b1, b2}, {b1, b2}, 1.0F};
    }
    const Columns corner = row_at(offsetof(Primitive, inverse_w));
    const F32 inverse_w =
        mul_add(corner[2] - corner[0], b2, mul_add(corner[1] - corner[0], b1, corner[0]));
    const F32 w = 1.0F / inverse_w;
    return {{b1, b2}, {b1 * corner[1] * w, b2 * corner[2] * w}, inverse_w};
  }

  const Primitive* const* primitives_;
  F32 dx_;
  F32 dy_;
};

SCORIA_TIER_END
