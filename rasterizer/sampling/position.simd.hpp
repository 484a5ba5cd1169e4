// Where lanes lie on one level of a texture, under one address mode and a linear filter.
#pragma once

#include "rasterizer/sampling/edges.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/texels/squares.simd.hpp"

SCORIA_TIER_BEGIN

enum class Wrap { kRepeatPowerOfTwo, kRepeat, kClamp, kMirror, kBorder, kNextFace };

constexpr bool repeats(Wrap wrap) { return wrap <= Wrap::kRepeat; }
constexpr bool has_edges(Wrap wrap) { return wrap >= Wrap::kBorder; }

// In subtexels from the centre of the first texel, and not yet clamped.
struct Spot {
  F32 along[2];
};

// `x` and `y` are the first lane's, in subtexels from the centre of the first texel. It gives false
// unless all of the square's texels are on the plane, which all lanes must share.
SCORIA_INLINE bool describe_square(const Plane& plane, uint32_t texel_bytes, uint32_t x, uint32_t y,
                                   Footprint& footprint) {
  constexpr uint64_t kSquare = kCellSize * kSubtexels;
  const uint32_t extent = plane.extent.first();
  if (x + kSquare > (extent & 0xffff) * kSubtexels || y + kSquare > (extent >> 16) * kSubtexels) {
    return false;
  }
  const uint32_t row_pitch = plane.row_pitch.first();
  const uint32_t within = y / kSubtexels * row_pitch + x / kSubtexels * texel_bytes;
  footprint.access = Footprint::Access::kSquare;
  footprint.square = {plane.offset.first() + static_cast<int32_t>(within), row_pitch,
                      x % kSubtexels | y % kSubtexels << 16};
  return true;
}

// A plane, and what follows from it for every place on it.
template <Wrap kWrap>
class Grid {
 public:
  // Whether a step of the coordinates is the same step of the spot, wherever it starts.
  static constexpr bool kIsLinear = kWrap != Wrap::kRepeat && kWrap != Wrap::kMirror;

  SCORIA_INLINE Grid(const Plane& plane, uint32_t texel_bytes)
      : plane(plane),
        size{to_float(plane.width() << kSubtexelBits), to_float(plane.height() << kSubtexelBits)},
        last_{size[0] - float{kSubtexels}, size[1] - float{kSubtexels}},
        last_texel_(plane.extent - 0x00010001),
        fraction_bits_(repeats(kWrap) ? fraction_bits(plane.extent) : 0x00ff00ff),
        offsets_(texel_bytes, plane) {}

  // Under a mirror, there must be no offset.
  template <uint32_t kCount>
  SCORIA_INLINE Spot spot_of(Slice<kCount> slice, F32 u, F32 v, const Register* offsets) const {
    if (kWrap == Wrap::kMirror || offsets == nullptr) [[likely]] {
      return {{scaled(0, u, kFirstCentre), scaled(1, v, kFirstCentre)}};
    }
    const auto moved = [&](uint32_t axis, F32 coordinate) {
      const F32 offset = to_float(slice.template load<int32_t>(offsets[axis]) << kSubtexelBits);
      return kWrap == Wrap::kRepeat
                 ? scaled(axis, without_periods<1>(coordinate) + offset / size[axis], kFirstCentre)
                 : scaled(axis, coordinate, offset + kFirstCentre);
    };
    return {{moved(0, u), moved(1, v)}};
  }

  SCORIA_INLINE F32 clamped(const Spot& spot, uint32_t axis) const {
    return repeats(kWrap) ? spot.along[axis] : clamp(spot.along[axis], 0.0F, last_[axis]);
  }

  SCORIA_INLINE U32 subtexels(const Spot& spot, uint32_t axis) const {
    return round_to_int(clamped(spot, axis)).template as<uint32_t>();
  }

  SCORIA_INLINE Mask is_clamped(const Spot& spot) const {
    return (clamped(spot, 0) != spot.along[0]) | (clamped(spot, 1) != spot.along[1]);
  }

  SCORIA_INLINE Overhang overhang(const Spot& spot) const {
    return {plane,
            {round_to_int(clamped(spot, 0)), round_to_int(clamped(spot, 1))},
            {spot.along[0] - clamped(spot, 0), spot.along[1] - clamped(spot, 1)}};
  }

  // It stores their fractions too.
  template <uint32_t kCount>
  SCORIA_INLINE Corners find_corners(Slice<kCount> slice, const Spot& spot,
                                     Footprint& footprint) const {
    const U32 x = subtexels(spot, 0);
    const U32 y = subtexels(spot, 1);
    const U32 fractions = blend_halves(x, y << 16) & fraction_bits_;
    slice.store(fractions, footprint.fractions);
    const U32 first = texel_before(x, y);
    if (kWrap == Wrap::kRepeat) return wrapped_corners_from(first, fractions, plane.extent);
    const Corners corners = corners_from(first, fractions);
    if (kWrap != Wrap::kRepeatPowerOfTwo) return corners;
    return {corners.first & last_texel_, corners.second & last_texel_};
  }

  // For a texture in rows. A lane of the result is negative if it repeats or reaches an edge, and
  // so needs more than this.
  template <uint32_t kCount>
  SCORIA_INLINE I32 describe(Slice<kCount> slice, const Spot& spot, Footprint& footprint) const {
    const I32 steps =
        describe_pairs(slice, offsets_, find_corners(slice, spot, footprint), footprint);
    if (!repeats(kWrap)) return has_edges(kWrap) ? select(is_clamped(spot), I32(-1), 0) : 0;
    slice.store(steps, footprint.offsets[1]);
    return steps;
  }

  // As in post-processing. All lanes must be on one plane in rows.
  SCORIA_INLINE bool describe_as_square(const Spot& spot, uint32_t texel_bytes,
                                        Footprint& footprint) const {
    const U32 x = subtexels(spot, 0);
    const U32 y = subtexels(spot, 1);
    return lie_as_in_cell(x, y, kSubtexelBits) && !(has_edges(kWrap) && any(is_clamped(spot))) &&
           describe_square(plane, texel_bytes, x.first(), y.first(), footprint);
  }

  const Plane plane;
  const F32 size[2];  // In subtexels.

 private:
  static constexpr float kFirstCentre = -kSubtexels / 2.0F;

  SCORIA_INLINE F32 scaled(uint32_t axis, F32 coordinate, F32 start) const {
    // Masks do the repeating, once the position fits an integer. Few quads lie across so long a
    // period.
    if (kWrap == Wrap::kRepeatPowerOfTwo) coordinate = without_periods<256>(coordinate);
    if (kWrap == Wrap::kRepeat) coordinate -= floor(coordinate);
    if (kWrap == Wrap::kMirror) coordinate = abs(without_periods<2>(coordinate));
    return mul_add(coordinate, size[axis], start);
  }

  const F32 last_[2];
  const U32 last_texel_;
  const U32 fraction_bits_;
  const RowOffsets offsets_;
};

SCORIA_TIER_END
