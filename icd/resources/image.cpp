#include "icd/resources/image.hpp"

#include <span>

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/memory.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/swapchain.hpp"

namespace scoria::icd {
namespace {

void write_layout(const ImageLayout& layout, const VkImageSubresource2& subresource,
                  VkSubresourceLayout2& out) {
  out.subresourceLayout = layout.describe(subresource.imageSubresource);
  if (auto* copied = find_in_chain<VkSubresourceHostMemcpySize>(out.pNext))
    copied->size = out.subresourceLayout.size;
}

bool may_remember_clears(const VkImageCreateInfo& info, VkImageUsageFlags usage) {
  constexpr uint64_t kMostTiles = 1 << 16;
  constexpr VkImageUsageFlags kDrawn =
      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  constexpr VkImageUsageFlags kWrittenUnseen =
      VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
  const FormatInfo& format = format_info(info.format);
  const bool has_plain_texels =
      format.block_width == 1 &&
      (format.plane_count == 1 || (format.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0);
  return (usage & kDrawn) != 0 && (usage & kWrittenUnseen) == 0 && has_plain_texels &&
         info.imageType == VK_IMAGE_TYPE_2D &&
         (info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0 &&
         raster::ClearedTiles::count_for(info.extent.width, info.extent.height, info.arrayLayers) <=
             kMostTiles;
}

}  // namespace

Image::Image(const HostAllocator& allocator, const VkImageCreateInfo& info,
             uint64_t decoding_budget_bytes)
    : Object(allocator), layout_(info), usage_(info.usage) {
  if (const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(info.pNext))
    usage_ |= stencil->stencilUsage;
  if (layout_.total_bytes() > kMaxResourceBytes) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  decoded_ = DecodedCopy::reserve(info, decoding_budget_bytes);
  for (uint32_t plane = 0;
       plane < layout_.format().plane_count && may_remember_clears(info, usage_); ++plane) {
    cleared_tiles_[plane] = std::make_unique<raster::ClearedTiles>(
        info.extent.width, info.extent.height, info.arrayLayers);
  }
  if (is_partially_resident(info)) {
    block_image_ = std::make_unique<BlockImage>(info, layout_);
    place(block_image_->data());
  } else if ((info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0) {
    sparse_range_ = std::make_unique<VirtualRange>(layout_.total_bytes());
    place(sparse_range_->data());
  }
}

void Image::bind(const VkBindImageMemoryInfo& info) {
  const auto* alias = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
  if (alias != nullptr && alias->swapchain != VK_NULL_HANDLE) {
    return Swapchain::from(alias->swapchain)->bind(*this, alias->imageIndex);
  }
  const DeviceMemory& memory = *DeviceMemory::from(info.memory);
  const auto* only = find_in_chain<VkBindImagePlaneMemoryInfo>(info.pNext);
  bind(memory.data(), memory.tenancy(), info.memoryOffset,
       only != nullptr ? only->planeAspect : VK_IMAGE_ASPECT_NONE);
}

void Image::bind(std::byte* memory, const std::shared_ptr<Tenancy>& tenancy, uint64_t offset,
                 VkImageAspectFlags only_aspect) {
  for (uint32_t plane = 0; plane < layout_.format().plane_count; ++plane) {
    if (only_aspect != 0 && plane != layout_.plane_of(only_aspect)) continue;
    leases_[plane].emplace(tenancy, offset + layout_.plane_offset(plane),
                           layout_.plane_bytes(plane), cleared_tiles_[plane].get());
  }
  place(memory + offset, only_aspect);
}

void Image::forget_cleared_tiles() const {
  for (const auto& plane : cleared_tiles_) {
    if (plane) plane->forget();
  }
}

void Image::place(std::byte* memory, VkImageAspectFlags only_aspect) {
  for (uint32_t plane = 0; plane < layout_.format().plane_count; ++plane) {
    if (only_aspect == 0 || plane == layout_.plane_of(only_aspect)) {
      planes_[plane] = memory + layout_.plane_offset(plane);
    }
  }
  if (!decoded_) return;
  Surface levels[kMaxMipLevels];
  for (uint32_t i = 0; i < layout_.level_count(); ++i)
    levels[i] = surface(VK_IMAGE_ASPECT_COLOR_BIT, i);
  decoded_->bind({levels, layout_.level_count()});
}

Surface Image::surface(VkImageAspectFlags aspect, uint32_t level) const {
  const uint32_t plane = layout_.plane_of(aspect);
  Surface result = layout_.surface(plane, level);
  result.data = planes_[plane] + layout_.level_offset(plane, level);
  return result;
}

VkResult api::CreateImage(VkDevice device, const VkImageCreateInfo* info,
                          const VkAllocationCallbacks* callbacks, VkImage* image) {
  Image::Owner made(Image::create(object_allocator(device, callbacks), *info,
                                  Device::from(device)->settings().decoded_max_bytes));
  if (BlockImage* blocks = made->block_image())
    Device::from(device)->sparse_resources().add(*blocks);
  *image = made.release()->handle();
  return VK_SUCCESS;
}

void api::DestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* callbacks) {
  if (image != VK_NULL_HANDLE && Image::from(image)->block_image() != nullptr)
    Device::from(device)->sparse_resources().remove(*Image::from(image)->block_image());
  Image::destroy(image, callbacks);
}

void api::GetDeviceImageMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                           VkMemoryRequirements2* requirements) {
  const ImageLayout layout(*info->pCreateInfo);
  if (is_partially_resident(*info->pCreateInfo))
    return write_sparse_requirements(BlockLayout(*info->pCreateInfo, layout).total_bytes(),
                                     *requirements);
  if ((info->pCreateInfo->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0)
    return write_sparse_requirements(layout.total_bytes(), *requirements);
  const bool disjoint = (info->pCreateInfo->flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0;
  write_memory_requirements(
      disjoint ? layout.plane_bytes(layout.plane_of(info->planeAspect)) : layout.total_bytes(),
      *requirements);
}

void api::GetImageMemoryRequirements2(VkDevice, const VkImageMemoryRequirementsInfo2* info,
                                      VkMemoryRequirements2* requirements) {
  const Image& image = *Image::from(info->image);
  const ImageLayout& layout = image.layout();
  if (const BlockImage* blocks = image.block_image())
    return write_sparse_requirements(blocks->blocks().total_bytes(), *requirements);
  if (image.sparse_range() != nullptr)
    return write_sparse_requirements(layout.total_bytes(), *requirements);
  const auto* plane = find_in_chain<VkImagePlaneMemoryRequirementsInfo>(info->pNext);
  write_memory_requirements(plane != nullptr
                                ? layout.plane_bytes(layout.plane_of(plane->planeAspect))
                                : layout.total_bytes(),
                            *requirements);
}

void api::GetImageMemoryRequirements(VkDevice device, VkImage image,
                                     VkMemoryRequirements* requirements) {
  const VkImageMemoryRequirementsInfo2 info = {.image = image};
  VkMemoryRequirements2 answer = {};
  GetImageMemoryRequirements2(device, &info, &answer);
  *requirements = answer.memoryRequirements;
}

VkResult api::BindImageMemory2(VkDevice, uint32_t count, const VkBindImageMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    Image::from(info.image)->bind(info);
    report_binding(info.pNext);
  }
  return VK_SUCCESS;
}

VkResult api::BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory,
                              VkDeviceSize offset) {
  const VkBindImageMemoryInfo info = {.image = image, .memory = memory, .memoryOffset = offset};
  return BindImageMemory2(device, 1, &info);
}

void api::GetImageSubresourceLayout(VkDevice, VkImage image, const VkImageSubresource* subresource,
                                    VkSubresourceLayout* out) {
  *out = Image::from(image)->layout().describe(*subresource);
}

void api::GetImageSubresourceLayout2(VkDevice, VkImage image,
                                     const VkImageSubresource2* subresource,
                                     VkSubresourceLayout2* out) {
  write_layout(Image::from(image)->layout(), *subresource, *out);
}

void api::GetDeviceImageSubresourceLayout(VkDevice, const VkDeviceImageSubresourceInfo* info,
                                          VkSubresourceLayout2* out) {
  write_layout(ImageLayout(*info->pCreateInfo), *info->pSubresource, *out);
}

}  // namespace scoria::icd
