// Commands that may be given a deferred operation. They finish at once, on the device's threads.
#pragma once

#include "common/system/float_state.hpp"
#include "icd/device.hpp"

namespace scoria::icd {

inline VkResult not_deferred(VkDeferredOperationKHR operation, VkResult result = VK_SUCCESS) {
  return operation != VK_NULL_HANDLE && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR
                                                             : result;
}

// Says what was wrong with the application's input.
template <class Work>
VkResult work_on_host(VkDevice handle, VkDeferredOperationKHR operation, Work work) try {
  const FloatStateScope float_state(FloatStateScope::Denormals::kFlush);
  Device& device = *Device::from(handle);
  work(raster::Engine{device.pool(), device.settings().tier},
       [&device](uint64_t reference) { return device.structure_handles().find(reference); });
  return not_deferred(operation);
} catch (const std::runtime_error& error) {
  Device::from(handle)->report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, error.what());
  return VK_ERROR_VALIDATION_FAILED_EXT;
}

}  // namespace scoria::icd
