// Reads for batches whose lanes want neighbouring texels, as in full-screen passes and image
// filters. The first lane says which cells to load, and the others pick from those with permutes.
// Checking that they can is only a branch, so nothing waits for it.
#pragma once

#include "rasterizer/sampling/addressing.simd.hpp"
#include "rasterizer/simd/halves.simd.hpp"

SCORIA_TIER_BEGIN

// They need a permute across a vector.
inline constexpr bool kHasPatches = has_wide_vectors(kTier);

// Each lane's place in a cell, and so in a fragment batch.
SCORIA_INLINE I32 column_in_cell(I32 lanes = I32::iota()) { return (lanes & 1) | (lanes >> 1 & 2); }
SCORIA_INLINE I32 row_in_cell(I32 lanes = I32::iota()) {
  return (lanes >> 1 & 1) | (lanes >> 2 & 2);
}

// Whether the lanes lie as in a cell, `1 << shift` apart.
SCORIA_INLINE bool lie_as_in_cell(U32 x, U32 y, int shift) {
  const U32 first_x = x - (column_in_cell() << shift).as<uint32_t>();
  const U32 first_y = y - (row_in_cell() << shift).as<uint32_t>();
  return !any(((first_x ^ x.first()) | (first_y ^ y.first())) != 0U);
}

// For each shift along one axis, what that axis adds to each lane's index in a cell.
struct ShiftedOrders {
  constexpr ShiftedOrders() {
    for (uint32_t shift = 0; shift < kCellSize; ++shift) {
      for (uint32_t i = 0; i < kLanes; ++i) {
        const uint32_t x = i % kCellSize;
        const uint32_t y = i / kCellSize;
        columns[shift][index_in_cell(x, y)] = index_in_cell(x + shift, 0);
        rows[shift][index_in_cell(x, y)] = index_in_cell(0, y + shift);
      }
    }
  }

  alignas(64) uint32_t columns[kCellSize][kLanes] = {};
  alignas(64) uint32_t rows[kCellSize][kLanes] = {};
};
inline constexpr ShiftedOrders kShiftedOrders;

// The 2x2 cells under a square of 4x4 texels that need not be in step with them.
template <uint32_t kBytes>
class ShiftedCell {
 public:
  // `more_x` and `more_y` are 1 if the square one texel further that way is wanted too.
  SCORIA_INLINE ShiftedCell(const std::byte* picture, uint32_t row_pitch, uint32_t x, uint32_t y,
                            uint32_t more_x, uint32_t more_y)
      : x_(x % kCellSize), y_(y % kCellSize) {
    const std::byte* first =
        picture + size_t{y / kCellSize} * row_pitch + size_t{x / kCellSize} * kLanes * kBytes;
    // Cells that the squares do not reach may not exist.
    const size_t right = x_ + more_x != 0 ? kLanes * kBytes : 0;
    const size_t down = y_ + more_y != 0 ? row_pitch : 0;
    SCORIA_UNROLL for (size_t i = 0; i < 4; ++i) {
      const std::byte* cell = first + i % 2 * right + i / 2 * down;
      if constexpr (kWords == 1) {
        cells_[i] = load_texels(kBytes, cell);
      } else {
        SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) cells_[i].word[k] =
            U32::load(cell + k * sizeof(Register));
      }
    }
  }

  // The square's texels, each at its place in its own cell. Each place is wanted from exactly one
  // of the four cells, so merging them loses nothing.
  SCORIA_INLINE Words merged(uint32_t more_x, uint32_t more_y) const {
    Words texels = {{0U, 0U, 0U, 0U}};
    SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
      const I32 places =
          (I32::iota() + static_cast<int32_t>(k * kLanes)) >> std::countr_zero(kWords);
      const Mask from_right = column_in_cell(places) < static_cast<int32_t>(x_ + more_x);
      const Mask from_below = row_in_cell(places) < static_cast<int32_t>(y_ + more_y);
      const U32 left = select(from_below, cells_[2].word[k], cells_[0].word[k]);
      const U32 right = select(from_below, cells_[3].word[k], cells_[1].word[k]);
      texels.word[k] = select(from_right, right, left);
    }
    return by_word<kWords>(texels);
  }

  // The same, in the order of a batch.
  SCORIA_INLINE Words read(uint32_t more_x, uint32_t more_y) const {
    const I32 order = I32::load(kShiftedOrders.columns[(x_ + more_x) % kCellSize]) |
                      I32::load(kShiftedOrders.rows[(y_ + more_y) % kCellSize]);
    Words texels = merged(more_x, more_y);
    SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
      texels.word[k] = permute(texels.word[k], order);
    }
    return texels;
  }

 private:
  static constexpr uint32_t kWords = word_count(kBytes);

  Words cells_[4];  // As they lie in memory, since only what is merged needs taking apart.
  uint32_t x_;
  uint32_t y_;
};

