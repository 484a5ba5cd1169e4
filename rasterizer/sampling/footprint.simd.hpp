// From a site to its Footprint, in fixed point, for samplers that average.
#pragma once

#include <utility>

#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/window.simd.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN

// Holds an instruction's footprints until there are enough to filter in one go.
class FootprintQueue {
 public:
  static constexpr uint32_t kCapacity = 2 * kMaxBatches;
  // Apart from the queue, so that the queue can live in registers.
  using Room = Footprint[kCapacity];

  SCORIA_INLINE FootprintQueue(const Texture& texture, const Sampler& sampler, uint32_t operands,
                               Room& room)
      : texture_(texture), sampler_(sampler), operands_(operands), footprints_(room) {}

  // The caller fills in the rest.
  SCORIA_INLINE Footprint& add(TexelRequest& request, Footprint::Role role, F32 share) {
    if (count_ == kCapacity) [[unlikely]]
      flush();
    Footprint& footprint = footprints_[count_++];
    footprint.request = &request;
    footprint.role = role;
    footprint.single_texel = false;
    footprint.keeps_part = false;
    footprint.settled_lanes = 0;
    if (role != Footprint::Role::kWhole) share.store(footprint.share);
    return footprint;
  }

  SCORIA_INLINE void flush() {
    texture_.prepared.filter(texture_, sampler_, operands_, footprints_, count_);
    count_ = 0;
  }

 private:
  const Texture& texture_;
  const Sampler& sampler_;
  const uint32_t operands_;
  uint32_t count_ = 0;
  Footprint* footprints_;
};

SCORIA_INLINE F32 offset_subtexels(const TexelRequest& request, uint32_t operands, uint32_t axis) {
  if ((operands & texel_operand::kOffset) == 0) [[likely]]
    return 0.0F;
  return to_float(I32(request.offset[axis]) << kSubtexelBits);
}

// The coordinate in subtexels from the centre of the first texel, within one texel of the plane.
// Adds the lanes that need a border or another face to `beyond`.
SCORIA_INLINE U32 to_subtexels(const Lookup& lookup, uint32_t axis, F32 u, I32 texels,
                               LaneMask& beyond) {
  constexpr float kSteps = kSubtexels;
  const VkSamplerAddressMode mode = lookup.address_modes[axis];
  const F32 size = to_float(texels << kSubtexelBits);
  const bool clamps = mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE ||
                      mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
  F32 offset = offset_subtexels(lookup.request, lookup.operands, axis);
  const bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT;
  const bool mirrors = mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT ||
                       mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE;
  const bool wraps_offset = (lookup.operands & texel_operand::kOffset) != 0 && !clamps;
  if (wraps_offset || (mirrors && lookup.linear != kAllLanes)) [[unlikely]] {
    // The nearest texel is chosen first: from its edge, an offset or a mirror could tip into the
    // next.
    u = near_zero(mode, u);
    const F32 centre = (floor(u * to_float(texels)) + 0.5F) / to_float(texels);
    u = select(to_mask(lookup.linear), u, centre) + std::exchange(offset, 0.0F) / size;
  }
  if (repeats) {
    u -= floor(u);
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) [[unlikely]] {
    u = abs(without_periods<2>(u));
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) [[unlikely]] {
    u = abs(u);
  }

  const F32 scale = lookup.sampler.unnormalized ? kSteps : size;
  F32 position = mul_add(u, scale, offset - kSteps / 2);
  const F32 last = size - kSteps;
  if (lookup.linear != kAllLanes) {
    const F32 nearest = mul_add(floor(u * (scale * (1 / kSteps))), kSteps, offset);
    position = select(to_mask(lookup.linear), position, repeats ? min(last, nearest) : nearest);
  }
  if (!repeats) {
    const F32 clamped = clamp(position, 0.0F, last);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER || mode == kAddressNextFace) {
      beyond |= to_bits(clamped != position);
    }
    position = clamped;
  }
  return round_to_int(position).as<uint32_t>();
}

SCORIA_INLINE U32 fractions_of(U32 x, U32 y) { return blend_halves(x, y << 16) & 0x00ff00ff; }

