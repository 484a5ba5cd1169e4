#include "rasterizer/tiles/output/tile_rows.simd.hpp"

#include <hwy/cache_control.h>

#include "rasterizer/simd/halves.simd.hpp"
#include "rasterizer/simd/rows.simd.hpp"
#include "rasterizer/simd/slices.simd.hpp"
#include "rasterizer/transfer/transfer.hpp"

SCORIA_TIER_BEGIN
namespace {

constexpr size_t kLineBytes = sizeof(Register);

// A picture of this size would leave the caches before it is read. A tile's rows are too short for
// the processor to fetch ahead, so it pays to write them without fetching them at all.
constexpr uint64_t kStreamedBytes = uint64_t{6} << 20;

class RowWriter {
 public:
  SCORIA_INLINE RowWriter(const Tile& tile, const Surface& surface)
      : first_(surface.element(tile.x, tile.y, tile.layer)),
        pitch_(surface.row_pitch),
        streams_(pitch_ * surface.height >= kStreamedBytes &&
                 (reinterpret_cast<uintptr_t>(first_) | pitch_) % kLineBytes == 0) {}

  SCORIA_INLINE ~RowWriter() {
    if (streams_) hwy::FlushStream();
  }

  SCORIA_INLINE void write(size_t row, size_t line, U32 bytes) const {
    auto* words = reinterpret_cast<uint32_t*>(first_ + row * pitch_ + line * kLineBytes);
    if (!streams_) return bytes.store(words);
    SCORIA_EACH_PART(hn::Stream(bytes.part[p], Tag<uint32_t>(), words + size_t{p} * kPartLanes));
  }

  SCORIA_INLINE void prefetch(size_t row, size_t line) const {
    if (!streams_) __builtin_prefetch(first_ + row * pitch_ + line * kLineBytes, 1);
  }

 private:
  std::byte* const first_;
  const size_t pitch_;
  const bool streams_;
};

// In the upper or lower half of a cell, two rows take turns, two texels at a time. `halves` is the
// first of those that make a line of each row.
template <size_t kBytes>
SCORIA_INLINE void separate_rows(const std::byte* halves, U32& upper, U32& lower) {
  constexpr size_t kHalfBytes = kLanes / 2 * kBytes;
  const auto at = [halves](size_t offset) {
    return halves + offset / kHalfBytes * 2 * kHalfBytes + offset % kHalfBytes;
  };
  U32 blocks[2];
  SCORIA_UNROLL for (size_t k = 0; k < 2; ++k) {
    const auto address = [&](size_t lane, size_t piece) {
      const size_t block = lane / 4;
      return at((kBytes == 16 ? block / 2 * 4 + block % 2 + 2 * k : 2 * block + k) * sizeof(Block) +
                piece * sizeof(int64_t));
    };
    blocks[k] = WholeSlice().load_pieces<std::conditional_t<kBytes == 1, int64_t, Block>>(address);
    alignas(16) static constexpr BytePattern kByRow = {0, 1, 4,  5,  2,  3,  6,  7,
                                                       8, 9, 12, 13, 10, 11, 14, 15};
    if (kBytes == 1) blocks[k] = shuffle_bytes(blocks[k], repeat_bytes(kByRow));
  }
  upper = kBytes <= 2   ? shuffle_quads<0, 2, 0, 2>(blocks[0], blocks[1])
          : kBytes == 4 ? shuffle_quads<0, 1, 0, 1>(blocks[0], blocks[1])
                        : blocks[0];
  lower = kBytes <= 2   ? shuffle_quads<1, 3, 1, 3>(blocks[0], blocks[1])
          : kBytes == 4 ? shuffle_quads<2, 3, 2, 3>(blocks[0], blocks[1])
                        : blocks[1];
}

template <size_t kBytes>
void store_whole_rows(const Tile& tile, const Surface& surface, const TileTarget& cells,
                      const Box& box) {
  constexpr size_t kLines = kTileSize * kBytes / kLineBytes;
  constexpr size_t kRowsAhead = kBytes <= 2 ? 12 : kBytes == 4 ? 6 : 2;
  const RowWriter writer(tile, surface);
  const auto end = static_cast<size_t>(box.bottom) + 1;
  for (size_t row = box.top; row < end; row += 2) {
    const std::byte* halves =
        cells.cell(0, row / kCellSize, 0) + row % kCellSize * kCellSize * kBytes;
    const size_t ahead = std::min(row + kRowsAhead, end - 2);
    for (size_t line = 0; line < kLines; ++line) {
      U32 rows[2];
      separate_rows<kBytes>(halves + line * kLineBytes * kCellSize, rows[0], rows[1]);
      SCORIA_UNROLL for (size_t i = 0; i < 2; ++i) {
        writer.prefetch(ahead + i, line);
        writer.write(row + i, line, rows[i]);
      }
    }
  }
}

struct Rectangle {
  Rectangle(const Tile& tile, const Surface& surface, const TileTarget& cells, const Box& box)
      : outer{surface, {tile.x + box.left, tile.y + box.top, static_cast<int32_t>(tile.layer)}},
        inner{{.data = cells.data,
               .sample_pitch = cells.sample_pitch(),
               .row_pitch = cells.row_pitch,
               .element_bytes = surface.element_bytes,
               .samples = surface.samples,
               .tiled = true},
              {box.left, box.top, 0}},
        extent{static_cast<uint32_t>(box.width()), static_cast<uint32_t>(box.height())} {}

