// Shares a box of elements among threads, as bands of whole cell rows.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/arithmetic.hpp"
#include "common/formats/format.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::raster {

// Less than this is done before another thread would wake.
inline constexpr size_t kBytesPerTask = size_t{256} * 1024;

struct Interval {
  uint32_t begin = 0;
  uint32_t end = 0;

  uint32_t size() const { return end - begin; }

  // The part that is whole cells, which may be empty.
  Interval whole_cells() const {
    const uint32_t first = std::min(align_up(begin, kCellSize), end);
    return {first, std::max(first, end / kCellSize * kCellSize)};
  }
};

// In elements and slices.
struct ElementBox {
  Interval x;
  Interval y;
  Interval z;
};

// `extent` counts elements.
inline ElementBox box_at(const SurfacePoint& point, VkExtent3D extent) {
  const FormatInfo& info = format_info(point.surface.format);
  const uint32_t x = static_cast<uint32_t>(point.offset.x) / info.block_width;
  const uint32_t y = static_cast<uint32_t>(point.offset.y) / info.block_height;
  const auto z = static_cast<uint32_t>(point.offset.z);
  return {{x, x + extent.width}, {y, y + extent.height}, {z, z + extent.depth}};
}

// Calls work(rows, slice) for the part of `box` in each row of cells. `element_cost` is the bytes
// that a copy would move in the time that an element takes.
template <class Work>
void for_each_cell_row(Engine engine, const ElementBox& box, size_t element_cost,
                       const Work& work) {
  if (box.x.size() == 0 || box.y.size() == 0 || box.z.size() == 0) return;
  const uint32_t first_row = box.y.begin / kCellSize;
  const uint32_t rows = divide_up(box.y.end, kCellSize) - first_row;
  const uint32_t total = rows * box.z.size();
  const auto rows_per_task =
      static_cast<uint32_t>(divide_up(kBytesPerTask, element_cost * box.x.size() * kCellSize));
  engine.pool.for_each(divide_up(total, rows_per_task), [&](uint32_t task, uint32_t) {
    const uint32_t end = std::min(total, (task + 1) * rows_per_task);
    for (uint32_t i = task * rows_per_task; i < end; ++i) {
      const uint32_t top = (first_row + i % rows) * kCellSize;
      work(Interval{std::max(top, box.y.begin), std::min(top + kCellSize, box.y.end)},
           box.z.begin + i / rows);
    }
  });
}

}  // namespace scoria::raster
