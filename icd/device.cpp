#include "icd/device.hpp"

#include <string>

#include "icd/generated/entry_points.hpp"
#include "icd/generated/extensions.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/queues/queue.hpp"

namespace scoria::icd {
namespace {

Features requested_features(const VkDeviceCreateInfo& info) {
  Features features = {};
  if (info.pEnabledFeatures != nullptr) features.features = *info.pEnabledFeatures;
  read_chain(features, info.pNext);
  if (!supports(features)) throw Error{VK_ERROR_FEATURE_NOT_PRESENT};
  return features;
}

}  // namespace

Device::Device(const HostAllocator& allocator, PhysicalDevice& physical,
               const VkDeviceCreateInfo& info)
    : Object(allocator),
      physical_(physical),
      extensions_(kDeviceExtensions, {info.ppEnabledExtensionNames, info.enabledExtensionCount}),
      features_(requested_features(info)),
      pool_(settings().threads),
      shaders_(*this),
      queues_(this->allocator()) {
  for (const auto& family : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    for (uint32_t index = 0; index < family.queueCount; ++index) {
      queues_.emplace_back().reset(Queue::create(allocator, *this, family.queueFamilyIndex, index));
    }
  }
  fork_hook_.emplace([this] { leave_parent(); });
}

Device::~Device() {
  // Work that still runs, or waits for a signal, might never end, so let the queues give up.
  signals_.change([&] { interrupt_.raised = lost_ = true; });
}

// The child may well exit through destructors that wait for the device and destroy it.
void Device::leave_parent() {
  pool_.forget_workers();
  raster::abandon(signals_);
  for (const auto& queue : queues_) orphan_ |= queue->forget_thread();
  if (orphan_) lost_ = true;
}

void Device::QueueDeleter::operator()(Queue* queue) const { Queue::destroy(queue->handle()); }

Device::Working::~Working() {
  if (--device_.working_queues_ == 0 && device_.is_interrupted()) {
    device_.signals_.change([&] { device_.lost_ = true; });
  }
}

void Device::raise_interrupt() {
  signals_.change([&] { interrupt_.raised = 1; });
}

void Device::lose(std::string_view reason) {
  raise_interrupt();
  try {
    report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
           "the device is lost: " + std::string(reason));
  } catch (const std::bad_alloc&) {
    return;  // The next wait still tells the application.
  }
}

Queue* Device::find_queue(uint32_t family, uint32_t index) const {
  const auto found =
      std::ranges::find_if(queues_, [&](const auto& queue) { return queue->is(family, index); });
  return found != queues_.end() ? found->get() : nullptr;
}

VkResult Device::wait_idle() {
  for (const auto& queue : queues_) queue->wait_idle();
  return lost_ ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

bool Device::can_advance() {
  return signals_.wait([&] { return std::ranges::any_of(queues_, &Queue::can_advance); }, 0);
}

VkResult api::CreateDevice(VkPhysicalDevice handle, const VkDeviceCreateInfo* info,
                           const VkAllocationCallbacks* callbacks, VkDevice* device) {
  PhysicalDevice& physical = *PhysicalDevice::from(handle);
  return Device::create_handle(
      device, physical.allocator().child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE), physical,
      *info);
}

void api::DestroyDevice(VkDevice device, const VkAllocationCallbacks* callbacks) {
  Device::destroy(device, callbacks);
}

VkResult api::DeviceWaitIdle(VkDevice device) { return Device::from(device)->wait_idle(); }

void api::GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* out) {
  Queue* queue = Device::from(device)->find_queue(info->queueFamilyIndex, info->queueIndex);
  *out = queue != nullptr && info->flags == 0 ? queue->handle() : VK_NULL_HANDLE;
}

void api::GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  const VkDeviceQueueInfo2 info = {.queueFamilyIndex = family, .queueIndex = index};
  GetDeviceQueue2(device, &info, queue);
}

}  // namespace scoria::icd
