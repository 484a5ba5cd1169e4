// How a partially resident image divides into blocks: level by level, and then one mip tail.
#pragma once

#include <optional>

#include "icd/resources/image_layout.hpp"

namespace scoria::icd {

// The standard shape, in texels. Nothing if such an image cannot be partially resident.
std::optional<VkExtent3D> sparse_block_shape(VkFormat format, VkImageType type,
                                             VkSampleCountFlagBits samples, VkImageTiling tiling);

VkSparseImageFormatProperties describe_sparse_format(VkFormat format, VkExtent3D shape);

struct BlockLayout {
  // Throws Error.
  BlockLayout(const VkImageCreateInfo& info, const ImageLayout& layout);

  uint64_t total_bytes() const;
  VkSparseImageMemoryRequirements requirements() const;

  VkFormat format;
  VkExtent3D shape;
  uint32_t tail_level = 0;  // The first that is smaller than a block.
  uint32_t tail_blocks = 0;
  std::array<std::array<uint32_t, 3>, kMaxMipLevels> counts = {};  // Along each axis.
  std::array<uint32_t, kMaxMipLevels + 1> first_blocks = {};       // Up to the tail's.
};

}  // namespace scoria::icd
