// Reads the 2x2 texels of all 16 lanes without gathering.
//
// At a sensible level of detail, the 16 texels that one quad filters lie within 2x2 cache lines:
// its window. Four loads and two permutes per quad then replace 16 loads and inserts. Each quad has
// a window of its own, so quads from unrelated triangles, levels and layers cost no more, and the
// lines need not be neighbours, so neither does wrapping.
#pragma once

#include "rasterizer/sampling/addressing.simd.hpp"
#include "rasterizer/simd/halves.simd.hpp"

SCORIA_TIER_BEGIN

// Opposite corners of each lane's 2x2 texels: x in the low half, and y in the high half.
struct Corners {
  U32 first;
  U32 second;
};

#if HWY_TARGET == HWY_AVX3

// A line is what one register holds: a cell, or for wide texels a half or a quarter of one.
template <uint32_t kBytes>
struct Line {
  static constexpr uint32_t kWords = word_count(kBytes);
  static constexpr uint32_t kWidth = kBytes > 8 ? 2 : 4;
  static constexpr uint32_t kHeight = kBytes > 4 ? 2 : 4;
  static constexpr uint32_t kInnerBits = (kWidth - 1) | (kHeight - 1) << 16;

  // What x (entries 0 to 7) and y (8 to 15) add to a word's index in the window. Bit 2 of each
  // says that it is in the second line.
  alignas(16) static constexpr BytePattern kIndexParts = [] {
    BytePattern parts{};
    for (uint32_t i = 0; i < 8; ++i) {
      parts[i] = static_cast<uint8_t>(index_in_cell(i, 0) * kWords + i / 4 * 16);
      parts[8 + i] = static_cast<uint8_t>(index_in_cell(0, i) * kWords + i / 4 * 32);
    }
    return parts;
  }();

  SCORIA_INLINE static __m512i load(const std::byte* line) {
    return load_texels(std::min(kBytes, 4U), line).word[0].part[0].raw;
  }

  // `origin` is the first texel of a line.
  SCORIA_INLINE static I32 offset(const Plane& plane, U32 origin) {
    const I32 x = (origin & 0xffff).as<int32_t>();
    const I32 y = (origin >> 16).as<int32_t>();
    constexpr int32_t kInsideX = kWidth - 1;
    constexpr int32_t kInsideY = kHeight - 1;
    return element_offset(true, kBytes, plane, x & ~kInsideX, y & ~kInsideY);
  }
};

SCORIA_INLINE __m512i raw(U32 v) { return v.part[0].raw; }

SCORIA_INLINE U32 from_raw(__m512i bits) {
  U32 v;
  v.part[0] = {bits};
  return v;
}

// Block j of rows[i] trades places with block i of rows[j].
SCORIA_INLINE void transpose_blocks(__m512i rows[4]) {
  const __m512i front01 = _mm512_shuffle_i32x4(rows[0], rows[1], 0x44);
  const __m512i back01 = _mm512_shuffle_i32x4(rows[0], rows[1], 0xee);
  const __m512i front23 = _mm512_shuffle_i32x4(rows[2], rows[3], 0x44);
  const __m512i back23 = _mm512_shuffle_i32x4(rows[2], rows[3], 0xee);
  rows[0] = _mm512_shuffle_i32x4(front01, front23, 0x88);
  rows[1] = _mm512_shuffle_i32x4(front01, front23, 0xdd);
  rows[2] = _mm512_shuffle_i32x4(back01, back23, 0x88);
  rows[3] = _mm512_shuffle_i32x4(back01, back23, 0xdd);
}

