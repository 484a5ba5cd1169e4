#include "rasterizer/texels/compressed/decoded_image.hpp"

#include <algorithm>
#include <cstring>

#include "common/arithmetic.hpp"
#include "common/formats/format.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"

namespace scoria::raster {
namespace {

// Blocks `first` up to `end` of one row.
struct BlockRun {
  uint32_t slice;
  uint32_t row;
  uint32_t first;
  uint32_t end;
};

template <uint32_t kTexelBytes>
void decode_run_as(const Surface& from, const Surface& to, BlockRun run) {
  const FormatInfo& info = format_info(from.format);
  const uint32_t top = run.row * info.block_height;
  for (uint32_t column = run.first; column < run.end; ++column) {
    const auto* texels = reinterpret_cast<const std::byte*>(find_decoded_block(
        from.format, from.element(column, run.row, run.slice), info.block_bytes));
    const uint32_t left = column * info.block_width;
    const size_t row_bytes =
        size_t{std::min<uint32_t>(info.block_width, to.width - left)} * kTexelBytes;
    for (uint32_t y = 0; y < info.block_height && top + y < to.height; ++y) {
      std::byte* row = to.element(left, top + y, run.slice);
      const std::byte* decoded = texels + size_t{y} * info.block_width * kTexelBytes;
      // The commonest size is spelt out, so that it takes no call.
      row_bytes == kCellSize* kTexelBytes ? std::memcpy(row, decoded, kCellSize * kTexelBytes)
                                          : std::memcpy(row, decoded, row_bytes);
    }
  }
}

void decode_run(const Surface& from, const Surface& to, BlockRun run) {
  to.element_bytes == 4 ? decode_run_as<4>(from, to, run) : decode_run_as<8>(from, to, run);
}

}  // namespace

DecodedImage::DecodedImage(std::span<const Surface> compressed, std::span<const Surface> decoded)
    : missing_levels_((1U << compressed.size()) - 1) {
  for (size_t i = 0; i < compressed.size(); ++i) levels_[i] = {compressed[i], decoded[i]};
}

void DecodedImage::decode_level(uint32_t index) {
  Level& level = levels_[index];
  const Surface& from = level.compressed;
  const FormatInfo& info = format_info(from.format);
  const uint32_t columns = divide_up(from.width, info.block_width);
  const uint32_t rows_in_slice = divide_up(from.height, info.block_height);
  const uint32_t rows = rows_in_slice * from.slices;

  std::unique_lock lock(mutex_);
  while (level.rows_claimed < rows) {
    const uint32_t row = level.rows_claimed++;
    lock.unlock();
    decode_run(from, level.decoded, {row / rows_in_slice, row % rows_in_slice, 0, columns});
    lock.lock();
    if (++level.rows_done < rows) continue;
    missing_levels_ &= ~(1U << index);
    level_done_.notify_all();
  }
  level_done_.wait(lock, [&] { return level.rows_done == rows; });
}

void DecodedImage::refresh(uint32_t index, VkOffset3D offset, VkExtent3D extent) {
  const Level& level = levels_[index];
  if (const std::lock_guard lock(mutex_); level.rows_claimed == 0) return;
  decode_level(index);  // Another queue may be at it, for the sake of another layer.

  const Surface& from = level.compressed;
  const FormatInfo& info = format_info(from.format);
  const uint32_t first = offset.x / info.block_width;
  const uint32_t end = divide_up(std::min(offset.x + extent.width, from.width), info.block_width);
  const uint32_t bottom = std::min(offset.y + extent.height, from.height);
  for (uint32_t z = offset.z; z < std::min(offset.z + extent.depth, from.slices); ++z) {
    for (uint32_t row = offset.y / info.block_height; row * info.block_height < bottom; ++row) {
      decode_run(from, level.decoded, {z, row, first, end});
    }
  }
}

}  // namespace scoria::raster
