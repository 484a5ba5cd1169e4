// Reads the 2x2 texels of all 16 lanes without gathering.
//
// At a sensible level of detail, the 16 texels that one quad filters lie within 2x2 lines, where a
// line is what a register holds: a cell, or half a cell of 8-byte texels. They are the quad's
// window. Four loads and two permutes per quad then replace 16 loads and inserts. Each quad has a
// window of its own, so quads from unrelated triangles, levels and layers cost no more.
//
// A line's place in the window is the parity of its column and row. The permutes' indices are then
// just the low bits of the coordinates, and need not wait for the window to be found.
#pragma once

#include "rasterizer/sampling/addressing.simd.hpp"
#include "rasterizer/simd/halves.simd.hpp"

SCORIA_TIER_BEGIN

// Opposite corners of each lane's 2x2 texels: x in the low half, and y in the high half.
struct Corners {
  U32 first;
  U32 second;
};

struct Windows {
  I32 lines;    // Lane x + 2y of a quad has the offset of that line of the quad's window.
  U32 indices;  // Byte q of lane 4i + t picks texel t of lane i of quad q from its window.
};

// Narrower registers, or wider texels, make a line too small.
constexpr bool has_windows(uint32_t texel_bytes) {
  return kTier == Tier::kAvx512 && texel_bytes <= 8;
}

// Returns false if an active lane's texels do not fit its quad's window. With kRepeats, the plane's
// sizes are powers of two and the corners may lie anywhere; otherwise they lie on the plane.
template <bool kRepeats>
SCORIA_INLINE bool find_windows(uint32_t texel_bytes, const Plane& plane, Corners corners,
                                LaneMask active, Windows& windows);

// Texels are numbered x + 2y. With kByChannel, lane i of texels[c] instead has byte c of all four.
template <uint32_t kBytes, bool kByChannel>
SCORIA_INLINE void read_windows(const std::byte* base, const Register& lines, U32 indices,
                                Words texels[4]);

#if HWY_TARGET == HWY_AVX3

struct LineShape {
  constexpr LineShape(uint32_t height, uint32_t words)
      : inner_bits((kCellSize - 1) | (height - 1) << 16),
        window_bits(inner_bits << 1 | 0x00010001) {
    for (uint32_t i = 0; i < 8; ++i) {
      index_parts[i] = static_cast<uint8_t>(index_in_cell(i, 0) * words + i / kCellSize * 16);
      index_parts[8 + i] =
          static_cast<uint8_t>(index_in_cell(0, i % height) * words + i / height % 2 * 32);
    }
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      odd[lane] = (lane & 1) * kCellSize | (lane >> 1 & 1) * height << 16;
      even[lane] = odd[lane] ^ (kCellSize | height << 16);
    }
  }

  // For each lane, a line's width and height where its column and row are odd, or even.
  alignas(64) uint32_t odd[kLanes] = {};
  alignas(64) uint32_t even[kLanes] = {};
  // What the low three bits of x (entries 0 to 7) and of y (8 to 15) add to a word's index.
  alignas(16) BytePattern index_parts{};
  uint32_t inner_bits;
  uint32_t window_bits;
};

inline constexpr LineShape kLineShapes[2] = {{4, 1}, {2, 2}};

SCORIA_INLINE __m512i raw(U32 v) { return v.part[0].raw; }

SCORIA_INLINE U32 from_raw(__m512i bits) {
  U32 v;
  v.part[0] = {bits};
  return v;
}

SCORIA_INLINE U32 window_indices(const LineShape& shape, Corners corners, U32 kept_bits) {
  alignas(16) static constexpr BytePattern kColumns = {0, 4, 8, 12, 1, 5, 9, 13,
                                                       0, 4, 8, 12, 1, 5, 9, 13};
  alignas(16) static constexpr BytePattern kRows = {2, 6, 10, 14, 2, 6, 10, 14,
                                                    3, 7, 11, 15, 3, 7, 11, 15};
  // The bytes x0, x1, y0 and y1, moved from lane i of quad q to word q of block i.
  const U32 places = (corners.first & kept_bits) | (corners.second & kept_bits) << 8 | 0x08080000;
  const __m512i across = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  const U32 parts = shuffle_bytes(repeat_bytes(shape.index_parts),
                                  from_raw(_mm512_permutexvar_epi32(across, raw(places))));
  return shuffle_bytes(parts, repeat_bytes(kColumns)) | shuffle_bytes(parts, repeat_bytes(kRows));
}

