#include "icd/resources/memory.hpp"

#include <sys/mman.h>

#include <cstdlib>

#include "common/arithmetic.hpp"
#include "common/limits.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {

// Memory starts as zeroes, so that a program which reads it unwritten still gives the same pixels.
DeviceMemory::DeviceMemory(const HostAllocator& allocator, PhysicalDevice& physical,
                           VkDeviceSize size)
    : Object(allocator), physical_(physical), size_(size) {
  if (size > physical.heap_bytes - std::min(physical.heap_bytes, physical.allocated_bytes.load())) {
    throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  }

  constexpr size_t kHugePageBytes = size_t{2} << 20;
  const size_t padded_bytes = size + 2 * kMemoryPaddingBytes + kMemoryAlignment;
  if (size >= kHugePageBytes) {
    block_ =
        mmap(nullptr, padded_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block_ == MAP_FAILED) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    mapped_bytes_ = padded_bytes;
    // A tile or a texture footprint touches many rows, each on another small page.
    madvise(block_, mapped_bytes_, MADV_HUGEPAGE);
  } else {
    block_ = std::calloc(1, padded_bytes);
    if (block_ == nullptr) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  }
  const auto address = reinterpret_cast<uintptr_t>(block_);
  data_ = static_cast<std::byte*>(block_) +
          (align_up(address + kMemoryPaddingBytes, kMemoryAlignment) - address);
  physical_.allocated_bytes += size_;
}

DeviceMemory::~DeviceMemory() {
  physical_.allocated_bytes -= size_;
  if (mapped_bytes_ != 0) {
    munmap(block_, mapped_bytes_);
  } else {
    std::free(block_);
  }
}

void write_memory_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {align_up(size, kMemoryAlignment), kMemoryAlignment, 1};
  if (auto* dedicated = find_in_chain<VkMemoryDedicatedRequirements>(requirements.pNext)) {
    dedicated->prefersDedicatedAllocation = VK_FALSE;
    dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

VkResult api::AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkDeviceMemory* memory) {
  return DeviceMemory::create_handle(memory, object_allocator(device, callbacks),
                                     Device::from(device)->physical(), info->allocationSize);
}

void api::FreeMemory(VkDevice, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  DeviceMemory::destroy(memory, callbacks);
}

VkResult api::MapMemory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize,
                        VkMemoryMapFlags, void** data) {
  *data = DeviceMemory::from(memory)->data() + offset;
  return VK_SUCCESS;
}

// Memory is always mapped and coherent.
void api::UnmapMemory(VkDevice, VkDeviceMemory) {}
VkResult api::FlushMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) {
  return VK_SUCCESS;
}
VkResult api::InvalidateMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) {
  return VK_SUCCESS;
}

void api::GetDeviceMemoryCommitment(VkDevice, VkDeviceMemory memory, VkDeviceSize* bytes) {
  *bytes = DeviceMemory::from(memory)->size();
}

// Zero is the answer of a device without bufferDeviceAddressCaptureReplay.
uint64_t api::GetDeviceMemoryOpaqueCaptureAddress(VkDevice,
                                                  const VkDeviceMemoryOpaqueCaptureAddressInfo*) {
  return 0;
}
uint64_t api::GetBufferOpaqueCaptureAddress(VkDevice, const VkBufferDeviceAddressInfo*) {
  return 0;
}

}  // namespace scoria::icd