  SurfacePoint outer;
  SurfacePoint inner;
  VkExtent2D extent;
};

}  // namespace

void load_rows_of_tile(const Tile& tile, const Surface& surface, const TileTarget& cells) {
  const Box box = tile.part_of(tile.pass->area);
  if (box.empty()) return;
  // The copy goes across four rows at a time, and would wait for each line in turn.
  const size_t row_bytes = static_cast<size_t>(box.width()) * surface.element_bytes;
  for (int32_t row = box.top; row <= box.bottom; ++row) {
    const std::byte* first = surface.element(tile.x + box.left, tile.y + row, tile.layer);
    for (size_t offset = 0; offset < row_bytes; offset += kLineBytes) {
      __builtin_prefetch(first + offset, 0, 2);
    }
  }
  const Rectangle rectangle(tile, surface, cells, box);
  copy_rectangle(rectangle.inner, rectangle.outer, rectangle.extent);
}

void store_rows_of_tile(const Tile& tile, const Surface& surface, const TileTarget& cells) {
  const Box box = tile.part_of(tile.pass->area);
  if (box.empty()) return;
  if (box.width() != kTileSize || (box.top | box.height()) % 2 != 0 || surface.samples != 1) {
    const Rectangle rectangle(tile, surface, cells, box);
    return copy_rectangle(rectangle.outer, rectangle.inner, rectangle.extent);
  }
  switch (surface.element_bytes) {
    case 1: return store_whole_rows<1>(tile, surface, cells, box);
    case 2: return store_whole_rows<2>(tile, surface, cells, box);
    case 4: return store_whole_rows<4>(tile, surface, cells, box);
    case 8: return store_whole_rows<8>(tile, surface, cells, box);
    default: return store_whole_rows<16>(tile, surface, cells, box);
  }
}

bool fill_rows_of_tile(const Tile& tile, const Surface& surface, const ClearPattern& pattern) {
  const Box box = tile.part_of(tile.pass->area);
  if (box.width() != kTileSize || surface.samples != 1) return false;
  const U32 repeated = load_quads(&pattern, &pattern, &pattern, &pattern).as<uint32_t>();
  const size_t lines = size_t{kTileSize} * surface.element_bytes / kLineBytes;
  const RowWriter writer(tile, surface);
  for (int32_t row = box.top; row <= box.bottom; ++row) {
    for (size_t line = 0; line < lines; ++line) writer.write(row, line, repeated);
  }
  return true;
}

SCORIA_TIER_END
