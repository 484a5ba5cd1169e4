// Image copies that the calling thread makes, with the help of the device's workers.
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/transfers/regions.hpp"

namespace scoria::icd {
namespace {

void run(VkDevice handle, const SurfaceCopy& copy) {
  Device& device = *Device::from(handle);
  copy.run(device.engine());
  device.sparse_resources().note_write(copy.to, copy.written_extent());
}

template <class Region>
void copy_regions(VkDevice device, VkImage image, std::span<const Region> regions,
                  VkHostImageCopyFlags flags, Towards towards) {
  const raster::Engine engine = Device::from(device)->engine();
  for (const Region& each : regions) {
    auto* memory =
        static_cast<std::byte*>(const_cast<void*>(static_cast<const void*>(each.pHostPointer)));
    const PackedRegion region = {
        memory,           each.memoryRowLength, each.memoryImageHeight, each.imageSubresource,
        each.imageOffset, each.imageExtent};
    const SurfaceCopy copy = plan_copy(image, region, towards);
    if ((flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT) == 0) {
      run(device, copy);
      continue;
    }
    // Whole slices, in the image's own layout.
    const raster::SurfacePoint& point = towards == Towards::kImage ? copy.to : copy.from;
    std::byte* slices = point.surface.element(0, 0, point.offset.z);
    const size_t bytes = point.surface.slice_pitch * copy.extent.depth;
    towards == Towards::kImage ? raster::copy_bytes(engine, slices, memory, bytes)
                               : raster::copy_bytes(engine, memory, slices, bytes);
    copy.refresh();
    Device::from(device)->sparse_resources().note_write(copy.to, copy.written_extent());
  }
}

}  // namespace

VkResult api::CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfo* info) {
  copy_regions(device, info->dstImage, regions_of(info), info->flags, Towards::kImage);
  return VK_SUCCESS;
}

VkResult api::CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfo* info) {
  copy_regions(device, info->srcImage, regions_of(info), info->flags, Towards::kMemory);
  return VK_SUCCESS;
}

VkResult api::CopyImageToImage(VkDevice device, const VkCopyImageToImageInfo* info) {
  for_each_copy(info->srcImage, info->dstImage, regions_of(info),
                [&](const SurfaceCopy& copy) { run(device, copy); });
  return VK_SUCCESS;
}

// An image lies the same in every layout.
VkResult api::TransitionImageLayout(VkDevice, uint32_t, const VkHostImageLayoutTransitionInfo*) {
  return VK_SUCCESS;
}

}  // namespace scoria::icd
