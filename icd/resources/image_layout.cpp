#include "icd/resources/image_layout.hpp"

#include "common/arithmetic.hpp"
#include "icd/error.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/swapchain.hpp"

namespace scoria::icd {
namespace {

// Rows a power of two apart fall in the same cache sets, and a tile would evict itself. An odd
// multiple of 256 bytes spreads them, and keeps sizes rising with width, as maintenance4 demands.
uint32_t spread_over_cache_sets(uint32_t pitch) {
  return pitch < 2048 ? pitch : align_up(pitch, 256) | 256;
}

// The same for rows of texels, where an odd number of cache lines does it.
uint32_t spread_rows_over_cache_sets(uint32_t pitch) {
  return pitch < 256 ? pitch : align_up(pitch, 64) | 64;
}

// Shaders read rows faster, since a texel's neighbour comes with the same load. Passes draw cells.
bool is_read_by_shaders(const VkImageCreateInfo& info) {
  VkImageUsageFlags usage = info.usage;
  if (const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(info.pNext))
    usage |= stencil->stencilUsage;
  constexpr VkImageUsageFlags kDrawn =
      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  return (usage & (VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT)) != 0 ||
         (usage & kDrawn) == 0;
}

bool is_tiled(const VkImageCreateInfo& info) {
  if (info.tiling == VK_IMAGE_TILING_LINEAR || info.imageType == VK_IMAGE_TYPE_1D) return false;
  return info.samples != VK_SAMPLE_COUNT_1_BIT || format_info(info.format).compressed ||
         (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) != 0 || !is_read_by_shaders(info);
}

// An imported host pointer has none of its own.
uint32_t padding_bytes(const VkImageCreateInfo& info) {
  constexpr VkExternalMemoryHandleTypeFlags kPadded = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
  const auto* external = find_in_chain<VkExternalMemoryImageCreateInfo>(info.pNext);
  return external != nullptr && (external->handleTypes & ~kPadded) != 0 ? kMemoryPaddingBytes : 0;
}

}  // namespace

ImageLayout::ImageLayout(const VkImageCreateInfo& info)
    : format_(&format_info(info.format)),
      extent_(info.extent),
      level_count_(std::min(info.mipLevels, kMaxMipLevels)),
      layer_count_(info.arrayLayers),
      samples_(static_cast<uint8_t>(info.samples)),
      is_3d_(info.imageType == VK_IMAGE_TYPE_3D),
      tiled_(is_tiled(info)),
      optimal_(info.tiling != VK_IMAGE_TILING_LINEAR),
      disjoint_((info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0) {
  if (format_->aspects == 0) throw Error{VK_ERROR_FORMAT_NOT_SUPPORTED};
  // An image that will alias a swapchain's must lie as they do.
  const auto* alias = find_in_chain<VkImageSwapchainCreateInfoKHR>(info.pNext);
  if (alias != nullptr && alias->swapchain != VK_NULL_HANDLE) {
    const ImageLayout& theirs = Swapchain::from(alias->swapchain)->layout();
    tiled_ = theirs.tiled_;
    optimal_ = theirs.optimal_;
  }
  for (uint32_t plane = 0; plane < format_->plane_count; ++plane) {
    for (uint32_t level = 0; level < level_count_; ++level) {
      const Surface each = surface(plane, level);
      level_offsets_[plane][level + 1] =
          level_offsets_[plane][level] + each.slice_pitch * each.slices;
    }
    level_offsets_[plane][level_count_] += padding_bytes(info);
  }
}

uint32_t ImageLayout::plane_of(VkImageAspectFlags aspect) const {
  switch (aspect) {
    case VK_IMAGE_ASPECT_STENCIL_BIT: return format_->plane_count - 1;
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return 1;
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return 2;
    default: return 0;
  }
}

Surface ImageLayout::surface(uint32_t plane, uint32_t level) const {
  const FormatPlane& shape = format_->planes[plane];
  const FormatInfo& element = format_info(shape.format);
  Surface result = {
      .width = mip_size(divide_up(extent_.width, 1U << shape.width_shift), level),
      .height = mip_size(divide_up(extent_.height, 1U << shape.height_shift), level),
      .slices = is_3d_ ? mip_size(extent_.depth, level) : layer_count_,
      .format = shape.format,
      .element_bytes = element.block_bytes,
      .samples = samples_,
      .tiled = tiled_,
  };

  const uint32_t columns = divide_up(result.width, element.block_width);
  uint32_t rows = divide_up(result.height, element.block_height);
  if (tiled_) {
    result.row_pitch =
        spread_over_cache_sets(align_up(columns, kCellSize) * kCellSize * element.block_bytes);
    rows = divide_up(rows, kCellSize);
  } else {
    // Programs often take the pitch in texels, so it is a whole number of them.
    result.row_pitch = align_up(columns, 4) * element.block_bytes;
    if (optimal_ && rows > 1 && std::has_single_bit(element.block_bytes))
      result.row_pitch = spread_rows_over_cache_sets(result.row_pitch);
  }
  result.sample_pitch = align_up(uint64_t{result.row_pitch} * rows, kMemoryAlignment);
  result.slice_pitch = result.sample_pitch * samples_;
  return result;
}

uint64_t ImageLayout::plane_offset(uint32_t plane) const {
  return plane == 0 || disjoint_ ? 0 : plane_offset(plane - 1) + plane_bytes(plane - 1);
}

uint64_t ImageLayout::total_bytes() const {
  return plane_bytes(0) + plane_bytes(1) + plane_bytes(2);
}

VkSubresourceLayout ImageLayout::describe(const VkImageSubresource& subresource) const {
  const uint32_t plane = plane_of(subresource.aspectMask);
  const Surface level = surface(plane, subresource.mipLevel);
  return {
      .offset = plane_offset(plane) + level_offset(plane, subresource.mipLevel) +
                subresource.arrayLayer * level.slice_pitch,
      .size = level.slice_pitch * (is_3d_ ? level.slices : 1),
      .rowPitch = level.row_pitch,
      .arrayPitch = level.slice_pitch,
      .depthPitch = level.slice_pitch,
  };
}

}  // namespace scoria::icd
