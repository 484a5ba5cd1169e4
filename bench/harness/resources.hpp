// Buffers, images and the descriptors that point at them. All are plain values; the Device that
// made them owns the Vulkan objects.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>
#include <cstring>
#include <vector>

namespace scoria::harness {

struct Rgba8 {
  uint8_t r, g, b, a;
  bool operator==(const Rgba8&) const = default;
};

struct Float4 {
  float x, y, z, w;
  bool operator==(const Float4&) const = default;
};

// Always mapped and coherent, and made with every usage.
struct Buffer {
  operator VkBuffer() const { return handle; }

  template <typename T>
  T* data() const {
    return static_cast<T*>(mapped);
  }

  template <typename T>
  std::vector<T> read() const {
    return std::vector<T>(data<T>(), data<T>() + size / sizeof(T));
  }

  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkDeviceSize size = 0;
  VkDeviceAddress address = 0;  // 0 if the device has no buffer addresses.
  void* mapped = nullptr;
};

struct ImageDesc {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  uint32_t width = 1;
  uint32_t height = 1;
  uint32_t depth = 1;
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkImageViewType view_type = VK_IMAGE_VIEW_TYPE_2D;  // The image's type follows from it.
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImageUsageFlags usage = 0;  // 0 asks for every usage that the format allows.
  VkImageCreateFlags flags = 0;
  const void* next = nullptr;
};

// Always in VK_IMAGE_LAYOUT_GENERAL.
struct Image {
  operator VkImage() const { return handle; }

  VkExtent3D extent(uint32_t level = 0) const;
  VkImageAspectFlags aspects() const;
  VkImageSubresourceRange range() const {
    return {aspects(), 0, desc.levels, 0, VK_REMAINING_ARRAY_LAYERS};
  }

  VkImage handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;  // Of the whole image; null if its usage allows no view.
  ImageDesc desc;
};

// Members left alone are the image's own.
struct ViewDesc {
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_MAX_ENUM;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkImageAspectFlags aspects = 0;
  uint32_t first_level = 0;
  uint32_t levels = VK_REMAINING_MIP_LEVELS;
  uint32_t first_layer = 0;
  uint32_t layers = VK_REMAINING_ARRAY_LAYERS;
  VkComponentMapping swizzle = {};
  const void* next = nullptr;
};

struct Subresource {
  uint32_t level = 0;
  uint32_t layer = 0;
  VkImageAspectFlags aspect = 0;  // 0 is the image's first: color, else depth, else stencil.
};

VkImageAspectFlags format_aspects(VkFormat format);

// One binding of a descriptor set. The vector that suits the type has an entry for each element.
struct Binding {
  uint32_t count() const;

  VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  std::vector<VkDescriptorBufferInfo> buffers;
  std::vector<VkDescriptorImageInfo> images;
  std::vector<VkBufferView> texel_buffers;
  bool immutable_samplers = false;
  std::vector<VkAccelerationStructureKHR> structures;
  mutable VkWriteDescriptorSetAccelerationStructureKHR structure_write =
      {};  // For descriptor_writes().
};

Binding uniform_buffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE);
Binding storage_buffer(VkBuffer buffer, VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE);
Binding uniform_texel_buffer(VkBufferView view);
Binding storage_texel_buffer(VkBufferView view);
Binding combined_sampler(VkImageView view, VkSampler sampler);
Binding sampled_image(VkImageView view);
Binding separate_sampler(VkSampler sampler);
Binding storage_image(VkImageView view);
Binding input_attachment(VkImageView view);
// Joins bindings of one type into an array.
Binding array_of(const std::vector<Binding>& elements);

}  // namespace scoria::harness