template <bool kRepeats>
SCORIA_INLINE bool find_windows(uint32_t texel_bytes, const Plane& plane, Corners corners,
                                LaneMask active, Windows& windows) {
  const LineShape& shape = kLineShapes[texel_bytes / 8];
  U32 lowest = signed_min_halves(corners.first, shuffle_quads<1, 0, 3, 2>(corners.first));
  lowest = signed_min_halves(lowest, shuffle_quads<2, 3, 0, 1>(lowest));

  // Of the lowest line and the next, each lane takes the one with its parity.
  const U32 last = plane.extent - 0x00010001;
  U32 origin =
      (add_halves(lowest, U32::load(shape.even)) & ~shape.window_bits) | U32::load(shape.odd);
  origin = kRepeats ? origin & last : min_halves(origin, last & ~shape.inner_bits);
  if (texel_bytes == 8) origin = (origin & ~0x00020000U) + (origin >> 16 & 2);
  const int cell_shift = std::countr_zero(texel_bytes) + 4;
  const U32 cells_per_row = plane.row_pitch.as<uint32_t>() >> cell_shift;
  windows.lines = (dot_halves(origin, cells_per_row << 16 | 1) << (cell_shift - 2)).as<int32_t>() +
                  plane.offset;
  windows.indices = window_indices(shape, corners, kRepeats ? last & 0x00070007 : 0x00070007);

  const U32 start = lowest & ~shape.inner_bits;
  const U32 reach = subtract_halves(corners.first, start) | subtract_halves(corners.second, start);
  const U32 other_plane = (plane.offset ^ shuffle_quads<1, 2, 3, 0>(plane.offset)).as<uint32_t>();
  const LaneMask strays = to_bits(((reach & ~shape.window_bits) | other_plane) != 0U);
  if (strays == 0) [[likely]] {
    return true;
  }
  const LaneMask quads = (strays | strays >> 1 | strays >> 2 | strays >> 3) & 0x1111;
  return (quads * 0xf & active) == 0;
}

template <uint32_t kBytes, bool kByChannel>
SCORIA_INLINE void read_windows(const std::byte* base, const Register& lines, U32 indices,
                                Words texels[4]) {
  constexpr uint32_t kWords = word_count(kBytes);
  // Block i of picked[k][q] is word k of the four texels of lane i of quad q.
  __m512i picked[kWords][4];
  SCORIA_UNROLL for (uint32_t quad = 0; quad < 4; ++quad) {
    __m512i window[4];
    SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) {
      window[i] = raw(load_texels(kBytes / kWords, base + lines.i[4 * quad + i]).word[0]);
    }
    const U32 index = indices >> static_cast<int>(8 * quad);
    const __mmask16 in_odd_row = _mm512_test_epi32_mask(raw(indices), raw(32U << (8 * quad)));
    SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
      const __m512i even = _mm512_permutex2var_epi32(window[0], raw(index | k), window[1]);
      const __m512i odd = _mm512_permutex2var_epi32(window[2], raw(index | k), window[3]);
      const U32 words = from_raw(_mm512_mask_blend_epi32(in_odd_row, even, odd));
      picked[k][quad] = raw(opaque(kByChannel ? transpose_bytes(opaque(words)) : words));
    }
  }
  const __m512i even_pairs =
      _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 16, 20, 24, 28, 17, 21, 25, 29);
  const __m512i odd_pairs = raw(from_raw(even_pairs) + 2U);
  SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
    const __m512i* quads = picked[k];
    const __m512i low[2] = {_mm512_unpacklo_epi32(quads[0], quads[1]),
                            _mm512_unpacklo_epi32(quads[2], quads[3])};
    const __m512i high[2] = {_mm512_unpackhi_epi32(quads[0], quads[1]),
                             _mm512_unpackhi_epi32(quads[2], quads[3])};
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
      const __m512i* pair = t < 2 ? low : high;
      texels[t].word[k] = from_raw(_mm512_permutex2var_epi32(raw(opaque(from_raw(pair[0]))),
                                                             t % 2 == 0 ? even_pairs : odd_pairs,
                                                             raw(opaque(from_raw(pair[1])))));
    }
  }
}

#else

template <bool kRepeats>
SCORIA_INLINE bool find_windows(uint32_t, const Plane&, Corners, LaneMask, Windows&) {
  return false;
}

#endif

SCORIA_TIER_END
