// Clears and fills, which repeat one value.
#include <cstring>

#include "rasterizer/preconditions.hpp"
#include "rasterizer/texels/codec.hpp"
#include "rasterizer/transfer/bands.hpp"

namespace scoria::raster {
namespace {

// Many copies of an element, so that the C library's tuned memcpy does the filling.
class Pattern {
 public:
  Pattern(const void* element, size_t element_bytes) {
    std::memcpy(bytes_, element, element_bytes);
    for (size_t done = element_bytes; done < kSize; done *= 2) {
      std::memcpy(bytes_ + done, bytes_, std::min(done, kSize - done));
    }
  }

  void fill(std::byte* destination, size_t size_bytes) const {
    for (size_t done = 0; done < size_bytes; done += kSize) {
      std::memcpy(destination + done, bytes_, std::min(kSize, size_bytes - done));
    }
  }

 private:
  static constexpr size_t kSize = 1536;  // Whole elements of every size, and whole cache lines.
  alignas(64) std::byte bytes_[kSize];
};

Pattern encode_pattern(Tier tier, const Surface& surface, VkClearColorValue value) {
  if (surface.format == VK_FORMAT_S8_UINT) value.uint32[0] &= 0xff;
  Register rgba[4];
  for (uint32_t c = 0; c < 4; ++c) std::fill_n(rgba[c].u, kLanes, value.uint32[c]);
  const Codec codec = find_codec(surface.format, tier);
  std::byte element[16];
  codec.store(*codec.info, element, rgba, 1);
  return {element, surface.element_bytes};
}

void clear_band(const Surface& surface, const Pattern& pattern, Interval columns, Interval rows,
                uint32_t slice, uint32_t sample) {
  const size_t bytes = surface.element_bytes;
  const auto clear_run = [&](uint32_t x, uint32_t y, uint32_t elements) {
    pattern.fill(surface.element(x, y, slice, sample), elements * bytes);
  };
  if (!surface.tiled) {
    for (uint32_t y = rows.begin; y < rows.end; ++y) clear_run(columns.begin, y, columns.size());
    return;
  }
  const Interval cells =
      rows.size() == kCellSize ? columns.whole_cells() : Interval{columns.end, columns.end};
  clear_run(cells.begin, rows.begin, cells.size() * kCellSize);
  for (uint32_t y = rows.begin; y < rows.end; ++y) {
    for (uint32_t x = columns.begin; x < cells.begin; ++x) clear_run(x, y, 1);
    for (uint32_t x = cells.end; x < columns.end; ++x) clear_run(x, y, 1);
  }
}

}  // namespace

void fill_words(Engine engine, std::byte* destination, uint32_t word, size_t size_bytes) {
  SCORIA_ASSERT(size_bytes % sizeof word == 0 && (size_bytes == 0 || destination != nullptr));
  const Pattern pattern(&word, sizeof word);
  const auto tasks = static_cast<uint32_t>(divide_up(size_bytes, kBytesPerTask));
  engine.pool.for_each(tasks, [&](uint32_t task, uint32_t) {
    const size_t start = task * kBytesPerTask;
    pattern.fill(destination + start, std::min(kBytesPerTask, size_bytes - start));
  });
}

void clear_surface(Engine engine, const SurfacePoint& destination, VkExtent3D extent,
                   const VkClearColorValue& value) {
  const Surface& surface = destination.surface;
  assert_within(destination, extent);
  SCORIA_ASSERT(format_info(surface.format).block_width == 1);
  const Pattern pattern = encode_pattern(engine.tier, surface, value);
  ElementBox box = box_at(destination, extent);
  // Taking in the padding makes the last cells whole.
  if (surface.tiled && box.x.end == surface.width) box.x.end = align_up(box.x.end, kCellSize);
  if (surface.tiled && box.y.end == surface.height) box.y.end = align_up(box.y.end, kCellSize);
  const size_t cost = size_t{surface.element_bytes} * surface.samples;
  for_each_cell_row(engine, box, cost, [&](Interval rows, uint32_t slice) {
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      clear_band(surface, pattern, box.x, rows, slice, sample);
    }
  });
}

}  // namespace scoria::raster
