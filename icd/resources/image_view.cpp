// An image view is a Texture for shaders, and surfaces for render passes.
#include "common/arithmetic.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/image.hpp"
#include "icd/resources/sampler.hpp"
#include "icd/structures.hpp"
#include "rasterizer/sampling/prepare.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"

namespace scoria::icd {

ImageView::ImageView(const HostAllocator& allocator, const VkImageViewCreateInfo& info, Tier tier)
    : Object(allocator),
      image_(*Image::from(info.image)),
      type_(info.viewType),
      format_(info.format),
      range_(info.subresourceRange) {
  texture_.type = info.viewType;
  texture_.swizzle = info.components;

  const FormatInfo& format = image_.layout().format();
  const auto* conversion = find_in_chain<VkSamplerYcbcrConversionInfo>(info.pNext);
  if (conversion != nullptr && range_.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT) {
    texture_.ycbcr = YcbcrConversionObject::from(conversion->conversion)->state;
  }
  if (texture_.ycbcr.format != VK_FORMAT_UNDEFINED) {
    texture_.level_count = 1;
    for (uint32_t plane = 0; plane < format.plane_count; ++plane) {
      texture_.levels[plane] = surface(VK_IMAGE_ASPECT_PLANE_0_BIT << plane, 0);
    }
  } else {
    texture_.level_count =
        std::min(range_.levelCount, image_.layout().level_count() - range_.baseMipLevel);
    for (uint32_t level = 0; level < texture_.level_count; ++level) {
      texture_.levels[level] = surface(range_.aspectMask, level);
    }
  }
  raster::prepare_texture(texture_, tier);
  make_sparse(texture_, sparse_view_, type_ == VK_IMAGE_VIEW_TYPE_3D ? 0 : range_.baseArrayLayer);
  if (image_.decoded() != nullptr && raster::decode_alike(format_, format.planes[0].format)) {
    sample_decoded_copy(tier);
  }
  if (const auto* sliced = find_in_chain<VkImageViewSlicedCreateInfoEXT>(info.pNext))
    slice(*sliced, tier);
}

void ImageView::slice(const VkImageViewSlicedCreateInfoEXT& info, Tier tier) {
  sliced_texture_ = std::make_unique<Texture>(texture_);
  Surface& level = sliced_texture_->levels[0];
  level.data += info.sliceOffset * level.slice_pitch;
  level.slices = std::min(info.sliceCount, level.slices - info.sliceOffset);
  raster::prepare_texture(*sliced_texture_, tier);
  make_sparse(*sliced_texture_, sliced_sparse_view_, info.sliceOffset);
}

void ImageView::make_sparse(Texture& texture, raster::SparseView& view,
                            uint32_t first_slice) const {
  if (image_.block_image() == nullptr) return;
  view = {image_.block_image()->grids() + range_.baseMipLevel, first_slice};
  raster::make_sparse(texture, view);
}

void ImageView::sample_decoded_copy(Tier tier) {
  decoded_texture_ = std::make_unique<Texture>();
  raster::sample_from_decoded(texture_, *decoded_texture_, *image_.decoded(), range_.baseMipLevel,
                              type_ == VK_IMAGE_VIEW_TYPE_3D ? 0 : range_.baseArrayLayer, tier);
}

Surface ImageView::surface(VkImageAspectFlags aspect, uint32_t level) const {
  Surface result = image_.surface(aspect, range_.baseMipLevel + level);
  if (type_ != VK_IMAGE_VIEW_TYPE_3D) {
    result.data += range_.baseArrayLayer * result.slice_pitch;
    result.slices = std::min(range_.layerCount, result.slices - range_.baseArrayLayer);
  }

  // A view of one plane may read its elements as another format, and blocks as single texels.
  const FormatInfo& stored = format_info(result.format);
  const FormatInfo& viewed = format_info(format_);
  if (viewed.plane_count == 1 && viewed.aspects == VK_IMAGE_ASPECT_COLOR_BIT) {
    result.format = viewed.planes[0].format;
    if (viewed.block_width != stored.block_width) {
      result.width = divide_up(result.width, stored.block_width);
      result.height = divide_up(result.height, stored.block_height);
    }
  }
  return result;
}

Surface ImageView::attachment(VkImageAspectFlagBits aspect) const {
  if ((image_.layout().format().aspects & aspect) == 0) return {};
  return aspect == VK_IMAGE_ASPECT_COLOR_BIT ? texture_.levels[0] : surface(aspect, 0);
}

VkResult api::CreateImageView(VkDevice device, const VkImageViewCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkImageView* view) {
  return ImageView::create_handle(view, object_allocator(device, callbacks), *info,
                                  Device::from(device)->settings().tier);
}

void api::DestroyImageView(VkDevice, VkImageView view, const VkAllocationCallbacks* callbacks) {
  ImageView::destroy(view, callbacks);
}

}  // namespace scoria::icd
