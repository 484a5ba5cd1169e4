#include "icd/resources/memory.hpp"

#include <sys/mman.h>

#include <cstdlib>

#include "common/arithmetic.hpp"
#include "common/limits.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/sharing/handle_types.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// A structure that names no handle type imports nothing.
template <class Import>
const Import* find_import(const VkMemoryAllocateInfo& info) {
  const auto* import = find_in_chain<Import>(info.pNext);
  return import != nullptr && import->handleType != 0 ? import : nullptr;
}

bool is_exportable(const VkMemoryAllocateInfo& info) {
  const auto* exports = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext);
  return exports != nullptr &&
         (exports->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) != 0;
}

void note_host_import(Device& device) {
  device.lock_signals([&] {
    std::erase(device.host_importers(), std::this_thread::get_id());
    device.host_importers().push_back(std::this_thread::get_id());
  });
}

}  // namespace

DeviceMemory::Reservation::Reservation(PhysicalDevice& physical, VkDeviceSize bytes)
    : physical_(physical), bytes_(bytes) {
  uint64_t taken = physical.allocated_bytes;
  do {
    if (bytes > physical.heap_bytes - taken) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  } while (!physical.allocated_bytes.compare_exchange_weak(taken, taken + bytes));
}

DeviceMemory::DeviceMemory(const HostAllocator& allocator, PhysicalDevice& physical,
                           const VkMemoryAllocateInfo& info)
    : Object(allocator), size_(info.allocationSize) {
  if (info.memoryTypeIndex == kSparseMemoryType || is_exportable(info) ||
      find_import<VkImportMemoryHostPointerInfoEXT>(info) ||
      find_import<VkImportMemoryFdInfoKHR>(info)) {
    outsiders_.emplace(tenancy_, 0, size_);
  }
  constexpr auto kContents = SharedMemory::Contents::kDeviceMemory;
  if (const auto* host = find_import<VkImportMemoryHostPointerInfoEXT>(info)) {
    check_host_range(host->handleType, host->pHostPointer, size_);
    data_ = static_cast<std::byte*>(host->pHostPointer);
  } else if (const auto* file = find_import<VkImportMemoryFdInfoKHR>(info)) {
    if (file->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) {
      throw Error{VK_ERROR_INVALID_EXTERNAL_HANDLE};
    }
    data_ = shared_.emplace(kContents, size_, file->fd).data();
    if (!is_exportable(info)) shared_->close_descriptor();
  } else {
    reservation_.emplace(physical, size_);
    serves_sparse_resources_ = info.memoryTypeIndex == kSparseMemoryType && !is_exportable(info);
    data_ = is_exportable(info)        ? shared_.emplace(kContents, size_).data()
            : serves_sparse_resources_ ? allocate_for_sparse_resources()
                                       : allocate_privately();
  }
}

// Memory starts as zeroes, so that a program which reads it unwritten still gives the same pixels.
std::byte* DeviceMemory::allocate_privately() {
  constexpr size_t kHugePageBytes = size_t{2} << 20;
  const size_t padded_bytes = size_ + 2 * kMemoryPaddingBytes + kStructureAlignment;
  if (size_ >= kHugePageBytes) {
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
  return static_cast<std::byte*>(block_) +
         (align_up(address + kMemoryPaddingBytes, kStructureAlignment) - address);
}

std::byte* DeviceMemory::allocate_for_sparse_resources() {
  if (!can_map_by_address())
    return shared_
        .emplace(SharedMemory::Contents::kDeviceMemory, align_up(size_, kSparseBlockBytes))
        .data();
  const size_t padded_bytes = align_up(size_, kSparseBlockBytes) + size_t{2} * kSparseBlockBytes;
  block_ = mmap(nullptr, padded_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (block_ == MAP_FAILED) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  mapped_bytes_ = padded_bytes;
  return static_cast<std::byte*>(block_) + kSparseBlockBytes;
}

DeviceMemory::~DeviceMemory() {
  if (mapped_bytes_ != 0) {
    munmap(block_, mapped_bytes_);
  } else {
    std::free(block_);
  }
}

std::byte* DeviceMemory::map(VkDeviceSize offset, VkDeviceSize size) {
  mapping_.emplace(tenancy_, offset, std::min(size, size_ - offset));
  return data_ + offset;
}

void write_memory_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements,
                               VkDeviceSize alignment) {
  requirements.memoryRequirements = {align_up(size, alignment), alignment, 1};
  if (auto* dedicated = find_in_chain<VkMemoryDedicatedRequirements>(requirements.pNext)) {
    dedicated->prefersDedicatedAllocation = VK_FALSE;
    dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

void write_sparse_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements) {
  write_memory_requirements(size, requirements, kSparseBlockBytes);
  requirements.memoryRequirements.memoryTypeBits = 1U << kSparseMemoryType;
}

void report_binding(const void* chain) {
  if (const auto* status = find_in_chain<VkBindMemoryStatus>(chain)) *status->pResult = VK_SUCCESS;
}

VkResult api::AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkDeviceMemory* memory) {
  if (find_import<VkImportMemoryHostPointerInfoEXT>(*info)) note_host_import(*Device::from(device));
  return DeviceMemory::create_handle(memory, object_allocator(device, callbacks),
                                     Device::from(device)->physical(), *info);
}

void api::FreeMemory(VkDevice device, VkDeviceMemory memory,
                     const VkAllocationCallbacks* callbacks) {
  if (const DeviceMemory* freed = DeviceMemory::from(memory)) {
    Device::from(device)->texel_textures().forget({freed->data(), freed->size()});
    if (freed->serves_sparse_resources())
      Device::from(device)->sparse_resources().forget({freed->data(), freed->size()});
  }
  DeviceMemory::destroy(memory, callbacks);
}

VkResult api::MapMemory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                        VkMemoryMapFlags, void** data) {
  *data = DeviceMemory::from(memory)->map(offset, size);
  return VK_SUCCESS;
}

VkResult api::MapMemory2(VkDevice device, const VkMemoryMapInfo* info, void** data) {
  return MapMemory(device, info->memory, info->offset, info->size, info->flags, data);
}

// There is one heap, so a priority has nothing to choose between.
void api::SetDeviceMemoryPriorityEXT(VkDevice, VkDeviceMemory, float) {}

VkResult api::UnmapMemory2(VkDevice device, const VkMemoryUnmapInfo* info) {
  UnmapMemory(device, info->memory);
  return VK_SUCCESS;
}

void api::UnmapMemory(VkDevice, VkDeviceMemory memory) { DeviceMemory::from(memory)->unmap(); }

// Memory is always coherent.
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
