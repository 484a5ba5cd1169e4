// From a site to its Footprint, in fixed point, for samplers that average.
#pragma once

#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/window.simd.hpp"

SCORIA_TIER_BEGIN

// The coordinate in subtexels from the centre of the first texel, within one texel of the plane.
// Adds the lanes that need a border or another face to `beyond`.
SCORIA_INLINE U32 to_subtexels(const Lookup& lookup, uint32_t axis, F32 u, I32 texels,
                               LaneMask& beyond) {
  constexpr float kSteps = kSubtexels;
  const VkSamplerAddressMode mode = lookup.address_modes[axis];
  const F32 size = to_float(texels << kSubtexelBits);
  if ((lookup.operands & texel_operand::kOffset) != 0) [[unlikely]] {
    u += to_float(I32(lookup.request.offset[axis]) << kSubtexelBits) / size;
  }
  const bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT;
  if (repeats) {
    u -= floor(u);
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) [[unlikely]] {
    u = abs(mul_add(round_even(u * 0.5F), -2.0F, u));
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) [[unlikely]] {
    u = abs(u);
  }

  const F32 scale = lookup.sampler.unnormalized ? kSteps : size;
  F32 position = mul_add(u, scale, -kSteps / 2);
  const F32 last = size - kSteps;
  if (lookup.linear != kAllLanes) {
    const F32 nearest = floor(u * (scale * (1 / kSteps))) * kSteps;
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

SCORIA_INLINE void scatter_corners(int32_t texel_bytes, const Plane& plane, const Corners& corners,
                                   Register offsets[4]) {
  const U32 both[2] = {corners.first, corners.second};
  I32 columns[2];
  I32 rows[2];
  SCORIA_UNROLL for (uint32_t i = 0; i < 2; ++i) {
    columns[i] = column_offset(true, texel_bytes, low_halves(both[i])) + plane.offset;
    rows[i] = row_offset(true, texel_bytes, high_halves(both[i]), plane.row_pitch);
  }
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    (columns[t & 1] + rows[t >> 1]).store(offsets[t]);
  }
}

// Reads the texels now, for the textures that are not PreparedTexture::in_cells.
void stage_corners(const Lookup& lookup, const Plane& plane, const Corners& corners,
                   Footprint& footprint);

// Has the general filter settle the lanes that touch a border or a seam.
void settle_lanes(const Lookup& lookup, const Site& site, Footprint& footprint);

// Fills in all but the role and the share.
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
  footprint.base = texture.levels[0].data;
  footprint.access = Footprint::Access::kScattered;

  // Calls get copies, so that the originals can stay in registers.
  if (!texture.prepared.in_cells) [[unlikely]] {
    stage_corners(Lookup(lookup), Plane(plane), Corners(corners), footprint);
  } else if (footprint.single_texel) {
    element_offset(true, static_cast<int32_t>(bytes), plane, low_halves(corners.first),
                   high_halves(corners.first))
        .store(footprint.offsets[0]);
  } else if (Windows windows; has_windows(bytes) &&
                              find_windows<false>(bytes, plane, corners, lookup.active, windows)) {
    windows.lines.store(footprint.offsets[0]);
    windows.indices.store(footprint.offsets[1]);
    footprint.access = Footprint::Access::kWindows;
  } else {
    scatter_corners(static_cast<int32_t>(bytes), plane, corners, footprint.offsets);
  }
  footprint.settled_lanes = beyond & lookup.active;
  if (footprint.settled_lanes != 0) [[unlikely]] {
    settle_lanes(Lookup(lookup), Site(site), footprint);
  }
}

SCORIA_TIER_END
