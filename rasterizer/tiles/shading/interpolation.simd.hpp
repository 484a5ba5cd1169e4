// Evaluates a primitive's planes and varyings for the lanes of a batch.
//
// The lanes come from 1, 4 or 16 primitives. Only the loads differ between these, never the
// arithmetic, so a pixel does not depend on how it was packed.
#pragma once

#include "common/abi/shader_abi.hpp"
#include "rasterizer/geometry/setup/varyings.hpp"
#include "rasterizer/tiles/coverage/depth.simd.hpp"
#include "rasterizer/tiles/shading/smooth_lines.simd.hpp"

SCORIA_TIER_BEGIN

// Framebuffer pixels.
struct LanePixels {
  I32 x, y;
};

SCORIA_INLINE LanePixels pixels_of(const Tile& tile, const Placement& place) {
  const I32 pixels = place.form == Placement::Form::kCell
                         ? I32::iota() + static_cast<int32_t>(place.cell * kLanes)
                         : I32(*place.pixels);
  return {lane_x(pixels) + (pixels >> 2 & 0x3c) + tile.x,
          lane_y(pixels) + (pixels >> 6 & 0x3c) + tile.y};
}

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

SCORIA_INLINE PixelOffset sample_offset(const SamplePattern& pattern, uint32_t sample) {
  return {pattern.float_x.f[sample], pattern.float_y.f[sample]};
}

// The centre of a pixel that is covered whole or not at all, else its first covered sample.
SCORIA_INLINE PixelOffset centroid_offset(const SamplePattern& pattern, Coverage covered) {
  LaneMask partial = 0;
  for (uint32_t s = 0; s < pattern.count; ++s) partial |= ~lanes_of_sample(covered, s);
  PixelOffset offset = centre_offset();
  for (uint32_t s = pattern.count; s-- != 0;) {
    const Mask here = to_mask(lanes_of_sample(covered, s) & partial);
    offset = {select(here, sample_offset(pattern, s).x, offset.x),
              select(here, sample_offset(pattern, s).y, offset.y)};
  }
  return offset;
}

template <uint32_t kPrimitives>
class Interpolator {
 public:
  SCORIA_INLINE Interpolator(const Primitive* const* primitives, const FromOrigin& centres)
      : primitives_(primitives), centres_(centres) {}

  SCORIA_INLINE Interpolator(const Primitive* const* primitives, const Tile& tile,
                             const Placement& place)
      : primitives_(primitives), centres_(centres_of(tile, place)) {}

  SCORIA_INLINE I32 tags() const {
    return row_at(offsetof(Primitive, origin_x))[3].template as<int32_t>();
  }
  SCORIA_INLINE F32 ids() const { return row_at(offsetof(Primitive, inverse_w))[3]; }

  // One for anything but a smooth line.
  SCORIA_INLINE F32 covered_share() const {
    return select((tags() & tag::kSmooth) != 0,
                  share_in_line(row_at(offsetof(Primitive, sides)), centres_), 1.0F);
  }

  SCORIA_INLINE F32 depth() const {
    const Columns slopes = row_at(offsetof(Primitive, z_per_x));
    return depth_at_centre(row_at(offsetof(Primitive, origin_x))[2], slopes[0], slopes[1],
                           centres_);
  }
  SCORIA_INLINE F32 depth(const PixelOffset& offset) const {
    const Columns slopes = row_at(offsetof(Primitive, z_per_x));
    return depth() + depth_step(slopes[0], slopes[1], offset.x, offset.y);
  }

  SCORIA_INLINE Weights weights() const { return weights_at(centres_.x, centres_.y); }
  SCORIA_INLINE Weights weights(const PixelOffset& offset) const {
    return weights_at(centres_.x + offset.x, centres_.y + offset.y);
  }

