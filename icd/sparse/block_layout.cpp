#include "icd/sparse/block_layout.hpp"

#include <bit>

#include "common/arithmetic.hpp"
#include "icd/error.hpp"
#include "icd/sparse/virtual_range.hpp"

namespace scoria::icd {

namespace {

// The conformance tests expect the unused bits of these to survive being sampled and drawn.
bool has_padding(VkFormat format) {
  return format >= VK_FORMAT_R10X6_UNORM_PACK16 && format <= VK_FORMAT_R12X4G12X4_UNORM_2PACK16;
}

}  // namespace

std::optional<VkExtent3D> sparse_block_shape(VkFormat format, VkImageType type,
                                             VkSampleCountFlagBits samples, VkImageTiling tiling) {
  const FormatInfo& info = format_info(format);
  if (type == VK_IMAGE_TYPE_1D || samples != VK_SAMPLE_COUNT_1_BIT ||
      tiling != VK_IMAGE_TILING_OPTIMAL || info.plane_count != 1 || info.needs_ycbcr_conversion ||
      has_padding(format) || !std::has_single_bit(info.block_bytes) || info.block_bytes > 16) {
    return std::nullopt;
  }
  // By the size of an element, from one byte to sixteen.
  constexpr VkExtent3D kFlat[] = {
      {256, 256, 1}, {256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}};
  constexpr VkExtent3D kSolid[] = {
      {64, 32, 32}, {32, 32, 32}, {32, 32, 16}, {32, 16, 16}, {16, 16, 16}};
  const VkExtent3D elements =
      (type == VK_IMAGE_TYPE_3D ? kSolid : kFlat)[std::countr_zero(info.block_bytes)];
  return {{elements.width * info.block_width, elements.height * info.block_height, elements.depth}};
}

VkSparseImageFormatProperties describe_sparse_format(VkFormat format, VkExtent3D shape) {
  return {format_info(format).aspects, shape, VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT};
}

BlockLayout::BlockLayout(const VkImageCreateInfo& info, const ImageLayout& layout)
    : format(info.format) {
  const auto found = sparse_block_shape(format, info.imageType, info.samples, info.tiling);
  if (!found) throw Error{VK_ERROR_FORMAT_NOT_SUPPORTED};
  shape = *found;
  for (; tail_level < layout.level_count(); ++tail_level) {
    const Surface level = layout.surface(0, tail_level);
    if (level.width < shape.width || level.height < shape.height || level.slices < shape.depth)
      break;
    auto& count = counts[tail_level];
    count = {divide_up(level.width, shape.width), divide_up(level.height, shape.height),
             divide_up(level.slices, shape.depth)};
    first_blocks[tail_level + 1] = first_blocks[tail_level] + count[0] * count[1] * count[2];
  }
  if (tail_level == layout.level_count()) return;
  tail_blocks =
      divide_up(layout.total_bytes() - layout.level_offset(0, tail_level), kSparseBlockBytes);
}

uint64_t BlockLayout::total_bytes() const {
  return uint64_t{first_blocks[tail_level] + tail_blocks} * kSparseBlockBytes;
}

VkSparseImageMemoryRequirements BlockLayout::requirements() const {
  return {describe_sparse_format(format, shape), tail_level,
          uint64_t{tail_blocks} * kSparseBlockBytes,
          uint64_t{first_blocks[tail_level]} * kSparseBlockBytes, 0};
}

}  // namespace scoria::icd
