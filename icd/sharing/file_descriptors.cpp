// The commands that turn memory, fences and semaphores into file descriptors, and back.
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/signals.hpp"
#include "icd/resources/memory.hpp"

namespace scoria::icd {
namespace {

VkResult export_payload(VkDevice device, const PayloadHolder& holder, int* descriptor) {
  // Threads that wait for the payload must learn that it has moved.
  Device::from(device)->signals().change(
      [&] { *descriptor = holder.payload()->share().duplicate_descriptor(); });
  return VK_SUCCESS;
}

VkResult import_payload(VkDevice device, PayloadHolder& holder, Payload::Kind kind, int descriptor,
                        bool temporarily) {
  auto payload = std::make_shared<Payload>(kind, Payload::Import{descriptor});
  Device::from(device)->lock_signals([&] { holder.replace(std::move(payload), temporarily); });
  return VK_SUCCESS;
}

}  // namespace

VkResult api::GetMemoryFdKHR(VkDevice, const VkMemoryGetFdInfoKHR* info, int* descriptor) {
  const SharedMemory* shared = DeviceMemory::from(info->memory)->shared();
  if (shared == nullptr || info->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) {
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  *descriptor = shared->duplicate_descriptor();
  return VK_SUCCESS;
}

VkResult api::GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR* info, int* descriptor) {
  if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  return export_payload(device, *Fence::from(info->fence), descriptor);
}

VkResult api::ImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR* info) {
  if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  return import_payload(device, *Fence::from(info->fence), Payload::Kind::kFence, info->fd,
                        (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
}

VkResult api::GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR* info,
                                int* descriptor) {
  if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  return export_payload(device, *Semaphore::from(info->semaphore), descriptor);
}

VkResult api::ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
  if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) {
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  Semaphore& semaphore = *Semaphore::from(info->semaphore);
  return import_payload(device, semaphore, semaphore.kind(), info->fd,
                        (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
}

}  // namespace scoria::icd
