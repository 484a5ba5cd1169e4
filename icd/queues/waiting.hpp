// Waits for fences and semaphores, whichever process signals them.
#pragma once

#include <span>

#include "icd/deadline.hpp"
#include "icd/device.hpp"
#include "icd/queues/payload.hpp"

namespace scoria::icd {

// These give VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
VkResult wait_for(Device& device, const SyncPoint& point, const Deadline& deadline);
VkResult wait_for_all(Device& device, std::span<const SyncPoint> points, const Deadline& deadline);
VkResult wait_for_any(Device& device, std::span<const SyncPoint> points, const Deadline& deadline);

}  // namespace scoria::icd
