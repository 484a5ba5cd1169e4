// The Device's buffers, images and samplers.
#include "bench/harness/resources.hpp"

#include <algorithm>

#include "bench/harness/device.hpp"

namespace scoria::harness {
namespace {

constexpr VkImageUsageFlags kTransferUsage =
    VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

VkBufferUsageFlags every_buffer_usage(const Features& features) {
  VkBufferUsageFlags usage =
      VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
      VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
      VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
      VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
      VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
  if (features.core12.bufferDeviceAddress) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  if (features.has_enabled(VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME)) {
    usage |= VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
             VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
             VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR;
  }
  if (features.has_extension(VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME)) {
    usage |= VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT;
  }
  if (features.has_extension(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME)) {
    usage |= VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
             VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;
  }
  return usage;
}

VkImageUsageFlags every_image_usage(VkFormatFeatureFlags features) {
  VkImageUsageFlags usage = kTransferUsage;
  if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT) usage |= VK_IMAGE_USAGE_STORAGE_BIT;
  if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) {
    usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
  }
  if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) {
    usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
  }
  return usage;
}

VkImageType image_type(VkImageViewType view_type) {
  switch (view_type) {
    case VK_IMAGE_VIEW_TYPE_1D:
    case VK_IMAGE_VIEW_TYPE_1D_ARRAY: return VK_IMAGE_TYPE_1D;
    case VK_IMAGE_VIEW_TYPE_3D: return VK_IMAGE_TYPE_3D;
    default: return VK_IMAGE_TYPE_2D;
  }
}

// A view of such a format is valid only with a conversion, which the caller must supply.
bool is_ycbcr(VkFormat format) {
  return (format >= VK_FORMAT_G8B8G8R8_422_UNORM &&
          format <= VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM) ||
         (format >= VK_FORMAT_G8_B8R8_2PLANE_444_UNORM &&
          format <= VK_FORMAT_G16_B16R16_2PLANE_444_UNORM);
}

VkBufferImageCopy whole_subresource(const Image& image, Subresource where) {
  const VkImageAspectFlags first_aspect = image.aspects() & -image.aspects();
  return {
      .imageSubresource = {where.aspect ? where.aspect : first_aspect, where.level, where.layer, 1},
      .imageExtent = image.extent(where.level)};
}

}  // namespace

VkImageAspectFlags format_aspects(VkFormat format) {
  switch (format) {
    case VK_FORMAT_UNDEFINED: return 0;
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT:
      return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
  }
}

VkExtent3D Image::extent(uint32_t level) const {
  return {std::max(desc.width >> level, 1u), std::max(desc.height >> level, 1u),
          std::max(desc.depth >> level, 1u)};
}

VkImageAspectFlags Image::aspects() const { return handle ? format_aspects(desc.format) : 0; }

VkFormatFeatureFlags Device::format_features(VkFormat format, VkImageTiling tiling) const {
  VkFormatProperties properties;
  vkGetPhysicalDeviceFormatProperties(physical_device_, format, &properties);
  return tiling == VK_IMAGE_TILING_LINEAR ? properties.linearTilingFeatures
                                          : properties.optimalTilingFeatures;
}

VkDeviceMemory Device::allocate(const VkMemoryRequirements& requirements) {
  constexpr VkMemoryPropertyFlags kWanted =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physical_device_, &memory);
  const VkMemoryAllocateFlagsInfo addressable{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                              .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if (!(requirements.memoryTypeBits >> type & 1)) continue;
    if ((memory.memoryTypes[type].propertyFlags & kWanted) != kWanted) continue;
    return create(vkAllocateMemory, vkFreeMemory,
                  {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                   .pNext = features_.core12.bufferDeviceAddress ? &addressable : nullptr,
                   .allocationSize = requirements.size,
                   .memoryTypeIndex = type});
  }
  throw std::runtime_error("the device has no host-visible memory for this resource");
}

Buffer Device::unwritten_buffer(VkDeviceSize bytes) {
  Buffer buffer{.size = bytes};
  buffer.handle = create(vkCreateBuffer, vkDestroyBuffer,
                         {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                          .size = bytes,
                          .usage = every_buffer_usage(features_)});
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device_, buffer, &requirements);
  buffer.memory = allocate(requirements);
  check(vkBindBufferMemory(device_, buffer, buffer.memory, 0));
  check(vkMapMemory(device_, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.mapped));
  if (features_.core12.bufferDeviceAddress) {
    const VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                         .buffer = buffer};
    buffer.address = vkGetBufferDeviceAddress(device_, &info);
  }
  return buffer;
}

