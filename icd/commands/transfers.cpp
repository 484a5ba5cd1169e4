// Copies, fills, clears, blits and resolves. The two versions of each region have the same
// members, so one template serves both.
#include "common/arithmetic.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {
namespace {

using raster::SurfacePoint;

// One side of a region. Layers and depth slices are both slices of a Surface.
struct ImageSide {
  const Image& image;
  const VkImageSubresourceLayers& layers;

  SurfacePoint point(VkImageAspectFlags aspect, VkOffset3D offset) const {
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

void record_copy(VkCommandBuffer commands, const SurfacePoint& to, const SurfacePoint& from,
                 VkExtent3D extent) {
  record(commands,
         [=](Executor& executor) { raster::copy_surface(executor.engine(), to, from, extent); });
}

// After a copy to the image. `extent` is in the texels of the copy's source.
void record_refresh(VkCommandBuffer commands, const ImageSide& side, VkOffset3D offset,
                    VkExtent3D extent, const FormatInfo& source) {
  raster::DecodedImage* decoded = side.image.decoded();
  if (decoded == nullptr) return;
  const FormatInfo& format = side.image.layout().format();
  extent.width = divide_up(extent.width, source.block_width) * format.block_width;
  extent.height = divide_up(extent.height, source.block_height) * format.block_height;
  offset.z += static_cast<int32_t>(side.layers.baseArrayLayer);
  record(commands,
         [=, level = side.layers.mipLevel](Executor&) { decoded->refresh(level, offset, extent); });
}

void record_copy(VkCommandBuffer commands, std::span<std::byte> to,
                 std::span<const std::byte> from) {
  record(commands, [=](Executor& executor) {
    raster::copy_bytes(executor.engine(), to.data(), from.data(), std::min(to.size(), from.size()));
  });
}

template <class Region>
void copy_buffer(VkCommandBuffer commands, VkBuffer from, VkBuffer to,
                 std::span<const Region> regions) {
  for (const Region& region : regions) {
    record_copy(commands, buffer_range(to, region.dstOffset, region.size),
                buffer_range(from, region.srcOffset));
  }
}

// Calls visit(to, from, extent) for each aspect of each region between two images.
template <class Region, class Visit>
void for_each_part(VkImage source, VkImage destination, std::span<const Region> regions,
                   Visit visit) {
  for (const Region& region : regions) {
    const ImageSide from = {*Image::from(source), region.srcSubresource};
    const ImageSide to = {*Image::from(destination), region.dstSubresource};
    for_each_aspect(from.layers.aspectMask, [&](VkImageAspectFlags aspect) {
      // The sides name different aspects when one is a plane, or when depth is copied as color.
      const bool same = from.layers.aspectMask == to.layers.aspectMask;
      visit(to.point(same ? aspect : to.layers.aspectMask, region.dstOffset),
            from.point(aspect, region.srcOffset), from.extent(region.extent));
    });
  }
}

template <class Region>
void copy_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                std::span<const Region> regions) {
  for_each_part(source, destination, regions,
                [&](const SurfacePoint& to, const SurfacePoint& from, VkExtent3D extent) {
                  record_copy(commands, to, from, extent);
                });
  for (const Region& region : regions) {
    const ImageSide from = {*Image::from(source), region.srcSubresource};
    record_refresh(commands, {*Image::from(destination), region.dstSubresource}, region.dstOffset,
                   from.extent(region.extent), from.image.layout().format());
  }
}

template <class Region>
void resolve_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                   std::span<const Region> regions) {
  for_each_part(source, destination, regions,
                [&](const SurfacePoint& to, const SurfacePoint& from, VkExtent3D extent) {
                  record(commands, [=](Executor& executor) {
                    raster::resolve_surface(executor.engine(), to, from, extent,
                                            default_resolve_mode(from.surface.format));
                  });
                });
}

template <class Region>
Surface buffer_surface(VkBuffer buffer, const Region& region, VkFormat format, uint32_t slices) {
  const FormatInfo& element = format_info(format);
  const uint32_t width =
      region.bufferRowLength != 0 ? region.bufferRowLength : region.imageExtent.width;
  const uint32_t height =
      region.bufferImageHeight != 0 ? region.bufferImageHeight : region.imageExtent.height;
  const uint32_t row_pitch = divide_up(width, element.block_width) * element.block_bytes;
  return {.data = buffer_range(buffer, region.bufferOffset).data(),
          .slice_pitch = uint64_t{row_pitch} * divide_up(height, element.block_height),
          .row_pitch = row_pitch,
          .width = width,
          .height = height,
          .slices = slices,
          .format = format,
          .element_bytes = element.block_bytes};
}

enum class Towards { kImage, kBuffer };

template <class Region>
void copy_buffer_image(VkCommandBuffer commands, VkBuffer buffer, VkImage image,
                       std::span<const Region> regions, Towards towards) {
  for (const Region& region : regions) {
    const ImageSide side = {*Image::from(image), region.imageSubresource};
    const VkExtent3D extent = side.extent(region.imageExtent);
    SurfacePoint to = side.point(side.layers.aspectMask, region.imageOffset);
    SurfacePoint from = {buffer_surface(buffer, region, to.surface.format, extent.depth)};
    if (towards == Towards::kBuffer) std::swap(to, from);
    record_copy(commands, to, from, extent);
    if (towards == Towards::kImage) {
      record_refresh(commands, side, region.imageOffset, extent, side.image.layout().format());
    }
  }
}

template <class Region>
void blit_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                std::span<const Region> regions, VkFilter filter) {
  for (const Region& region : regions) {
    for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const raster::BlitBox from =
          ImageSide{*Image::from(source), region.srcSubresource}.box(aspect, region.srcOffsets);
      const raster::BlitBox to = ImageSide{*Image::from(destination), region.dstSubresource}.box(
          aspect, region.dstOffsets);
      record(commands, [=](Executor& executor) {
        raster::blit_surface(executor.engine(), to, from, filter);
      });
    });
  }
}

