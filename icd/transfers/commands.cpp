// The commands that copy, fill, clear, blit and resolve.
#include "common/arithmetic.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/image_writes.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"
#include "icd/structures.hpp"
#include "icd/transfers/regions.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {
namespace {

using raster::SurfacePoint;

void record_copy(VkCommandBuffer commands, const SurfaceCopy& copy) {
  record(commands, [=](Executor& executor) {
    copy.run(executor.engine());
    executor.note_write(copy.to, copy.written_extent());
  });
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

template <class Region>
void copy_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                std::span<const Region> regions) {
  record_write(commands, destination);
  for_each_copy(source, destination, regions,
                [&](const SurfaceCopy& copy) { record_copy(commands, copy); });
}

VkResolveModeFlagBits resolve_mode(VkFormat format, const VkResolveImageModeInfoKHR* how) {
  if (how == nullptr) return default_resolve_mode(format);
  return format == VK_FORMAT_S8_UINT ? how->stencilResolveMode : how->resolveMode;
}

template <class Region>
void resolve_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                   std::span<const Region> regions,
                   const VkResolveImageModeInfoKHR* how = nullptr) {
  record_write(commands, destination);
  for_each_copy(source, destination, regions, [&](SurfaceCopy part) {
    const VkResolveModeFlagBits mode = resolve_mode(part.from.surface.format, how);
    if (mode == VK_RESOLVE_MODE_NONE) return;
    if (how != nullptr && (how->flags & VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR) != 0)
      part.to.surface.format = part.from.surface.format = without_srgb(part.to.surface.format);
    record(commands, [=](Executor& executor) {
      raster::resolve_surface(executor.engine(), part.to, part.from, part.extent, mode);
      executor.note_write(part.to, part.extent);
    });
  });
}

template <class Region>
void copy_buffer_image(VkCommandBuffer commands, VkBuffer buffer, VkImage image,
                       std::span<const Region> regions, Towards towards) {
  if (towards == Towards::kImage) record_write(commands, image);
  for (const Region& each : regions) {
    const PackedRegion region = {buffer_range(buffer, each.bufferOffset).data(),
                                 each.bufferRowLength,
                                 each.bufferImageHeight,
                                 each.imageSubresource,
                                 each.imageOffset,
                                 each.imageExtent};
    record_copy(commands, plan_copy(image, region, towards));
  }
}

void note_blit(Executor& executor, const raster::BlitBox& to) {
  const auto [a, b] = to.corners;
  const auto length = [](int32_t from, int32_t end) {
    return static_cast<uint32_t>(std::abs(end - from));
  };
  executor.note_write({to.surface, {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)}},
                      {length(a.x, b.x), length(a.y, b.y), length(a.z, b.z)});
}

template <class Region>
void blit_image(VkCommandBuffer commands, VkImage source, VkImage destination,
                std::span<const Region> regions, VkFilter filter) {
  record_write(commands, destination);
  for (const Region& region : regions) {
    for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const raster::BlitBox from =
          ImageSide{*Image::from(source), region.srcSubresource}.box(aspect, region.srcOffsets);
      const raster::BlitBox to = ImageSide{*Image::from(destination), region.dstSubresource}.box(
          aspect, region.dstOffsets);
      record(commands, [=](Executor& executor) {
        raster::blit_surface(executor.engine(), to, from, filter);
        note_blit(executor, to);
      });
    });
  }
}

void clear_image(VkCommandBuffer commands, const Image& image, const VkClearValue& value,
                 std::span<const VkImageSubresourceRange> ranges) {
  record_write(*CommandBuffer::from(commands), image);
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
              executor.note_write(corner, extent);
            });
          });
    }
  }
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
  copy_buffer_image(commands, info->dstBuffer, info->srcImage, regions_of(info), Towards::kMemory);
}

void api::CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout,
                               VkBuffer buffer, uint32_t count, const VkBufferImageCopy* regions) {
  copy_buffer_image(commands, buffer, image, std::span(regions, count), Towards::kMemory);
}

void api::CmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
  blit_image(commands, info->srcImage, info->dstImage, regions_of(info), info->filter);
}

void api::CmdBlitImage(VkCommandBuffer commands, VkImage from, VkImageLayout, VkImage to,
                       VkImageLayout, uint32_t count, const VkImageBlit* regions, VkFilter filter) {
  blit_image(commands, from, to, std::span(regions, count), filter);
}

void api::CmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
  resolve_image(commands, info->srcImage, info->dstImage, regions_of(info),
                find_in_chain<VkResolveImageModeInfoKHR>(info->pNext));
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
