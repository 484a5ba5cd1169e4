#include "icd/resources/buffer.hpp"

#include "common/formats/format.hpp"
#include "common/limits.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/memory.hpp"
#include "icd/structures.hpp"
#include "rasterizer/sampling/prepare.hpp"

namespace scoria::icd {
namespace {

bool is_sparse(const VkBufferCreateInfo& info) {
  return (info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0;
}

VkDeviceSize alignment_of(const VkBufferCreateInfo& info) {
  const auto* wide = find_in_chain<VkBufferUsageFlags2CreateInfo>(info.pNext);
  const VkBufferUsageFlags2 usage = wide != nullptr ? wide->usage : info.usage;
  return (usage & VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR) != 0
             ? kStructureAlignment
             : kMemoryAlignment;
}

void write_requirements(const Buffer& buffer, VkMemoryRequirements2& requirements) {
  buffer.sparse_range ? write_sparse_requirements(buffer.size, requirements)
                      : write_memory_requirements(buffer.size, requirements, buffer.alignment);
}

}  // namespace

Buffer::Buffer(const HostAllocator& allocator, const PhysicalDevice& physical,
               const VkBufferCreateInfo& info)
    : Object(allocator), size(info.size), alignment(alignment_of(info)) {
  if (size > physical.largest_resource_bytes()) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  if (!is_sparse(info)) return;
  sparse_range = std::make_unique<VirtualRange>(size);
  data = sparse_range->data();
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
  Buffer::Owner made(
      Buffer::create(object_allocator(device, callbacks), Device::from(device)->physical(), *info));
  if (made->sparse_range && (info->flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) != 0)
    Device::from(device)->sparse_resources().add(*made->sparse_range);
  *buffer = made.release()->handle();
  return VK_SUCCESS;
}

void api::DestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  if (const Buffer* gone = Buffer::from(buffer); gone != nullptr && gone->sparse_range) {
    Device::from(device)->sparse_resources().remove(*gone->sparse_range);
    Device::from(device)->texel_textures().forget({gone->data, gone->size});
  }
  Buffer::destroy(buffer, callbacks);
}

void api::GetDeviceBufferMemoryRequirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                            VkMemoryRequirements2* requirements) {
  const VkBufferCreateInfo& buffer = *info->pCreateInfo;
  is_sparse(buffer) ? write_sparse_requirements(buffer.size, *requirements)
                    : write_memory_requirements(buffer.size, *requirements, alignment_of(buffer));
}

void api::GetBufferMemoryRequirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                       VkMemoryRequirements2* requirements) {
  write_requirements(*Buffer::from(info->buffer), *requirements);
}

void api::GetBufferMemoryRequirements(VkDevice, VkBuffer buffer,
                                      VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 answer = {};
  write_requirements(*Buffer::from(buffer), answer);
  *requirements = answer.memoryRequirements;
}

VkResult api::BindBufferMemory2(VkDevice, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    Buffer& buffer = *Buffer::from(info.buffer);
    const DeviceMemory& memory = *DeviceMemory::from(info.memory);
    buffer.lease.emplace(memory.tenancy(), info.memoryOffset, buffer.size);
    buffer.data = memory.data() + info.memoryOffset;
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
