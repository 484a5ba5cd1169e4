// Where one request lies on one level of a 2D texture, and the cheapest footprint that fits it.
#pragma once

#include "rasterizer/sampling/edges.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/neighbours.simd.hpp"

SCORIA_TIER_BEGIN

enum class Wrap { kRepeatPowerOfTwo, kRepeat, kClamp, kMirror, kNextFace };

// Byte t of each lane is the index of texel t in its own cell.
SCORIA_INLINE U32 indices_in_cell(const Corners& corners) {
  alignas(16) static constexpr BytePattern kColumns = {0, 1, 0, 1, 4,  5,  4,  5,
                                                       8, 9, 8, 9, 12, 13, 12, 13};
  alignas(16) static constexpr BytePattern kRows = {2,  2,  3,  3,  6,  6,  7,  7,
                                                    10, 10, 11, 11, 14, 14, 15, 15};
  // The bytes x0, x1, y0 and y1; then each one's part of an index, which y's is twice of.
  const U32 places = (corners.first & 0x00030003) | (corners.second & 0x00030003) << 8;
  const U32 parts = places + (places & 0x02020202);
  return shuffle_bytes(parts, repeat_bytes(kColumns)) |
         shuffle_bytes(parts + parts, repeat_bytes(kRows));
}

// In subtexels from the centre of the first texel. Under a mirror, it takes no offset.
template <Wrap kWrap>
class Position {
 public:
  SCORIA_INLINE Position(const Plane& plane, const TexelRequest& request, uint32_t operands, F32 u,
                         F32 v)
      : request_(request), plane_(plane) {
    x_ = to_subtexels(0, u, operands, plane_.width());
    y_ = to_subtexels(1, v, operands, plane_.height());
  }

  // The same place on another layer.
  SCORIA_INLINE Position on_plane_at(I32 offset) const {
    Position other = *this;
    other.plane_.offset = offset;
    return other;
  }

  SCORIA_INLINE bool is_clamped() const {
    return (to_bits((beyond_[0] != 0.0F) | (beyond_[1] != 0.0F)) & request_.mask) != 0;
  }

  // What clamping took off. Calls get copies, so that the originals can stay in registers.
  SCORIA_INLINE Overhang overhang() const {
    return {plane_, {x_.as<int32_t>(), y_.as<int32_t>()}, {beyond_[0], beyond_[1]}};
  }

  // As in post-processing.
  SCORIA_INLINE bool maps_pixels_to_texels() const { return lie_as_in_cell(x_, y_, kSubtexelBits); }

  // All lanes must be on one plane, and it gives false unless all of those texels are too.
  SCORIA_INLINE bool describe_as_shifted_cell(Footprint& footprint) const {
    constexpr uint64_t kSquare = kCellSize * kSubtexels;
    const uint32_t extent = plane_.extent.first();
    if (x_.first() + kSquare > (extent & 0xffff) * kSubtexels ||
        y_.first() + kSquare > (extent >> 16) * kSubtexels) {
      return false;
    }
    footprint.plane_offset = plane_.offset.first();
    footprint.row_pitch = plane_.row_pitch.first();
    footprint.access = Footprint::Access::kShiftedCell;
    footprint.corner[0] = x_.first();
    footprint.corner[1] = y_.first();
    return true;
  }

  // `magnified` says whether a patch is worth trying, and then whether there was one.
  SCORIA_INLINE void describe(uint32_t texel_bytes, bool& magnified, Footprint& footprint) const {
    Corners corners = corners_around(x_, y_);
    if (kWrap == Wrap::kRepeat) corners = wrap_corners(corners, plane_.extent);
    fractions_of(x_, y_).store(footprint.fractions);
    magnified = kHasPatches && magnified && describe_as_patch(corners, footprint);
    if (magnified) return;
    if (Windows windows;
        has_windows(texel_bytes) &&
        find_windows<kMasks>(texel_bytes, plane_, corners, request_.mask, windows)) {
      windows.lines.store(footprint.offsets[0]);
      windows.indices.store(footprint.offsets[1]);
      footprint.access = Footprint::Access::kWindows;
      return;
    }
    scatter_corners(texel_bytes, plane_, masked(corners), footprint.offsets);
    footprint.access = Footprint::Access::kScattered;
  }

  // For a texture that is not in cells.
  SCORIA_INLINE void stage(const Texture& texture, Footprint& footprint) const {
    Corners corners = corners_around(x_, y_);
    if (kWrap == Wrap::kRepeat) corners = wrap_corners(corners, plane_.extent);
    fractions_of(x_, y_).store(footprint.fractions);
    stage_corners(texture, request_.mask, Plane(plane_), masked(corners), footprint);
  }

 private:
  static constexpr bool kMasks = kWrap == Wrap::kRepeatPowerOfTwo;

  SCORIA_INLINE Corners masked(const Corners& corners) const {
    const U32 last = plane_.extent - 0x00010001;
    return kMasks ? Corners{corners.first & last, corners.second & last} : corners;
  }

  SCORIA_INLINE bool describe_as_patch(const Corners& corners, Footprint& footprint) const {
    const U32 least = least_halves(corners.first);
    const U32 reach =
        subtract_halves(corners.first, least) | subtract_halves(corners.second, least);
    const U32 other_plane = (plane_.offset ^ plane_.offset.first()).as<uint32_t>();
    if (any(((reach & ~0x00030003U) | other_plane) != 0U)) return false;
    const uint32_t extent = plane_.extent.first();
    const uint32_t start = kMasks ? least.first() & (extent - 0x00010001) : least.first();
    const uint32_t x = start & 0xffff;
    const uint32_t y = start >> 16;
    if (x + kCellSize > (extent & 0xffff) || y + kCellSize > extent >> 16) return false;

    footprint.access = Footprint::Access::kPatch;
    footprint.corner[0] = x * kSubtexels;
    footprint.corner[1] = y * kSubtexels;
    footprint.plane_offset = plane_.offset.first();
    footprint.row_pitch = plane_.row_pitch.first();
    indices_in_cell(corners).store(footprint.offsets[0]);
    return true;
  }

  SCORIA_INLINE U32 to_subtexels(uint32_t axis, F32 coordinate, uint32_t operands, I32 texels) {
    const F32 size = to_float(texels << kSubtexelBits);
    F32 start = -kSubtexels / 2.0F;
    if (kWrap != Wrap::kMirror && (operands & texel_operand::kOffset) != 0) [[unlikely]] {
      const F32 offset = offset_subtexels(request_, operands, axis);
      kWrap == Wrap::kRepeat ? coordinate = without_periods<1>(coordinate) + offset / size
                             : start += offset;
    }
    // Masks do the repeating, once the position fits an integer. Few quads lie across so long a
    // period.
    if (kMasks) coordinate = without_periods<256>(coordinate);
    if (kWrap == Wrap::kRepeat) coordinate -= floor(coordinate);
    if (kWrap == Wrap::kMirror) coordinate = abs(without_periods<2>(coordinate));
    F32 position = mul_add(coordinate, size, start);
    if (kWrap >= Wrap::kClamp) {
      const F32 inside = clamp(position, 0.0F, size - float{kSubtexels});
      beyond_[axis] = position - inside;
      position = inside;
    }
    return round_to_int(position).as<uint32_t>();
  }

  const TexelRequest& request_;
  Plane plane_;
  U32 x_;
  U32 y_;
  F32 beyond_[2];
};

SCORIA_TIER_END
