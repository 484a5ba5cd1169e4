// Sync files are left out: only a kernel driver can make one, so none could be exported.
#include "icd/sharing/handle_types.hpp"

#include <sys/mman.h>

#include <cerrno>

#include "common/system/pages.hpp"
#include "icd/error.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

// To a CPU, another device's mapped memory is memory like any other.
constexpr VkExternalMemoryHandleTypeFlags kHostPointerTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT |
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;

bool is_mapped(const void* address) {
  const auto* page = static_cast<const char*>(address) -
                     reinterpret_cast<uintptr_t>(address) % system_page_bytes();
  unsigned char is_resident = 0;
  return mincore(const_cast<char*>(page), 1, &is_resident) == 0 || errno != ENOMEM;
}

}  // namespace

VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type) {
  VkExternalMemoryProperties properties = {.compatibleHandleTypes = type};
  if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) {
    properties.externalMemoryFeatures =
        VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT;
    properties.exportFromImportedHandleTypes = type;
  } else if ((type & kHostPointerTypes) != 0) {
    properties.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  }
  return properties;
}

// The far end is not looked at. FFmpeg rounds a cropped frame's range up past the rows that it
// uses, and FFmpeg 7.1 loses every frame that it downloads without an import.
void check_host_range(VkExternalMemoryHandleTypeFlagBits type, const void* start, size_t bytes) {
  const auto address = reinterpret_cast<uintptr_t>(start);
  if ((type & kHostPointerTypes) == 0 || address % kPageBytes != 0 || address + bytes < address ||
      !is_mapped(start)) {
    throw Error{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  }
}

VkResult api::GetMemoryHostPointerPropertiesEXT(VkDevice, VkExternalMemoryHandleTypeFlagBits type,
                                                const void* pointer,
                                                VkMemoryHostPointerPropertiesEXT* properties) {
  check_host_range(type, pointer, 1);
  properties->memoryTypeBits = 1;
  return VK_SUCCESS;
}

// This is only for descriptors that are not opaque, such as a dma-buf.
VkResult api::GetMemoryFdPropertiesKHR(VkDevice, VkExternalMemoryHandleTypeFlagBits, int,
                                       VkMemoryFdPropertiesKHR*) {
  return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

void api::GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice,
                                                    const VkPhysicalDeviceExternalBufferInfo* info,
                                                    VkExternalBufferProperties* properties) {
  constexpr VkBufferCreateFlags kUnsupportedFlags =
      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
      VK_BUFFER_CREATE_SPARSE_ALIASED_BIT | VK_BUFFER_CREATE_PROTECTED_BIT;
  properties->externalMemoryProperties =
      (info->flags & kUnsupportedFlags) == 0
          ? external_memory_properties(info->handleType)
          : VkExternalMemoryProperties{.compatibleHandleTypes = info->handleType};
}

void api::GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice,
                                                   const VkPhysicalDeviceExternalFenceInfo* info,
                                                   VkExternalFenceProperties* properties) {
  *properties = {properties->sType, properties->pNext};
  if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) return;
  properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
  properties->externalFenceFeatures =
      VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT;
}

void api::GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo* info,
    VkExternalSemaphoreProperties* properties) {
  *properties = {properties->sType, properties->pNext};
  if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) return;
  properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
  properties->externalSemaphoreFeatures =
      VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT;
}

}  // namespace scoria::icd
