// Squares of 4x4 texels on a surface in rows, which lanes hold in the order of a cell.
#pragma once

#include <utility>

#include "common/abi/surface.hpp"
#include "rasterizer/texels/words.simd.hpp"

SCORIA_TIER_BEGIN

// Each lane's place in a cell, and so in a fragment batch.
SCORIA_INLINE I32 column_in_cell(I32 lanes = I32::iota()) { return (lanes & 1) | (lanes >> 1 & 2); }
SCORIA_INLINE I32 row_in_cell(I32 lanes = I32::iota()) {
  return (lanes >> 1 & 1) | (lanes >> 2 & 2);
}

// Whether the lanes lie as in a cell, `1 << shift` apart.
SCORIA_INLINE bool lie_as_in_cell(U32 x, U32 y, int shift) {
  const U32 first_x = x - (column_in_cell() << shift).as<uint32_t>();
  const U32 first_y = y - (row_in_cell() << shift).as<uint32_t>();
  return has_none_of((first_x ^ x.first()) | (first_y ^ y.first()), ~0U);
}

// Texels of one or two bytes are read with some that follow them.
template <uint32_t kBytes>
SCORIA_INLINE Words read_square(const std::byte* first, size_t row_pitch) {
  const auto address = [&](size_t lane) {
    return first + ((lane & 1) | (lane >> 1 & 2)) * kBytes +
           ((lane >> 1 & 1) | (lane >> 2 & 2)) * row_pitch;
  };
  Words texels = {{0U, 0U, 0U, 0U}};
  if constexpr (kBytes <= 4) {
    Block quads[4];
    SCORIA_UNROLL for (size_t half = 0; half < 2; ++half) {
      const auto upper = load_block<ByteBlock>(address(8 * half));
      const auto lower = load_block<ByteBlock>(address(8 * half + 2));
      const auto quad = [&]<uint32_t... kPlaces>(auto right,
                                                 std::integer_sequence<uint32_t, kPlaces...>) {
        return reinterpret_cast<Block>(__builtin_shufflevector(
            upper, lower,
            (kPlaces / 8 * 16 + (right() * 2 + kPlaces / 4 % 2) * kBytes + kPlaces % kBytes)...));
      };
      constexpr auto kEachByte = std::make_integer_sequence<uint32_t, 16>();
      quads[2 * half] = quad(std::integral_constant<uint32_t, 0>(), kEachByte);
      quads[2 * half + 1] = quad(std::integral_constant<uint32_t, 1>(), kEachByte);
    }
    texels.word[0] = join_blocks(quads[0], quads[1], quads[2], quads[3]);
  } else if constexpr (kBytes == 8) {
    U32 pairs[2];
    SCORIA_UNROLL for (size_t row = 0; row < 2; ++row) {
      pairs[row] = WholeSlice().load_pieces<Block>(
          [&](size_t quad, size_t) { return address(quad + 2 * row); });
    }
    texels.word[0] = shuffle_quads<0, 2, 0, 2>(pairs[0], pairs[1]);
    texels.word[1] = shuffle_quads<1, 3, 1, 3>(pairs[0], pairs[1]);
  } else {
    load_words<4>(WholeSlice(), address, texels.word);
  }
  return texels;
}

template <uint32_t kBytes>
SCORIA_INLINE void write_square(const Words& texels, std::byte* first, size_t row_pitch) {
  constexpr size_t kPairBytes = 2 * kBytes;
  alignas(64) std::byte cell[kLanes * kBytes];
  store_whole(kBytes, texels, cell);
  asm("" : "+m"(cell));
  SCORIA_UNROLL for (size_t pair = 0; pair < kLanes / 2; ++pair) {
    const size_t row = (pair & 1) | (pair >> 1 & 2);
    std::memcpy(first + row * row_pitch + (pair >> 1 & 1) * kPairBytes, cell + pair * kPairBytes,
                kPairBytes);
  }
}

// All of a cell's square, which lies within the surface, in either layout.
SCORIA_INLINE void write_whole_square(const Surface& surface, uint32_t texel_bytes,
                                      const Words& texels, std::byte* first) {
  if (surface.tiled) return store_whole(texel_bytes, texels, first);
  switch (texel_bytes) {
    case 1: return write_square<1>(texels, first, surface.row_pitch);
    case 2: return write_square<2>(texels, first, surface.row_pitch);
    case 4: return write_square<4>(texels, first, surface.row_pitch);
    case 8: return write_square<8>(texels, first, surface.row_pitch);
    default: return write_square<16>(texels, first, surface.row_pitch);
  }
}

SCORIA_TIER_END