// Texels are numbered x + 2y. Returns false if an active lane's do not fit its quad's window.
template <uint32_t kBytes>
SCORIA_INLINE bool read_through_windows(const std::byte* base, const Plane& plane, Corners corners,
                                        LaneMask active, Words texels[4]) {
  using L = Line<kBytes>;
  const U32 first_line = corners.first & ~L::kInnerBits;
  const U32 second_line = corners.second & ~L::kInnerBits;
  U32 lowest = min_halves(first_line, second_line);
  U32 highest = max_halves(first_line, second_line);
  lowest = min_halves(lowest, shuffle_quads<1, 0, 3, 2>(lowest));
  highest = max_halves(highest, shuffle_quads<1, 0, 3, 2>(highest));
  lowest = min_halves(lowest, shuffle_quads<2, 3, 0, 1>(lowest));
  highest = max_halves(highest, shuffle_quads<2, 3, 0, 1>(highest));

  // A half of `stray` is not zero where a line is neither the lowest nor the highest.
  const U32 first_is_high = first_line ^ lowest;
  const U32 second_is_high = second_line ^ lowest;
  const U32 stray = min_halves(first_is_high, first_line ^ highest) |
                    min_halves(second_is_high, second_line ^ highest) |
                    (plane.offset ^ shuffle_quads<1, 2, 3, 0>(plane.offset)).as<uint32_t>();
  const LaneMask strays = to_bits(stray != 0U);
  if (strays != 0) {
    const LaneMask in_quad = (strays | strays >> 1 | strays >> 2 | strays >> 3) & 0x1111;
    if ((in_quad * 0xf & active) != 0) return false;
  }

  // Lane x + 2y of each quad finds that line of the window.
  const __m512i origins = _mm512_mask_blend_epi16(0xe4e4e4e4, raw(lowest), raw(highest));
  const SpilledLanes lines(L::offset(plane, from_raw(origins)));

  const auto in_window = [](U32 corner, U32 is_high) {
    return (corner & L::kInnerBits) | min_halves(is_high, 0x00010001) << 2;
  };
  const U32 places =
      in_window(corners.first, first_is_high) | in_window(corners.second, second_is_high) << 8;
  const U32 parts = shuffle_bytes(repeat_bytes(L::kIndexParts), places | 0x08080000);
  // Word t of each block becomes the four lanes' indices for texel t, and then moves to block t.
  alignas(16) static constexpr BytePattern kXs = {0, 4, 8, 12, 1, 5, 9, 13,
                                                  0, 4, 8, 12, 1, 5, 9, 13};
  alignas(16) static constexpr BytePattern kYs = {2, 6, 10, 14, 2, 6, 10, 14,
                                                  3, 7, 11, 15, 3, 7, 11, 15};
  const U32 by_quad =
      shuffle_bytes(parts, repeat_bytes(kXs)) | shuffle_bytes(parts, repeat_bytes(kYs));
  const __m512i transposed =
      _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  const U32 by_texel =
      transpose_bytes(from_raw(_mm512_permutexvar_epi32(transposed, raw(by_quad))));

  __m512i words[L::kWords][4];
  SCORIA_UNROLL for (uint32_t quad = 0; quad < 4; ++quad) {
    __m512i window[4];
    SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) window[i] = L::load(base + lines[4 * quad + i]);
    const U32 index = by_texel >> static_cast<int>(8 * quad);
    const __mmask16 in_lower_lines = _mm512_test_epi32_mask(raw(by_texel), raw(32U << (8 * quad)));
    SCORIA_UNROLL for (uint32_t k = 0; k < L::kWords; ++k) {
      const __m512i upper = _mm512_permutex2var_epi32(window[0], raw(index | k), window[1]);
      const __m512i lower = _mm512_permutex2var_epi32(window[2], raw(index | k), window[3]);
      words[k][quad] = _mm512_mask_blend_epi32(in_lower_lines, upper, lower);
    }
  }
  SCORIA_UNROLL for (uint32_t k = 0; k < L::kWords; ++k) {
    transpose_blocks(words[k]);
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) texels[t].word[k] = from_raw(words[k][t]);
  }
  return true;
}

#else

// Narrower registers hold too little of a window.
template <uint32_t kBytes>
SCORIA_INLINE bool read_through_windows(const std::byte*, const Plane&, Corners, LaneMask,
                                        Words[4]) {
  return false;
}

#endif

SCORIA_TIER_END
