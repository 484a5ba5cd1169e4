#include "rasterizer/sampling/edges.simd.hpp"

#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"

SCORIA_TIER_BEGIN

void mix_in_border(const Lookup& lookup, const Overhang& overhang, Footprint& footprint) {
  F32 kept = 1.0F;
  for (const F32 beyond : overhang.beyond) {
    kept *= clamp(mul_add(round_even(abs(beyond)), -1.0F / kSubtexels, 1.0F), 0.0F, 1.0F);
  }
  kept.store(footprint.kept);
  footprint.keeps_part = true;
  footprint.settled_lanes = to_bits(kept < 1.0F);
  Color border = border_color(lookup);
  border[0] = compared(lookup, border[0]);
  for (uint32_t c = 0; c < 4; ++c) (border[c] * (1.0F - kept)).store(footprint.settled[c]);
}

void cross_seams(const Lookup& lookup, const Site& site, const Overhang& overhang,
                 Footprint& footprint) {
  const Texture& texture = lookup.texture;
  const F32 size = to_float(overhang.plane.width());
  U32 subtexels[2];
  F32 texels[2][2];
  SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
    const I32 place = overhang.clamped[axis] + round_to_int(overhang.beyond[axis]);
    subtexels[axis] = place.as<uint32_t>();
    texels[axis][0] = to_float(place >> kSubtexelBits);
    texels[axis][1] = to_float((place + (kSubtexels - 1)) >> kSubtexelBits);
  }
  fractions_of(subtexels[0], subtexels[1]).store(footprint.fractions);

  const bool has_offsets = texture.prepared.order != TexelOrder::kOther;
  footprint.access = has_offsets ? Footprint::Access::kScattered : Footprint::Access::kStaged;
  const I32 face_pitch = LevelLanes(texture.prepared, site.levels.each).slice_pitch.as<int32_t>();
  LaneMask corners = 0;
  for (uint32_t t = 0; t < 4; ++t) {
    F32 x = texels[0][t % 2];
    F32 y = texels[1][t / 2];
    const Mask beyond_x = is_outside(x, size);
    const Mask beyond_y = is_outside(y, size);
    corners |= to_bits(beyond_x & beyond_y);
    Plane plane = overhang.plane;
    if (any(beyond_x ^ beyond_y)) {
      const I32 layer = cross_edge(beyond_x ^ beyond_y, size, site.layer, x, y);
      plane.offset += (layer - site.layer) * face_pitch;
    }
    const I32 column = truncate_to_int(clamp(x, 0.0F, size - 1.0F));
    const I32 row = truncate_to_int(clamp(y, 0.0F, size - 1.0F));
    if (has_offsets) {
      const U32 place = (column | row << 16).as<uint32_t>();
      offsets_of(texture, plane, place).store(footprint.offsets[t]);
    } else {
      read_texels(texture, plane, column, row, lookup.active,
                  reinterpret_cast<Words*>(footprint.staged)[t]);
    }
  }

  footprint.settled_lanes = corners & lookup.active;
  if (footprint.settled_lanes == 0) return;
  Lookup seamless = lookup;
  seamless.address_modes[0] = seamless.address_modes[1] = kAddressNextFace;
  settle_lanes(seamless, site, footprint);
}

SCORIA_TIER_END
