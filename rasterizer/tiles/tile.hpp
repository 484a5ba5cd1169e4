// A tile: 16x16 cells of 4x4 pixels, which one thread draws from start to finish.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "common/lanes.hpp"
#include "rasterizer/tiles/pass_plan.hpp"

namespace scoria::raster {

inline constexpr int32_t kCellSubpixels = kCellSize * kSubpixels;
inline constexpr uint32_t kTileCellsAcross = kTileSize / kCellSize;
inline constexpr uint32_t kTileCells = kTileCellsAcross * kTileCellsAcross;
static_assert(kTileCellsAcross == kLanes, "A vector holds a value for each cell of a row");

// A target's part of the tile: in the attachment itself, or in the thread's own memory.
struct TileTarget {
  std::byte* data = nullptr;
  uint32_t row_pitch = 0;
  // In cache lines, which reach far enough. With 64 bits here, Clang keeps TexelAccess in memory.
  uint32_t sample_lines = 0;
  uint32_t texel_bytes = 0;

  size_t sample_pitch() const { return sample_lines * sizeof(Register); }
  std::byte* picture(uint32_t sample) const { return data + sample * sample_pitch(); }
  std::byte* cell(uint32_t column, uint32_t row, uint32_t sample) const {
    return picture(sample) + (row * row_pitch + column * kLanes * texel_bytes);
  }
  // Cells are numbered row by row.
  std::byte* cell(uint32_t index, uint32_t sample) const {
    return cell(index % kTileCellsAcross, index / kTileCellsAcross, sample);
  }
};

struct Tile {
  const PassPlan* pass = nullptr;
  int32_t x = 0;  // Of its first pixel.
  int32_t y = 0;
  uint32_t layer = 0;
  std::array<TileTarget, kTargetCount> targets;

  // The part of a box of framebuffer pixels that is in the tile, in the tile's coordinates.
  Box part_of(const Box& box) const {
    return box.relative_to(x, y) & Box{0, 0, kTileSize - 1, kTileSize - 1};
  }
};

// The lanes of the cell at (column, row) that are inside a box of the tile's pixels.
inline LaneMask lanes_in_box(const Box& box, uint32_t column, uint32_t row) {
  static constexpr uint16_t kColumnsBefore[] = {0, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
  static constexpr uint16_t kRowsBefore[] = {0, 0x0033, 0x00ff, 0x33ff, 0xffff};
  const Box in_cell = box.relative_to(static_cast<int32_t>(column * kCellSize),
                                      static_cast<int32_t>(row * kCellSize));
  const auto between = [](const uint16_t* before, int32_t first, int32_t last) -> LaneMask {
    return before[std::clamp(last + 1, 0, 4)] & ~before[std::clamp(first, 0, 4)];
  };
  return between(kColumnsBefore, in_cell.left, in_cell.right) &
         between(kRowsBefore, in_cell.top, in_cell.bottom);
}

// Where in the tile the lanes of a batch are. A pixel is its cell times 16, plus its lane there.
struct Placement {
  enum class Form : uint32_t { kCell, kQuads, kPixels };

  Form form = Form::kCell;
  uint32_t cell = 0;                 // For kCell.
  const Register* pixels = nullptr;  // For the others. Every lane names a pixel of the tile.
};

}  // namespace scoria::raster
