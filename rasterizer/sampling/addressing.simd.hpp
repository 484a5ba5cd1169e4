// Finds and reads texels, given integer coordinates that are within the texture.
#pragma once

#include "common/abi/texture.hpp"
#include "rasterizer/texels/channels.simd.hpp"
#include "rasterizer/texels/compressed/decoded_image.hpp"

SCORIA_TIER_BEGIN

// Lane i gets lane index[i] % 16 of `table`.
SCORIA_INLINE U32 permute(U32 table, I32 index) {
  U32 values;
#if HWY_TARGET == HWY_AVX3
  values.part[0] = {_mm512_permutexvar_epi32(index.part[0].raw, table.part[0].raw)};
#elif HWY_TARGET == HWY_AVX2
  U32 high;
  for (uint32_t p = 0; p < kParts; ++p) {
    values.part[p] = {_mm256_permutevar8x32_epi32(table.part[0].raw, index.part[p].raw)};
    high.part[p] = {_mm256_permutevar8x32_epi32(table.part[1].raw, index.part[p].raw)};
  }
  const I32 from_high = index << 28;
  SCORIA_EACH_PART(
      values.part[p] = {_mm256_castps_si256(_mm256_blendv_ps(
          _mm256_castsi256_ps(values.part[p].raw), _mm256_castsi256_ps(high.part[p].raw),
          _mm256_castsi256_ps(from_high.part[p].raw)))});
#else
  Register entries;
  table.store(entries);
  gather_words<1>(reinterpret_cast<const std::byte*>(&entries), (index & 15) << 2, &values);
#endif
  return values;
}

SCORIA_INLINE U32 look_up(const PreparedTexture::Table& table, I32 level) {
  return permute(U32::load(table), level);
}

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

SCORIA_INLINE Plane find_plane(const Texture& texture, const Levels& levels, I32 layer) {
  const PreparedTexture& tables = texture.prepared;
  if (tables.decoded_image != nullptr) make_readable(tables, levels.each);
  const bool layered = texture.levels[0].slices > 1;
  if (levels.are_first) {
    const U32 offset = layered ? layer.as<uint32_t>() * tables.slice_pitch[0] : U32(0U);
    return {offset.as<int32_t>(), U32(tables.row_pitch[0]).as<int32_t>(), tables.extent[0]};
  }
  U32 offset = look_up(tables.offset, levels.each);
  if (layered) offset += layer.as<uint32_t>() * look_up(tables.slice_pitch, levels.each);
  return {offset.as<int32_t>(), look_up(tables.row_pitch, levels.each).as<int32_t>(),
          look_up(tables.extent, levels.each)};
}

// For lanes that all want the same one.
SCORIA_INLINE Plane plane_of_level(const Texture& texture, uint32_t level, uint32_t layer) {
  const PreparedTexture& tables = texture.prepared;
  if (tables.decoded_image != nullptr) make_readable(tables, static_cast<int32_t>(level));
  return {static_cast<int32_t>(tables.offset[level] + layer * tables.slice_pitch[level]),
          static_cast<int32_t>(tables.row_pitch[level]), tables.extent[level]};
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
