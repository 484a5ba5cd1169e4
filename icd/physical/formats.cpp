// Which formats and images the physical device supports.
#include <bit>
#include <utility>

#include "common/formats/format.hpp"
#include "common/limits.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/sharing/handle_types.hpp"
#include "icd/sparse/block_layout.hpp"
#include "icd/structures.hpp"
#include "rasterizer/texels/format_features.hpp"

namespace scoria::icd {
namespace {

constexpr VkFormatFeatureFlags2 kAttachmentFeatures =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;

VkFormatFeatureFlags2 tiling_features(VkFormat format, VkImageTiling tiling) {
  const raster::FormatFeatures features = raster::format_features(format);
  return tiling == VK_IMAGE_TILING_LINEAR ? features.linear : features.optimal;
}

// What the views of an image can do between them, where they may have other formats than its own.
VkFormatFeatureFlags2 view_features(const VkPhysicalDeviceImageFormatInfo2& info) {
  VkFormatFeatureFlags2 features = tiling_features(info.format, info.tiling);
  const FormatInfo& own = format_info(info.format);
  if ((info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) == 0 ||
      own.aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
    return features;
  }

  const bool block_views = (info.flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) != 0;
  if (own.compressed && !block_views) return features;
  if (own.needs_ycbcr_conversion && own.plane_count == 1) return features;
  for (uint32_t plane = 0; plane < own.plane_count; ++plane) {
    const uint32_t bytes = format_info(own.planes[plane].format).block_bytes;
    for (int i = VK_FORMAT_R4G4_UNORM_PACK8; i <= VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; ++i) {
      const auto other = static_cast<VkFormat>(i);
      if (format_info(other).block_bytes == bytes) features |= tiling_features(other, info.tiling);
    }
  }
  return features;
}

bool allows_usage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage) {
  constexpr std::pair<VkImageUsageFlags, VkFormatFeatureFlags2> kNeeds[] = {
      {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
      {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
      {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
      {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
      {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
      {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
       VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, kAttachmentFeatures},
  };
  return std::ranges::all_of(kNeeds, [&](const auto& need) {
    return (usage & need.first) == 0 || (features & need.second) != 0;
  });
}

VkExternalMemoryProperties external_properties(const VkPhysicalDeviceImageFormatInfo2& info) {
  const auto* external = find_in_chain<VkPhysicalDeviceExternalImageFormatInfo>(info.pNext);
  return external != nullptr ? external_memory_properties(external->handleType)
                             : VkExternalMemoryProperties{};
}

bool allows_sparse_flags(const VkPhysicalDeviceImageFormatInfo2& info) {
  if ((info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0) return true;
  if ((info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0 ||
      external_properties(info).compatibleHandleTypes != 0)
    return false;
  return (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) == 0 ||
         sparse_block_shape(info.format, info.type, VK_SAMPLE_COUNT_1_BIT, info.tiling).has_value();
}

bool is_supported(const VkPhysicalDeviceImageFormatInfo2& info) {
  const VkExternalMemoryProperties external = external_properties(info);
  if ((info.flags & VK_IMAGE_CREATE_PROTECTED_BIT) != 0 || !allows_sparse_flags(info) ||
      (external.compatibleHandleTypes != 0 && external.externalMemoryFeatures == 0) ||
      tiling_features(info.format, info.tiling) == 0) {
    return false;
  }

  const FormatInfo& format = format_info(info.format);
  if (format.needs_ycbcr_conversion && info.type != VK_IMAGE_TYPE_2D) return false;
  if (format.compressed && info.type == VK_IMAGE_TYPE_1D) return false;

  const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(info.pNext);
  return allows_usage(view_features(info),
                      info.usage | (stencil != nullptr ? stencil->stencilUsage : 0));
}

VkImageFormatProperties image_limits(const VkPhysicalDeviceImageFormatInfo2& info) {
  VkImageFormatProperties limits = {{kMaxImageSize, kMaxImageSize, 1},
                                    kMaxMipLevels,
                                    kMaxImageLayers,
                                    VK_SAMPLE_COUNT_1_BIT,
                                    kMaxResourceBytes};
  if (info.type == VK_IMAGE_TYPE_1D) {
    limits.maxExtent.height = 1;
  } else if (info.type == VK_IMAGE_TYPE_3D) {
    limits.maxExtent = {kMaxImageLayers, kMaxImageLayers, kMaxImageLayers};
    limits.maxMipLevels = std::bit_width(kMaxImageLayers);
    limits.maxArrayLayers = 1;
  } else if (format_info(info.format).needs_ycbcr_conversion) {
    limits.maxMipLevels = 1;
  } else if (info.tiling == VK_IMAGE_TILING_OPTIMAL &&
             (info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) == 0 &&
             (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) == 0 &&
             (tiling_features(info.format, info.tiling) & kAttachmentFeatures) != 0) {
    limits.sampleCounts = kSampleCounts;
  }
  return limits;
}

}  // namespace

void api::GetPhysicalDeviceFormatProperties(VkPhysicalDevice, VkFormat format,
                                            VkFormatProperties* properties) {
  const auto narrow = [](VkFormatFeatureFlags2 flags) {
    return static_cast<VkFormatFeatureFlags>(flags & INT32_MAX);
  };
  const raster::FormatFeatures features = raster::format_features(format);
  *properties = {narrow(features.linear), narrow(features.optimal), narrow(features.buffer)};
}

void api::GetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat format,
                                             VkFormatProperties2* properties) {
  GetPhysicalDeviceFormatProperties(physical, format, &properties->formatProperties);
  if (auto* resolve = find_in_chain<VkSubpassResolvePerformanceQueryEXT>(properties->pNext)) {
    resolve->optimal =
        (tiling_features(format, VK_IMAGE_TILING_OPTIMAL) & kAttachmentFeatures) != 0;
  }
  if (auto* wide = find_in_chain<VkFormatProperties3>(properties->pNext)) {
    const raster::FormatFeatures features = raster::format_features(format);
    *wide = {wide->sType, wide->pNext, features.linear, features.optimal, features.buffer};
  }
}

VkResult api::GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice,
                                                      const VkPhysicalDeviceImageFormatInfo2* info,
                                                      VkImageFormatProperties2* properties) {
  properties->imageFormatProperties = {};
  if (!is_supported(*info)) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  properties->imageFormatProperties = image_limits(*info);
  if (auto* ycbcr =
          find_in_chain<VkSamplerYcbcrConversionImageFormatProperties>(properties->pNext)) {
    ycbcr->combinedImageSamplerDescriptorCount = 1;
  }
  if (auto* host = find_in_chain<VkHostImageCopyDevicePerformanceQuery>(properties->pNext)) {
    host->optimalDeviceAccess = host->identicalMemoryLayout = VK_TRUE;
  }
  if (auto* external = find_in_chain<VkExternalImageFormatProperties>(properties->pNext)) {
    external->externalMemoryProperties = external_properties(*info);
  }
  return VK_SUCCESS;
}

VkResult api::GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical, VkFormat format,
                                                     VkImageType type, VkImageTiling tiling,
                                                     VkImageUsageFlags usage,
                                                     VkImageCreateFlags flags,
                                                     VkImageFormatProperties* properties) {
  const VkPhysicalDeviceImageFormatInfo2 info = {{}, nullptr, format, type, tiling, usage, flags};
  VkImageFormatProperties2 answer = {};
  const VkResult result = GetPhysicalDeviceImageFormatProperties2(physical, &info, &answer);
  *properties = answer.imageFormatProperties;
  return result;
}

}  // namespace scoria::icd
