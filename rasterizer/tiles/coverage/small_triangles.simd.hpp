// Coverage of small triangles. How many cells each touches is as good as random, so a loop for
// each would be mispredicted. Instead their cells are listed first, and then tested in one loop.
#pragma once

#include "rasterizer/simd/compress.simd.hpp"
#include "rasterizer/simd/pairs.simd.hpp"
#include "rasterizer/tiles/coverage/early_tests.simd.hpp"

SCORIA_TIER_BEGIN

// As kCellOffsets, for both axes at once.
inline constexpr std::array<int32_t, kTileCells> kCellPairs = [] {
  std::array<int32_t, kTileCells> pairs = {};
  for (int32_t cell = 0; cell < int32_t{kTileCells}; ++cell) {
    pairs[cell] = pair(cell % 16 * kCellSubpixels, cell / 16 * kCellSubpixels);
  }
  return pairs;
}();

// In a block of 4x4 cells, those up to a last column (index % 4) and a last row (index / 4).
inline constexpr std::array<uint16_t, kLanes> kBlockCorners = [] {
  std::array<uint16_t, kLanes> masks = {};
  for (uint32_t i = 0; i < kLanes; ++i) {
    masks[i] = static_cast<uint16_t>(((2U << i % 4) - 1) * 0x1111 & ((16U << i / 4 * 4) - 1));
  }
  return masks;
}();

template <uint32_t kSamples>
class SmallTriangles {
 public:
  SCORIA_INLINE SmallTriangles(const Tile& tile, const SamplePattern& pattern)
      : tile_(tile), pattern_(pattern) {}

  SCORIA_INLINE uint32_t cell_count() const { return cell_count_; }
  SCORIA_INLINE bool is_full() const {
    return count_ == kMostTriangles || cell_count_ >= kEnoughCells;
  }

  SCORIA_INLINE void add(const Primitive& primitive) {
    const int32_t x = tile_.x * kSubpixels + kPixelCentre - primitive.origin_x;
    const int32_t y = tile_.y * kSubpixels + kPixelCentre - primitive.origin_y;
    Triangle& triangle = triangles_[count_];
    triangle.primitive = &primitive;
    triangle.first_x = static_cast<float>(x);
    triangle.first_y = static_cast<float>(y);
    if (kSamples > 1) triangle.z_steps = depth_steps_of<kSamples>(primitive, pattern_);

    // A lane for each edge.
    const Block normals = load_block(primitive.edges.normals);
    const auto along = [normals](int32_t offset) {
      return native::dot_pairs(normals, Block{} + offset);
    };
    const Block at_first = along(pair(x, y)) + load_block(primitive.edges.at_origin);
    SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
      const int32_t to_sample = kSamples > 1 ? pair(pattern_.x[s], pattern_.y[s]) : 0;
      store_block(&triangle.at_first[s], kSamples > 1 ? at_first + along(to_sample) : at_first);
    }
    // An edge is greatest in a cell at this much above its value in the middle.
    const int32_t reach = kToMiddle + (kSamples > 1 ? pattern_.reach : 0);
    Row most;
    store_block(&most, at_first + native::dot_pairs(native::abs_pairs(normals),
                                                    Block{} + pair(reach, reach)));
    asm("" : "+m"(most));

    const Box cells = tile_.part_of(primitive.bounds()) >> 2;
    int32_t column = cells.left;
    int32_t row = cells.top;
    do {
      add_block(
          primitive, most, column, row,
          kBlockCorners[std::min(cells.right - column, 3) + std::min(cells.bottom - row, 3) * 4]);
      const bool wraps = column + 4 > cells.right;
      column = wraps ? cells.left : column + 4;
      row += wraps ? 4 : 0;
    } while (row <= cells.bottom);
    ++count_;
  }

  template <class Tests>
  SCORIA_INLINE void test(Tests& tests) {
    const I32 lane_pairs = make_pairs(lane_x(), lane_y()) << kSubpixelBits;
    const FromOrigin lanes = {to_float(lane_x() << kSubpixelBits),
                              to_float(lane_y() << kSubpixelBits)};
    for (const uint32_t entry : std::span(cells_, cell_count_)) {
      const Triangle& triangle = triangles_[entry / kTileCells];
      const Primitive& primitive = *triangle.primitive;
      const uint32_t cell = entry % kTileCells;
      const I32 centres = lane_pairs + kCellPairs[cell];
      I32 values[3];
      SCORIA_UNROLL for (uint32_t e = 0; e < 3; ++e) values[e] =
          dot_pairs(primitive.edges.normals[e], centres);
      Mask inside[kSamples];
      SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
        const int32_t* at_first = triangle.at_first[s].i;
        inside[s] = ((values[0] + at_first[0]) | (values[1] + at_first[1]) |
                     (values[2] + at_first[2])) > -1;
      }
      const FromOrigin first_cell = {lanes.x + triangle.first_x, lanes.y + triangle.first_y};
      tests.run(primitive, cell, first_cell.at_cell(cell), triangle.z_steps, inside);
    }
    count_ = cell_count_ = 0;
  }

 private:
  static constexpr uint32_t kMostTriangles = 64;
  static constexpr uint32_t kEnoughCells = 256;
  static constexpr int32_t kToMiddle = kCellSubpixels / 2 - kPixelCentre;

  // "First" is the centre of the tile's first pixel.
  struct Triangle {
    const Primitive* primitive;
    float first_x;  // From the origin.
    float first_y;
    Row at_first[kSamples];  // The three edge functions.
    DepthSteps<kSamples> z_steps;
  };

  // Lists the cells of a 4x4 block that no edge rules out.
  SCORIA_INLINE void add_block(const Primitive& primitive, const Row& most, int32_t column,
                               int32_t row, LaneMask in_bounds) {
    const auto first =
        static_cast<uint32_t>(row) * kTileCellsAcross + static_cast<uint32_t>(column);
    const I32 middles = make_pairs(I32::iota() & 3, I32::iota() >> 2) * kCellSubpixels +
                        pair(kToMiddle, kToMiddle) + kCellPairs[first];
    I32 signs = 0;
    SCORIA_UNROLL for (uint32_t e = 0; e < 3; ++e) {
      signs = signs | (dot_pairs(primitive.edges.normals[e], middles) + most.i[e]);
    }
    const ByteBlock steps = {0, 1, 2, 3, 16, 17, 18, 19, 32, 33, 34, 35, 48, 49, 50, 51};
    cell_count_ += compress(in_bounds & ~to_bits(signs < 0), steps, count_ * kTileCells + first,
                            cells_ + cell_count_);
  }

  const Tile& tile_;
  const SamplePattern& pattern_;
  uint32_t count_ = 0;
  uint32_t cell_count_ = 0;
  Triangle triangles_[kMostTriangles];
  uint16_t cells_[kEnoughCells + kTileCells + kLanes];  // A triangle times 256, plus a cell.
};

SCORIA_TIER_END
