// Images and image views.
#pragma once

#include <array>
#include <optional>

#include "common/abi/texture.hpp"
#include "common/system/tier.hpp"
#include "icd/object.hpp"
#include "icd/resources/decoded_copy.hpp"
#include "icd/resources/image_layout.hpp"
#include "icd/resources/tenancy.hpp"
#include "icd/sparse/block_image.hpp"

namespace scoria::icd {

inline bool is_partially_resident(const VkImageCreateInfo& info) {
  return (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) != 0;
}

class Image : public Object<Image, VkImage> {
 public:
  Image(const HostAllocator& allocator, const VkImageCreateInfo& info,
        uint64_t decoding_budget_bytes = 0);

  const ImageLayout& layout() const { return layout_; }
  VkImageUsageFlags usage() const { return usage_; }
  void bind(const VkBindImageMemoryInfo& info);
  void bind(std::byte* memory, const std::shared_ptr<Tenancy>& tenancy, uint64_t offset,
            VkImageAspectFlags only_aspect = 0);

  // All slices of one level of the plane that holds `aspect`.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  // Null if it has none. Whatever writes to the image must refresh it.
  raster::DecodedImage* decoded() const { return decoded_ ? decoded_->image() : nullptr; }
  // Those of the first level. Null unless only passes and transfer commands can write to it.
  raster::ClearedTiles* cleared_tiles(VkImageAspectFlags aspect) const {
    return cleared_tiles_[layout_.plane_of(aspect)].get();
  }
  // Whatever else writes to the image calls this.
  void forget_cleared_tiles() const;
  // A sparse image has the first if it is partially resident, and else the second.
  BlockImage* block_image() const { return block_image_.get(); }
  VirtualRange* sparse_range() const { return sparse_range_.get(); }

 private:
  // With no aspect, all planes.
  void place(std::byte* memory, VkImageAspectFlags only_aspect = 0);

  ImageLayout layout_;
  VkImageUsageFlags usage_;
  std::unique_ptr<DecodedCopy> decoded_;
  std::unique_ptr<BlockImage> block_image_;
  std::unique_ptr<VirtualRange> sparse_range_;
  std::array<std::byte*, ImageLayout::kMaxPlanes> planes_ = {};
  std::array<std::unique_ptr<raster::ClearedTiles>, ImageLayout::kMaxPlanes> cleared_tiles_;
  std::array<std::optional<Tenancy::Lease>, ImageLayout::kMaxPlanes> leases_;
};

class ImageView : public Object<ImageView, VkImageView> {
 public:
  ImageView(const HostAllocator& allocator, const VkImageViewCreateInfo& info, Tier tier);

  const Image& image() const { return image_; }
  const Texture& texture() const { return texture_; }
  const Texture& storage_texture() const { return sliced_texture_ ? *sliced_texture_ : texture_; }

  // The color, depth or stencil to render to; without data if the image has no such aspect.
  // An attachment has both depth and stencil, whichever aspects the view names.
  Surface attachment(VkImageAspectFlagBits aspect) const;
  // Null unless it is a view of the first level.
  raster::ClearedTiles* cleared_tiles(VkImageAspectFlagBits aspect) const {
    return range_.baseMipLevel == 0 ? image_.cleared_tiles(aspect) : nullptr;
  }
  uint32_t first_layer() const { return range_.baseArrayLayer; }

 private:
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  void sample_decoded_copy(Tier tier);
  void make_sparse(Texture& texture, raster::SparseView& view, uint32_t first_slice) const;
  void slice(const VkImageViewSlicedCreateInfoEXT& info, Tier tier);

  const Image& image_;
  VkImageViewType type_;
  VkFormat format_;
  VkImageSubresourceRange range_;
  Texture texture_;
  std::unique_ptr<Texture> decoded_texture_;
  std::unique_ptr<Texture> sliced_texture_;
  raster::SparseView sparse_view_;
  raster::SparseView sliced_sparse_view_;
};

// One aspect's part of a clear value, as the rasterizer takes it.
inline VkClearColorValue clear_value(const VkClearValue& value, VkImageAspectFlagBits aspect) {
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return {.float32 = {value.depthStencil.depth}};
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return {.uint32 = {value.depthStencil.stencil & 0xff}};
  return value.color;
}

inline VkResolveModeFlagBits default_resolve_mode(VkFormat format) {
  return format_info(format).is_integer() ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT
                                          : VK_RESOLVE_MODE_AVERAGE_BIT;
}

// Calls visit(aspect) for each bit of `aspects`.
template <class Visit>
void for_each_aspect(VkImageAspectFlags aspects, Visit visit) {
  for (; aspects != 0; aspects &= aspects - 1)
    visit(static_cast<VkImageAspectFlagBits>(aspects & -aspects));
}

}  // namespace scoria::icd