  // Four varyings.
  SCORIA_INLINE Columns interpolate(uint32_t row, F32 weight1, F32 weight2) const {
    const auto corner = [&](uint32_t k, uint32_t i) { return primitives_[i]->varyings[k] + row; };
    if constexpr (kPrimitives == 1) {
      // From memory a broadcast is only a load; the empty assembly keeps the differences there.
      Row steps[2];
      for (uint32_t k = 0; k < 2; ++k) {
        store_block(&steps[k], load_block<FloatBlock>(corner(k + 1, 0)) -
                                   load_block<FloatBlock>(corner(0, 0)));
      }
      asm("" : "+m"(steps));
      Columns result;
      SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
        result.column[c] =
            mul_add(steps[1].f[c], weight2, mul_add(steps[0].f[c], weight1, corner(0, 0)->f[c]));
      }
      return result;
    } else if constexpr (kPrimitives == 4) {
      const auto rows = [&](uint32_t k) {
        return load_quads(corner(k, 0), corner(k, 1), corner(k, 2), corner(k, 3));
      };
      const F32 first = rows(0);
      const Columns base = spread_quads(first);
      const Columns step1 = spread_quads(rows(1) - first);
      const Columns step2 = spread_quads(rows(2) - first);
      Columns result;
      SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
        result.column[c] = mul_add(step2[c], weight2, mul_add(step1[c], weight1, base[c]));
      }
      return result;
    } else {
      // Rows are mixed as they lie, so that only the results need transposing.
      const Columns weights1 = spread_quads(weight1);
      const Columns weights2 = spread_quads(weight2);
      F32 mixed[4];
      SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) {
        const auto rows = [&](uint32_t k) {
          return load_quads(corner(k, i), corner(k, i + 4), corner(k, i + 8), corner(k, i + 12));
        };
        const F32 first = rows(0);
        mixed[i] =
            mul_add(rows(2) - first, weights2[i], mul_add(rows(1) - first, weights1[i], first));
      }
      return transposed(mixed[0], mixed[1], mixed[2], mixed[3]);
    }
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

  SCORIA_INLINE FromOrigin centres_of(const Tile& tile, const Placement& place) const {
    if (kPrimitives == 1)
      return FromOrigin::of_first_cell(*primitives_[0], tile.x, tile.y).at_cell(place.cell);
    const Columns origin = row_at(offsetof(Primitive, origin_x));
    const LanePixels pixels = pixels_of(tile, place);
    return {to_float((pixels.x << kSubpixelBits) + kPixelCentre - origin[0].as<int32_t>()),
            to_float((pixels.y << kSubpixelBits) + kPixelCentre - origin[1].as<int32_t>())};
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
  FromOrigin centres_;
};

// One primitive's varyings in several cells, so that each is loaded once for all of them.
template <size_t kCount>
SCORIA_INLINE void store_span(const Primitive& shared, const Tile& tile, const uint8_t* cells,
                              const VaryingLayout& layout, VaryingGroup group,
                              GraphicsBatch (&batches)[kCount]) {
  const Primitive primitive = shared;
  const Primitive* const address = &primitive;
  const FromOrigin first_cell = FromOrigin::of_first_cell(primitive, tile.x, tile.y);
  F32 weights[kCount][2];
  SCORIA_UNROLL for (size_t k = 0; k < kCount; ++k) {
    const Weights all = Interpolator<1>(&address, first_cell.at_cell(cells[k])).weights();
    const bool linear = group.interpolation == Interpolation::kLinear;
    for (uint32_t i = 0; i < 2; ++i) weights[k][i] = linear ? all.linear[i] : all.perspective[i];
  }
  for (uint32_t i = group.first; i < group.first + group.count; ++i) {
    const uint32_t index = layout.slots[i];
    const auto value = [i](const Row* rows) { return rows[i / 4].f[i % 4]; };
    if (group.interpolation == Interpolation::kFlat) {
      const F32 flat = value(primitive.flat_varyings);
      SCORIA_UNROLL for (size_t k = 0; k < kCount; ++k) flat.store(batches[k].in[index]);
      continue;
    }
    const F32 first = value(primitive.varyings[0]);
    const F32 step1 = value(primitive.varyings[1]) - first;
    const F32 step2 = value(primitive.varyings[2]) - first;
    SCORIA_UNROLL for (size_t k = 0; k < kCount; ++k) {
      mul_add(step2, weights[k][1], mul_add(step1, weights[k][0], first))
          .store(batches[k].in[index]);
    }
  }
}

SCORIA_TIER_END
