// From a site to its Footprint, in fixed point, for samplers that average.
#pragma once

#include <utility>

#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN

// Opposite corners of each lane's 2x2 texels: x in the low half, and y in the high half.
struct Corners {
  U32 first;
  U32 second;
};

// Holds an instruction's footprints until there are enough to filter in one go.
class FootprintQueue {
 public:
  static constexpr uint32_t kCapacity = 2 * kMaxBatches;
  // Apart from the queue, so that the queue can live in registers.
  using Room = Footprint[kCapacity];

  SCORIA_INLINE FootprintQueue(const Texture& texture, const Sampler& sampler, uint32_t operands,
                               Room& room)
      : texture_(texture), sampler_(sampler), operands_(operands), room_(room), next_(room) {}

  // The caller fills in the rest, and the share unless the role is kWhole.
  SCORIA_INLINE Footprint& add(TexelRequest& request, Footprint::Role role) {
    if (next_ == room_ + kCapacity) [[unlikely]]
      flush();
    Footprint& footprint = *next_++;
    footprint.request = &request;
    footprint.access = Footprint::Access::kPairs;
    footprint.role = role;
    footprint.keeps_part = false;
    footprint.settled_lanes = 0;
    return footprint;
  }

  SCORIA_INLINE Footprint& add(TexelRequest& request, Footprint::Role role, F32 share) {
    Footprint& footprint = add(request, role);
    if (role != Footprint::Role::kWhole) share.store(footprint.share);
    return footprint;
  }

  SCORIA_INLINE void drop_last() { --next_; }

  SCORIA_INLINE void flush() {
    texture_.prepared.filter(texture_, sampler_, operands_, room_, next_);
    next_ = room_;
  }

 private:
  const Texture& texture_;
  const Sampler& sampler_;
  const uint32_t operands_;
  Footprint* const room_;
  Footprint* next_;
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

// Those for a plane that repeats. If it is one texel wide, that has no neighbour in memory.
SCORIA_INLINE U32 fraction_bits(U32 extent) {
  return select((extent & 0xfffe) == 0U, U32(0x00ff0000), 0x00ff00ff);
}

// What a NaN or an overflow converts to has only zeroes in the bits that count here.
SCORIA_INLINE U32 texel_before(U32 x, U32 y) {
  return blend_halves(x >> kSubtexelBits, y << (16 - kSubtexelBits));
}

// Where a fraction is zero, the second corner is the first.
SCORIA_INLINE Corners corners_from(U32 first, U32 fractions) {
  return {first, add_halves(first, min_halves(fractions, opaque(U32(0x00010001))))};
}

// Only repeating leaves texels at -1 and at the size.
SCORIA_INLINE Corners wrapped_corners_from(U32 first, U32 fractions, U32 extent) {
  const Corners corners = corners_from(min_halves(first, extent - 0x00010001), fractions);
  return {corners.first, min_halves(corners.second, subtract_halves(corners.second, extent))};
}

// For a texture whose order is not kOther.
SCORIA_INLINE void scatter_corners(const Texture& texture, const Plane& plane,
                                   const Corners& corners, Register offsets[4]) {
  const U32 first = offsets_of(texture, plane, corners.first);
  const U32 right = offsets_of(texture, plane, blend_halves(corners.second, corners.first));
  const U32 last = offsets_of(texture, plane, corners.second);
  first.store(offsets[0]);
  right.store(offsets[1]);
  (first + last - right).store(offsets[2]);
  last.store(offsets[3]);
}

// For a texture that is not in rows. If it is not in cells either, this reads the texels now.
void describe_apart(const Texture& texture, LaneMask wanted, const Plane& plane,
                    const Corners& corners, Footprint& footprint);

// Gives the steps from the first column to the second, which are negative where the plane repeats.
// If any are, the footprint needs scatter_pairs().
template <uint32_t kCount>
SCORIA_INLINE I32 describe_pairs(Slice<kCount> slice, const RowOffsets& offsets,
                                 const Corners& corners, Footprint& footprint) {
  const U32 below = blend_halves(corners.first, corners.second);
  slice.store(offsets.of(corners.first), footprint.offsets[0]);
  slice.store(offsets.of(below), footprint.offsets[2]);
  return (corners.second - below).as<int32_t>();
}

// Takes those steps from offsets[1].
SCORIA_INLINE void scatter_pairs(uint32_t texel_bytes, Footprint& footprint) {
  const U32 further = U32(footprint.offsets[1]) << std::countr_zero(texel_bytes);
  (U32(footprint.offsets[0]) + further).store(footprint.offsets[1]);
  (U32(footprint.offsets[2]) + further).store(footprint.offsets[3]);
  footprint.access = Footprint::Access::kScattered;
}

// As with the nearest filter.
SCORIA_INLINE void describe_single(const Texture& texture, LaneMask wanted, const Plane& plane,
                                   U32 place, Footprint& footprint) {
  if (texture.prepared.order == TexelOrder::kOther) [[unlikely]] {
    return describe_apart(texture, wanted, Plane(plane), {place, place}, footprint);
  }
  offsets_of(texture, plane, place).store(footprint.offsets[0]);
  footprint.access = Footprint::Access::kSingle;
}

// Has the general filter settle the lanes that touch a border or a seam.
void settle_lanes(const Lookup& lookup, const Site& site, Footprint& footprint);

SCORIA_INLINE void find_footprint(const Lookup& lookup, const Site& site, Footprint& footprint) {
  const Texture& texture = lookup.texture;
  const uint32_t bytes = texture.levels[0].element_bytes;
  const Plane plane = find_plane(texture, site.levels, site.layer);
  LaneMask beyond = 0;
  const U32 x = to_subtexels(lookup, 0, site.coordinate[0], plane.width(), beyond);
  const U32 y = to_subtexels(lookup, 1, site.coordinate[1], plane.height(), beyond);
  const U32 fractions = fractions_of(x, y) & fraction_bits(plane.extent);
  const Corners corners = wrapped_corners_from(texel_before(x, y), fractions, plane.extent);
  fractions.store(footprint.fractions);
  // Calls get copies, so that the originals can stay in registers.
  if (!any(fractions != 0U)) {
    describe_single(texture, lookup.active, plane, corners.first, footprint);
  } else if (texture.prepared.order == TexelOrder::kRows) {
    const I32 steps = describe_pairs(WholeSlice(), RowOffsets(bytes, plane), corners, footprint);
    steps.store(footprint.offsets[1]);
    if (any(steps < 0)) scatter_pairs(bytes, footprint);
  } else {
    describe_apart(texture, lookup.active, Plane(plane), Corners(corners), footprint);
  }
  footprint.settled_lanes = beyond & lookup.active;
  if (footprint.settled_lanes != 0) [[unlikely]] {
    settle_lanes(Lookup(lookup), Site(site), footprint);
  }
}

SCORIA_TIER_END