void clear_image(VkCommandBuffer commands, const Image& image, const VkClearValue& value,
                 std::span<const VkImageSubresourceRange> ranges) {
  for (const VkImageSubresourceRange& range : ranges) {
    const uint32_t levels =
        std::min(range.levelCount, image.layout().level_count() - range.baseMipLevel);
    for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + levels; ++level) {
      for_each_aspect(
          range.aspectMask & image.layout().format().aspects, [&](VkImageAspectFlagBits aspect) {
            const VkImageSubresourceLayers layers = {aspect, level, range.baseArrayLayer,
                                                     range.layerCount};
            const ImageSide side = {image, layers};
            const SurfacePoint corner = side.point(aspect, {});
            const VkExtent3D extent =
                side.extent({corner.surface.width, corner.surface.height, corner.surface.slices});
            record(commands, [=, texel = clear_value(value, aspect)](Executor& executor) {
              raster::clear_surface(executor.engine(), corner, extent, texel);
            });
          });
    }
  }
}

template <class Info>
auto regions_of(const Info* info) {
  return std::span(info->pRegions, info->regionCount);
}

}  // namespace

void api::CmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2* info) {
  copy_buffer(commands, info->srcBuffer, info->dstBuffer, regions_of(info));
}

void api::CmdCopyBuffer(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t count,
                        const VkBufferCopy* regions) {
  copy_buffer(commands, from, to, std::span(regions, count));
}

void api::CmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
  copy_image(commands, info->srcImage, info->dstImage, regions_of(info));
}

void api::CmdCopyImage(VkCommandBuffer commands, VkImage from, VkImageLayout, VkImage to,
                       VkImageLayout, uint32_t count, const VkImageCopy* regions) {
  copy_image(commands, from, to, std::span(regions, count));
}

void api::CmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
  copy_buffer_image(commands, info->srcBuffer, info->dstImage, regions_of(info), Towards::kImage);
}

void api::CmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image,
                               VkImageLayout, uint32_t count, const VkBufferImageCopy* regions) {
  copy_buffer_image(commands, buffer, image, std::span(regions, count), Towards::kImage);
}

void api::CmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
  copy_buffer_image(commands, info->dstBuffer, info->srcImage, regions_of(info), Towards::kBuffer);
}

void api::CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout,
                               VkBuffer buffer, uint32_t count, const VkBufferImageCopy* regions) {
  copy_buffer_image(commands, buffer, image, std::span(regions, count), Towards::kBuffer);
}

void api::CmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
  blit_image(commands, info->srcImage, info->dstImage, regions_of(info), info->filter);
}

void api::CmdBlitImage(VkCommandBuffer commands, VkImage from, VkImageLayout, VkImage to,
                       VkImageLayout, uint32_t count, const VkImageBlit* regions, VkFilter filter) {
  blit_image(commands, from, to, std::span(regions, count), filter);
}

void api::CmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
  resolve_image(commands, info->srcImage, info->dstImage, regions_of(info));
}

void api::CmdResolveImage(VkCommandBuffer commands, VkImage from, VkImageLayout, VkImage to,
                          VkImageLayout, uint32_t count, const VkImageResolve* regions) {
  resolve_image(commands, from, to, std::span(regions, count));
}

void api::CmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                          VkDeviceSize size, const void* data) {
  record_copy(
      commands, buffer_range(buffer, offset),
      CommandBuffer::from(commands)->arena().copy(static_cast<const std::byte*>(data), size));
}

void api::CmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                        VkDeviceSize size, uint32_t word) {
  record(commands, [=, range = buffer_range(buffer, offset, size)](Executor& executor) {
    raster::fill_words(executor.engine(), range.data(), word,
                       range.size() / sizeof word * sizeof word);
  });
}

void api::CmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout,
                             const VkClearColorValue* color, uint32_t count,
                             const VkImageSubresourceRange* ranges) {
  clear_image(commands, *Image::from(image), {.color = *color}, {ranges, count});
}

void api::CmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout,
                                    const VkClearDepthStencilValue* value, uint32_t count,
                                    const VkImageSubresourceRange* ranges) {
  clear_image(commands, *Image::from(image), {.depthStencil = *value}, {ranges, count});
}

}  // namespace scoria::icd