// Reads 4-byte texels of a tiled surface, if all lanes are in bounds and near the first: within
// five cells of its row, which suits 16x1 lanes, or within 3x2 cells, which suits 8x2 and 4x4.
SCORIA_INLINE bool read_near_first_lane([[maybe_unused]] const Surface& surface,
                                        [[maybe_unused]] const Register coordinate[3],
                                        [[maybe_unused]] U32& words) {
#if HWY_TARGET == HWY_AVX3
  const uint32_t left = coordinate[0].u[0] / kCellSize * kCellSize;
  const uint32_t top = coordinate[1].u[0] / kCellSize * kCellSize;
  const uint32_t slice = coordinate[2].u[0];
  if (left >= surface.width || top >= surface.height || slice >= surface.slices) return false;
  const bool one_row = coordinate[1].u[kLanes - 1] == coordinate[1].u[0];
  const uint32_t width = std::min(surface.width - left, one_row ? 20U : 12U);
  const uint32_t height = std::min(surface.height - top, one_row ? 4U : 8U);
  const U32 x = U32(coordinate[0]) - left;
  const U32 y = U32(coordinate[1]) - top;
  if (to_bits((x < width) & (y < height) & (U32(coordinate[2]) == slice)) != kAllLanes)
    return false;

  // The cells make three pairs, side by side or one above the other, and a permute serves each.
  constexpr size_t kCellBytes = 64;
  static_assert(4 * kCellBytes <= kMemoryPaddingBytes);
  const std::byte* first = surface.data + slice * surface.slice_pitch +
                           size_t{top / kCellSize} * surface.row_pitch +
                           left * (kCellBytes / kCellSize);
  const auto pick = [first](U32 index, size_t one, size_t other) {
    U32 picked;
    picked.part[0] = {_mm512_permutex2var_epi32(_mm512_loadu_si512(first + one), index.part[0].raw,
                                                _mm512_loadu_si512(first + other))};
    return picked;
  };
  alignas(16) static constexpr BytePattern kColumns = {0, 1, 4, 5, 16, 17, 20, 21};
  alignas(16) static constexpr BytePattern kRows = {0, 2, 8, 10, 16, 18, 24, 26};
  const U32 row_part = shuffle_bytes(repeat_bytes(kRows), y);
  const U32 index = shuffle_bytes(repeat_bytes(kColumns), x & (one_row ? 7U : 3U)) | row_part;
  if (one_row) {
    words = select(x < 8U, pick(index, 0, kCellBytes),
                   select(x < 16U, pick(index, 2 * kCellBytes, 3 * kCellBytes),
                          pick(index, 4 * kCellBytes, 4 * kCellBytes)));
  } else {
    const size_t down = height > kCellSize ? surface.row_pitch : 0;
    words = select(x < 4U, pick(index, 0, down),
                   select(x < 8U, pick(index, kCellBytes, kCellBytes + down),
                          pick(index, 2 * kCellBytes, 2 * kCellBytes + down)));
  }
  return true;
#else
  return false;
#endif
}

SCORIA_TIER_END