// Where a fraction is zero, the second corner is the first. What a NaN or an overflow converts to
// has only zeroes in the bits that count here.
SCORIA_INLINE Corners corners_around(U32 x, U32 y) {
  const U32 first = blend_halves(x >> kSubtexelBits, y << (16 - kSubtexelBits));
  return {first, add_halves(first, min_halves(fractions_of(x, y), opaque(U32(0x00010001))))};
}

// Only repeating leaves texels at -1 and at the size.
SCORIA_INLINE Corners wrap_corners(Corners corners, U32 extent) {
  return {min_halves(corners.first, extent - 0x00010001),
          min_halves(corners.second, subtract_halves(corners.second, extent))};
}

// Finds texels on a plane in cells, from x and y in a half each: a dot product adds both axes'
// parts.
class CellOffsets {
 public:
  SCORIA_INLINE CellOffsets(uint32_t texel_bytes, const Plane& plane)
      : cell_shift_(std::countr_zero(texel_bytes) + 4),
        cell_steps_((plane.row_pitch.as<uint32_t>() >> cell_shift_) << 16 | 1),
        inner_steps_(0x00020001 * texel_bytes),
        start_(plane.offset.as<uint32_t>()) {}

  SCORIA_INLINE U32 of(U32 place) const {
    const U32 inner = (place & 0x00030003) + (place & 0x00020002);
    return (dot_halves(shift_halves_right<2>(place), cell_steps_) << cell_shift_) +
           dot_halves(inner, inner_steps_) + start_;
  }

 private:
  int cell_shift_;
  U32 cell_steps_;
  U32 inner_steps_;
  U32 start_;
};

SCORIA_INLINE void scatter_corners(uint32_t texel_bytes, const Plane& plane, const Corners& corners,
                                   Register offsets[4]) {
  const CellOffsets offset(texel_bytes, plane);
  const U32 first = offset.of(corners.first);
  const U32 right = offset.of(blend_halves(corners.second, corners.first));
  const U32 last = offset.of(corners.second);
  first.store(offsets[0]);
  right.store(offsets[1]);
  (first + last - right).store(offsets[2]);
  last.store(offsets[3]);
}

// Reads the texels now, for the textures that are not PreparedTexture::in_cells.
void stage_corners(const Texture& texture, LaneMask wanted, const Plane& plane,
                   const Corners& corners, Footprint& footprint);

// Has the general filter settle the lanes that touch a border or a seam.
void settle_lanes(const Lookup& lookup, const Site& site, Footprint& footprint);

SCORIA_INLINE void find_footprint(const Lookup& lookup, const Site& site, Footprint& footprint) {
  const Texture& texture = lookup.texture;
  const uint32_t bytes = texture.levels[0].element_bytes;
  const Plane plane = find_plane(texture, site.levels, site.layer);
  LaneMask beyond = 0;
  const U32 x = to_subtexels(lookup, 0, site.coordinate[0], plane.width(), beyond);
  const U32 y = to_subtexels(lookup, 1, site.coordinate[1], plane.height(), beyond);
  const Corners corners = wrap_corners(corners_around(x, y), plane.extent);
  const U32 fractions = fractions_of(x, y);
  fractions.store(footprint.fractions);
  // So with the nearest filter, and so too in a full-screen pass that samples texel centres.
  footprint.single_texel = !any(fractions != 0U);
  footprint.access = Footprint::Access::kScattered;

  // Calls get copies, so that the originals can stay in registers.
  if (!texture.prepared.in_cells) [[unlikely]] {
    stage_corners(texture, lookup.active, Plane(plane), Corners(corners), footprint);
  } else if (footprint.single_texel) {
    CellOffsets(bytes, plane).of(corners.first).store(footprint.offsets[0]);
  } else if (Windows windows; has_windows(bytes) &&
                              find_windows<false>(bytes, plane, corners, lookup.active, windows)) {
    windows.lines.store(footprint.offsets[0]);
    windows.indices.store(footprint.offsets[1]);
    footprint.access = Footprint::Access::kWindows;
  } else {
    scatter_corners(bytes, plane, corners, footprint.offsets);
  }
  footprint.settled_lanes = beyond & lookup.active;
  if (footprint.settled_lanes != 0) [[unlikely]] {
    settle_lanes(Lookup(lookup), Site(site), footprint);
  }
}

SCORIA_TIER_END
