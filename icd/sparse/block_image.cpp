#include "icd/sparse/block_image.hpp"

#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "common/arithmetic.hpp"

namespace scoria::icd {

BlockImage::BlockImage(const VkImageCreateInfo& info, const ImageLayout& layout)
    : layout_(layout),
      blocks_(info, layout),
      pages_(layout.total_bytes()),
      may_be_aliased_(
          (info.flags & (VK_IMAGE_CREATE_SPARSE_ALIASED_BIT | VK_IMAGE_CREATE_ALIAS_BIT)) != 0),
      memories_(first_in_tail() + blocks_.tail_blocks),
      is_bound_(first_in_tail() + 1) {
  const auto shift = [](uint32_t size) { return static_cast<uint32_t>(std::countr_zero(size)); };
  const VkExtent3D& shape = blocks_.shape;
  const FormatInfo& format = layout.format();
  grids_.fill({&is_bound_.back(), {31, 31, 31}, {1, 1, 1}});
  for (uint32_t level = 0; level < blocks_.tail_level; ++level) {
    grids_[level] = {&is_bound_[blocks_.first_blocks[level]],
                     {shift(shape.width / format.block_width),
                      shift(shape.height / format.block_height), shift(shape.depth)},
                     blocks_.counts[level]};
  }
}

template <class Visit>
void BlockImage::for_each_run(uint32_t block, uint32_t count, Visit visit) const {
  if (block >= first_in_tail()) {
    const uint64_t start = layout_.level_offset(0, blocks_.tail_level) +
                           uint64_t{block - first_in_tail()} * kSparseBlockBytes;
    return visit(data() + start,
                 std::min(uint64_t{count} * kSparseBlockBytes, layout_.total_bytes() - start), 0);
  }
  uint32_t level = 0;
  while (block >= blocks_.first_blocks[level + 1]) ++level;
  const raster::BlockGrid& grid = grids_[level];
  const uint32_t index = block - blocks_.first_blocks[level];
  const uint32_t left = index % grid.counts[0] << grid.shifts[0];
  const uint32_t top = index / grid.counts[0] % grid.counts[1] << grid.shifts[1];
  const uint32_t front = index / grid.counts[0] / grid.counts[1] << grid.shifts[2];

  Surface surface = layout_.surface(0, level);
  surface.data = data() + layout_.level_offset(0, level);
  const FormatInfo& format = layout_.format();
  const uint32_t columns = align_up(divide_up(surface.width, format.block_width), kCellSize);
  const uint32_t rows =
      std::min(divide_up(surface.height, format.block_height) - top, 1U << grid.shifts[1]);
  const size_t column_bytes = size_t{kCellSize} * surface.element_bytes;
  const size_t bytes = std::min(columns - left, count << grid.shifts[0]) * column_bytes;
  for (uint32_t z = 0; z < std::min(surface.slices - front, 1U << grid.shifts[2]); ++z) {
    for (uint32_t y = 0; y < rows; y += kCellSize) {
      const size_t row = ((z << grid.shifts[1]) + y) / kCellSize;
      visit(surface.element(left, top + y, front + z), bytes,
            (row * column_bytes) << grid.shifts[0]);
    }
  }
}

void BlockImage::zero(uint32_t block, uint32_t count) const {
  for_each_run(block, count,
               [](std::byte* texels, size_t bytes, size_t) { zero_and_release(texels, bytes); });
}

void BlockImage::set_memory(uint32_t block, std::byte* memory) {
  if (std::exchange(memories_[block], memory) != nullptr) zero(block, 1);
  if (block < first_in_tail()) {
    is_bound_[block] = memory != nullptr;
  } else {
    is_bound_.back() =
        std::ranges::count(std::span(memories_).last(blocks_.tail_blocks), nullptr) == 0;
  }
}

void BlockImage::save(uint32_t block, std::byte* to) const {
  for_each_run(block, 1, [&](const std::byte* texels, size_t bytes, size_t offset) {
    std::memcpy(to + offset, texels, bytes);
  });
}

void BlockImage::restore(uint32_t block, const std::byte* from) const {
  for_each_run(block, 1, [&](std::byte* texels, size_t bytes, size_t offset) {
    std::memcpy(texels, from + offset, bytes);
  });
}

void BlockImage::drop_unbound(const raster::SurfacePoint& corner, VkExtent3D extent) const {
  const auto start = static_cast<uint64_t>(corner.surface.data - data());
  uint32_t level = 0;
  while (level + 1 < layout_.level_count() && start >= layout_.level_offset(0, level + 1)) ++level;
  if (level >= blocks_.tail_level) {
    for (uint32_t block = first_in_tail(); block < block_count(); ++block) {
      if (memories_[block] == nullptr) zero(block, 1);
    }
    return;
  }

  // A view may start at a later slice, and may see a compressed block as one texel.
  const FormatInfo& own = layout_.format();
  const FormatInfo& seen = format_info(corner.surface.format);
  const uint32_t across = own.block_width / seen.block_width;
  const uint32_t down = own.block_height / seen.block_height;
  const uint64_t first_slice =
      (start - layout_.level_offset(0, level)) / corner.surface.slice_pitch;
  const VkOffset3D offset = {static_cast<int32_t>(corner.offset.x * across),
                             static_cast<int32_t>(corner.offset.y * down),
                             static_cast<int32_t>(corner.offset.z + first_slice)};
  // Neighbours along a row go together, so that whole pages can be released.
  uint32_t first = 0;
  uint32_t count = 0;
  const auto finish_run = [&] {
    if (count != 0) zero(first, std::exchange(count, 0));
  };
  for_each_block(level, offset, {extent.width * across, extent.height * down, extent.depth},
                 [&](uint32_t block) {
                   const uint32_t column =
                       (block - blocks_.first_blocks[level]) % blocks_.counts[level][0];
                   if (column == 0 || block != first + count) finish_run();
                   if (memories_[block] == nullptr && count++ == 0) first = block;
                 });
  finish_run();
}

}  // namespace scoria::icd