Buffer Device::buffer(VkDeviceSize bytes, const void* contents) {
  const Buffer buffer = unwritten_buffer(bytes);
  if (contents) {
    std::memcpy(buffer.mapped, contents, bytes);
  } else {
    std::memset(buffer.mapped, 0, bytes);
  }
  return buffer;
}

VkBufferView Device::view(VkBuffer buffer, VkFormat format, VkDeviceSize offset,
                          VkDeviceSize size) {
  return create(vkCreateBufferView, vkDestroyBufferView,
                {.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                 .buffer = buffer,
                 .format = format,
                 .offset = offset,
                 .range = size});
}

Image Device::image(const ImageDesc& desc) {
  Image image{.desc = desc};
  VkImageUsageFlags& usage = image.desc.usage;
  if (usage == 0) {
    usage = every_image_usage(format_features(desc.format, desc.tiling));
    if (desc.samples > 1 && !features_.core.shaderStorageImageMultisample) {
      usage &= ~VK_IMAGE_USAGE_STORAGE_BIT;
    }
  }
  const bool cube =
      desc.view_type == VK_IMAGE_VIEW_TYPE_CUBE || desc.view_type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  if (cube) image.desc.flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  image.handle = create(vkCreateImage, vkDestroyImage,
                        {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .pNext = desc.next,
                         .flags = image.desc.flags,
                         .imageType = image_type(desc.view_type),
                         .format = desc.format,
                         .extent = image.extent(),
                         .mipLevels = desc.levels,
                         .arrayLayers = desc.layers,
                         .samples = desc.samples,
                         .tiling = desc.tiling,
                         .usage = usage});
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device_, image, &requirements);
  image.memory = allocate(requirements);
  check(vkBindImageMemory(device_, image, image.memory, 0));
  if ((usage & ~kTransferUsage) && !is_ycbcr(desc.format)) image.view = view(image, {});

  const VkImageMemoryBarrier to_general{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                        .image = image,
                                        .subresourceRange = image.range()};
  run([&](Commands commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1,
                         &to_general);
  });
  return image;
}

VkImageView Device::view(const Image& image, const ViewDesc& desc) {
  return create(
      vkCreateImageView, vkDestroyImageView,
      {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
       .pNext = desc.next,
       .image = image,
       .viewType = desc.type == VK_IMAGE_VIEW_TYPE_MAX_ENUM ? image.desc.view_type : desc.type,
       .format = desc.format == VK_FORMAT_UNDEFINED ? image.desc.format : desc.format,
       .components = desc.swizzle,
       .subresourceRange = {desc.aspects ? desc.aspects : image.aspects(), desc.first_level,
                            desc.levels, desc.first_layer, desc.layers}});
}

VkSampler Device::sampler(VkSamplerCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  return create(vkCreateSampler, vkDestroySampler, info);
}

VkSampler Device::sampler(VkFilter filter, VkSamplerAddressMode address) {
  return sampler(VkSamplerCreateInfo{.magFilter = filter,
                                     .minFilter = filter,
                                     .mipmapMode = filter == VK_FILTER_LINEAR
                                                       ? VK_SAMPLER_MIPMAP_MODE_LINEAR
                                                       : VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                     .addressModeU = address,
                                     .addressModeV = address,
                                     .addressModeW = address,
                                     .maxLod = VK_LOD_CLAMP_NONE});
}

void Device::write(const Image& image, const void* source, size_t bytes, Subresource where) {
  const Buffer staging = buffer(bytes, source);
  const VkBufferImageCopy region = whole_subresource(image, where);
  run([&](Commands commands) {
    vkCmdCopyBufferToImage(commands, staging, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
  destroy(staging.handle);
  destroy(staging.memory);
}

void Device::read(const Image& image, void* destination, size_t bytes, Subresource where) {
  const Buffer staging = buffer(bytes);
  const VkBufferImageCopy region = whole_subresource(image, where);
  run([&](Commands commands) {
    vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, staging, 1, &region);
  });
  std::memcpy(destination, staging.mapped, bytes);
  destroy(staging.handle);
  destroy(staging.memory);
}

}  // namespace scoria::harness
