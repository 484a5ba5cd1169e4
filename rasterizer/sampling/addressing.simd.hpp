// Finds and reads texels, given integer coordinates that are within the texture.
#pragma once

#include "common/abi/texture.hpp"
#include "rasterizer/simd/halves.simd.hpp"
#include "rasterizer/simd/rows.simd.hpp"
#include "rasterizer/texels/channels.simd.hpp"
#include "rasterizer/texels/compressed/decoded_image.hpp"

SCORIA_TIER_BEGIN

// For each lane, one layer of one level.
struct Plane {
  I32 offset;  // From the texture's first byte; a PictureNumber if the texture is vast.
  I32 row_pitch;
  U32 extent;

  SCORIA_INLINE I32 width() const { return (extent & 0xffff).as<int32_t>(); }
  SCORIA_INLINE I32 height() const { return (extent >> 16).as<int32_t>(); }
};

// A level for each lane.
struct Levels {
  SCORIA_INLINE static Levels first() { return {true, 0}; }
  SCORIA_INLINE static Levels of(I32 each) { return {false, each}; }

  bool are_first;  // Known without looking at the lanes.
  I32 each;
};

// A place on a plane. Levels and layers are valid in all lanes, active or not.
struct Site {
  F32 coordinate[2];
  Levels levels;
  I32 layer;
};

void decode_levels(const PreparedTexture& prepared, const Register& levels);

SCORIA_INLINE void make_readable(const PreparedTexture& prepared, I32 levels) {
  const uint32_t missing = prepared.decoded_image->missing_levels() >> prepared.first_level;
  if (any((shift_right(U32(missing), levels.as<uint32_t>()) & 1) != 0U)) [[unlikely]] {
    decode_levels(prepared, SpilledLanes(levels).lanes);
  }
}

SCORIA_INLINE bool is_same_in_quads(I32 values) {
  return !any(values != shuffle_quads<0, 0, 0, 0>(values));
}

// The members of PreparedTexture::Level, for each lane's level.
struct LevelLanes {
  template <uint32_t kCount>
  SCORIA_INLINE LevelLanes(Slice<kCount> slice, const PreparedTexture::Level* table,
                           const Register& levels, bool same_in_quads) {
    const auto entry = [&](size_t lane, size_t = 0) { return table + levels.u[lane]; };
    U32 members[4];
    if (same_in_quads) {
      const Columns spread =
          spread_quads(slice.template load_pieces<Block>(entry).template as<float>());
      SCORIA_UNROLL for (uint32_t k = 0; k < 4; ++k) members[k] = spread[k].as<uint32_t>();
    } else {
      load_words<4>(slice, entry, members);
    }
    first_layer = {members[0].as<int32_t>(), members[1].as<int32_t>(), members[2]};
    slice_pitch = members[3];
  }

  SCORIA_INLINE LevelLanes(const PreparedTexture& prepared, I32 levels)
      : LevelLanes(WholeSlice(), prepared.levels, SpilledLanes(levels).lanes,
                   is_same_in_quads(levels)) {}

  Plane first_layer;
  U32 slice_pitch;
};

// For lanes that all want the same one.
SCORIA_INLINE Plane plane_of_level(const Texture& texture, uint32_t level, uint32_t layer) {
  const PreparedTexture& prepared = texture.prepared;
  if (prepared.decoded_image != nullptr) make_readable(prepared, static_cast<int32_t>(level));
  const PreparedTexture::Level& own = prepared.levels[level];
  return {static_cast<int32_t>(own.offset + layer * own.slice_pitch),
          static_cast<int32_t>(own.row_pitch), own.extent};
}

SCORIA_INLINE Plane find_plane(const Texture& texture, const Levels& levels, I32 layer) {
  const PreparedTexture& prepared = texture.prepared;
  Plane plane;
  U32 slice_pitch;
  if (levels.are_first) {
    plane = plane_of_level(texture, 0, 0);
    slice_pitch = prepared.levels[0].slice_pitch;
  } else {
    if (prepared.decoded_image != nullptr) make_readable(prepared, levels.each);
    const LevelLanes own(prepared, levels.each);
    plane = own.first_layer;
    slice_pitch = own.slice_pitch;
  }
  if (texture.levels[0].slices > 1) plane.offset += layer * slice_pitch.as<int32_t>();
  return plane;
}

// These two find texels from x and y in a half each: a dot product adds both axes' parts.

class RowOffsets {
 public:
  SCORIA_INLINE RowOffsets(uint32_t texel_bytes, const Plane& plane)
      : shift_(std::countr_zero(texel_bytes)),
        steps_(plane.row_pitch.as<uint32_t>() << (16 - shift_) | 1),
        start_(plane.offset.as<uint32_t>()) {}

  SCORIA_INLINE U32 of(U32 place) const { return (dot_halves(place, steps_) << shift_) + start_; }

 private:
  int shift_;
  U32 steps_;
  U32 start_;
};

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

// For a texture whose order is not kOther.
SCORIA_INLINE U32 offsets_of(const Texture& texture, const Plane& plane, U32 place) {
  const uint32_t bytes = texture.levels[0].element_bytes;
  return texture.prepared.order == TexelOrder::kRows ? RowOffsets(bytes, plane).of(place)
                                                     : CellOffsets(bytes, plane).of(place);
}

// Surface::element is the sum of a part that depends on x and a part that depends on y.
SCORIA_INLINE I32 column_offset(bool tiled, int32_t element_bytes, I32 x) {
  return (tiled ? (x & 1) | (x & 2) << 1 | (x & ~3) << 2 : x) * element_bytes;
}

SCORIA_INLINE I32 row_offset(bool tiled, int32_t element_bytes, I32 y, I32 row_pitch) {
  if (!tiled) return y * row_pitch;
  return (y >> 2) * row_pitch + ((y & 1) << 1 | (y & 2) << 2) * element_bytes;
}

SCORIA_INLINE I32 element_offset(bool tiled, int32_t element_bytes, const Plane& plane, I32 x,
                                 I32 y) {
  return plane.offset + column_offset(tiled, element_bytes, x) +
         row_offset(tiled, element_bytes, y, plane.row_pitch);
}

SCORIA_INLINE bool are_consecutive(I32 offsets, int32_t element_bytes) {
  return !any(offsets != I32::iota() * element_bytes + offsets.first());
}

// One load serves a fragment batch that reads its own cell, or a row of a buffer.
SCORIA_INLINE Words read_elements(uint32_t element_bytes, const std::byte* base, I32 offsets) {
  if (std::has_single_bit(element_bytes) &&
      are_consecutive(offsets, static_cast<int32_t>(element_bytes))) {
    return load_texels(element_bytes, base + offsets.first());
  }
  return gather_texels(element_bytes, base, offsets);
}

// Reads a texel for each lane, from a surface of any layout, in PreparedTexture::decoded format.
// Lanes that are not `wanted` may get any bits.
void read_texels(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                 LaneMask wanted, Words& texels);

SCORIA_TIER_END
