// From the API's regions to copies between surfaces, for commands and for the host alike. The
// versions of each region have the same members, so one template serves all.
#pragma once

#include "icd/resources/image.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {

// One side of a region. Layers and depth slices are both slices of a Surface.
struct ImageSide {
  const Image& image;
  const VkImageSubresourceLayers& layers;

  raster::SurfacePoint point(VkImageAspectFlags aspect, VkOffset3D offset) const {
    offset.z += static_cast<int32_t>(layers.baseArrayLayer);
    return {image.surface(aspect, layers.mipLevel), offset};
  }

  uint32_t layer_count() const {
    return std::min(layers.layerCount, image.layout().layer_count() - layers.baseArrayLayer);
  }

  VkExtent3D extent(VkExtent3D extent) const {
    return {extent.width, extent.height, image.layout().is_3d() ? extent.depth : layer_count()};
  }

  raster::BlitBox box(VkImageAspectFlags aspect, const VkOffset3D (&corners)[2]) const {
    raster::BlitBox box = {image.surface(aspect, layers.mipLevel), {corners[0], corners[1]}};
    if (!image.layout().is_3d()) {
      box.corners[0].z = static_cast<int32_t>(layers.baseArrayLayer);
      box.corners[1].z = static_cast<int32_t>(layers.baseArrayLayer + layer_count());
    }
    return box;
  }
};

struct SurfaceCopy {
  raster::SurfacePoint to;
  raster::SurfacePoint from;
  VkExtent3D extent;                        // In the texels of the source.
  raster::DecodedImage* decoded = nullptr;  // The destination's.
  uint32_t level = 0;

  void run(raster::Engine engine) const;
  VkExtent3D written_extent() const;  // In the texels of the destination.
                                      // Tells the decoded copy of the write.
  void refresh() const;
};

// Where a region of an image lies in memory that the application has laid out.
struct PackedRegion {
  std::byte* memory;
  uint32_t row_length;  // Zero if that is the region's width, as is the next.
  uint32_t image_height;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
  VkExtent3D extent;
};

enum class Towards { kImage, kMemory };

SurfaceCopy plan_copy(VkImage image, const PackedRegion& region, Towards towards);

// Calls visit(copy) for each aspect of each region between two images.
template <class Region, class Visit>
void for_each_copy(VkImage source, VkImage destination, std::span<const Region> regions,
                   Visit visit) {
  for (const Region& region : regions) {
    const ImageSide from = {*Image::from(source), region.srcSubresource};
    const ImageSide to = {*Image::from(destination), region.dstSubresource};
    for_each_aspect(from.layers.aspectMask, [&](VkImageAspectFlags aspect) {
      // The sides name different aspects when one is a plane, or when depth is copied as color.
      const bool same = from.layers.aspectMask == to.layers.aspectMask;
      visit(SurfaceCopy{to.point(same ? aspect : to.layers.aspectMask, region.dstOffset),
                        from.point(aspect, region.srcOffset), from.extent(region.extent),
                        to.image.decoded(), to.layers.mipLevel});
    });
  }
}

template <class Info>
auto regions_of(const Info* info) {
  return std::span(info->pRegions, info->regionCount);
}

}  // namespace scoria::icd
