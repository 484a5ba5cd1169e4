#include "icd/resources/buffer.hpp"

#include "common/formats/format.hpp"
#include "common/limits.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/memory.hpp"
#include "rasterizer/sampling/prepare.hpp"

namespace scoria::icd {

Buffer::Buffer(const HostAllocator& allocator, const PhysicalDevice& physical,
               const VkBufferCreateInfo& info)
    : Object(allocator), size(info.size) {
  if (size > physical.largest_resource_bytes()) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

Texture texel_texture(std::span<std::byte> range, VkFormat named, Tier tier) {
  const VkFormat format = format_info(named).planes[0].format;
  const uint8_t texel_bytes = format_info(format).block_bytes;
  if (texel_bytes == 0) throw Error{VK_ERROR_FORMAT_NOT_SUPPORTED};
  Texture texture;
  texture.type = VK_IMAGE_VIEW_TYPE_1D;
  texture.level_count = 1;
  texture.levels[0] = {
      .data = range.data(),
      .width = static_cast<uint32_t>(std::min<size_t>(range.size(), kLaneReachBytes) / texel_bytes),
      .height = 1,
      .slices = 1,
      .format = format,
      .element_bytes = texel_bytes};
  raster::prepare_texture(texture, tier);
  return texture;
}

BufferView::BufferView(const HostAllocator& allocator, const VkBufferViewCreateInfo& info,
                       Tier tier)
    : Object(allocator),
      texture(
          texel_texture(buffer_range(info.buffer, info.offset, info.range), info.format, tier)) {}

VkResult api::CreateBuffer(VkDevice device, const VkBufferCreateInfo* info,
                           const VkAllocationCallbacks* callbacks, VkBuffer* buffer) {
  return Buffer::create_handle(buffer, object_allocator(device, callbacks),
                               Device::from(device)->physical(), *info);
}

void api::DestroyBuffer(VkDevice, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  Buffer::destroy(buffer, callbacks);
}

void api::GetDeviceBufferMemoryRequirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                            VkMemoryRequirements2* requirements) {
  write_memory_requirements(info->pCreateInfo->size, *requirements);
}

void api::GetBufferMemoryRequirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                       VkMemoryRequirements2* requirements) {
  write_memory_requirements(Buffer::from(info->buffer)->size, *requirements);
}

void api::GetBufferMemoryRequirements(VkDevice, VkBuffer buffer,
                                      VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 answer = {};
  write_memory_requirements(Buffer::from(buffer)->size, answer);
  *requirements = answer.memoryRequirements;
}

VkResult api::BindBufferMemory2(VkDevice, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    Buffer::from(info.buffer)->data = DeviceMemory::from(info.memory)->data() + info.memoryOffset;
    report_binding(info.pNext);
  }
  return VK_SUCCESS;
}

VkResult api::BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory,
                               VkDeviceSize offset) {
  const VkBindBufferMemoryInfo info = {.buffer = buffer, .memory = memory, .memoryOffset = offset};
  return BindBufferMemory2(device, 1, &info);
}

VkDeviceAddress api::GetBufferDeviceAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
  return reinterpret_cast<VkDeviceAddress>(Buffer::from(info->buffer)->data);
}

VkResult api::CreateBufferView(VkDevice device, const VkBufferViewCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkBufferView* view) {
  return BufferView::create_handle(view, object_allocator(device, callbacks), *info,
                                   Device::from(device)->settings().tier);
}

void api::DestroyBufferView(VkDevice, VkBufferView view, const VkAllocationCallbacks* callbacks) {
  BufferView::destroy(view, callbacks);
}

}  // namespace scoria::icd
