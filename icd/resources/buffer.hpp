// Buffers and buffer views.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "common/abi/texture.hpp"
#include "common/system/tier.hpp"
#include "icd/object.hpp"
#include "icd/resources/tenancy.hpp"
#include "icd/sparse/virtual_range.hpp"

namespace scoria::icd {

struct PhysicalDevice;

struct Buffer : Object<Buffer, VkBuffer> {
  Buffer(const HostAllocator& allocator, const PhysicalDevice& physical,
         const VkBufferCreateInfo& info);

  std::byte* data = nullptr;  // Null until memory is bound.
  VkDeviceSize size;
  VkDeviceSize alignment;
  std::unique_ptr<VirtualRange> sparse_range;  // Null unless it is sparse.
  std::optional<Tenancy::Lease> lease;
};

// The part of a range that lies in its buffer; empty for a null buffer.
inline std::span<std::byte> buffer_range(VkBuffer handle, VkDeviceSize offset,
                                         VkDeviceSize size = VK_WHOLE_SIZE) {
  const Buffer* buffer = Buffer::from(handle);
  if (buffer == nullptr || buffer->data == nullptr) return {};
  offset = std::min(offset, buffer->size);
  return {buffer->data + offset, std::min(size, buffer->size - offset)};
}

Texture texel_texture(std::span<std::byte> range, VkFormat format, Tier tier);

struct BufferView : Object<BufferView, VkBufferView> {
  BufferView(const HostAllocator& allocator, const VkBufferViewCreateInfo& info, Tier tier);

  Texture texture;
};

}  // namespace scoria::icd
