#include "icd/queues/signals.hpp"

#include <vector>

#include "icd/commands/command_buffer.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/queues/polling.hpp"
#include "icd/queues/waiting.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Waits for point_at(i) of all indices, or of any.
template <class PointAt>
VkResult wait_on_host(Device& device, uint32_t count, bool all, uint64_t timeout_ns,
                      PointAt point_at) {
  std::vector<SyncPoint> points(count);
  device.lock_signals([&] {
    for (uint32_t i = 0; i < count; ++i) points[i] = point_at(i);
  });
  return (all ? wait_for_all : wait_for_any)(device, points, Deadline(timeout_ns));
}

VkSemaphoreTypeCreateInfo type_of(const VkSemaphoreCreateInfo& info) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  return type != nullptr ? *type
                         : VkSemaphoreTypeCreateInfo{.semaphoreType = VK_SEMAPHORE_TYPE_BINARY};
}

VkResult set_event(Device& device, VkEvent event, bool signaled) {
  device.signals().change([&] { Event::from(event)->signaled = signaled; });
  return VK_SUCCESS;
}

void record_event(VkCommandBuffer commands, VkEvent event, bool signaled) {
  record(commands, [=](Executor& executor) { set_event(executor.device(), event, signaled); });
}

}  // namespace

void PayloadHolder::replace(std::shared_ptr<Payload> payload, bool temporarily) {
  restore_permanent();
  (temporarily ? temporary_ : permanent_) = std::move(payload);
}

void PayloadHolder::signal_privately() {
  if (payload()->is_shared()) temporary_ = std::make_shared<Payload>(kind_);
  if (kind_ == Payload::Kind::kBinarySemaphore) ++payload()->goal();
  payload()->raise(payload()->goal());
}

Fence::Fence(const HostAllocator& allocator, bool signaled)
    : Object(allocator), PayloadHolder(Payload::Kind::kFence) {
  if (!signaled) reset();
}

void Fence::reset() {
  restore_permanent();
  payload()->goal() = payload()->value() + 1;
}

VkResult api::CreateFence(VkDevice device, const VkFenceCreateInfo* info,
                          const VkAllocationCallbacks* callbacks, VkFence* fence) {
  return Fence::create_handle(fence, object_allocator(device, callbacks),
                              (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0);
}

void api::DestroyFence(VkDevice, VkFence fence, const VkAllocationCallbacks* callbacks) {
  Fence::destroy(fence, callbacks);
}

VkResult api::ResetFences(VkDevice device, uint32_t count, const VkFence* fences) {
  Device::from(device)->lock_signals([&] {
    for (VkFence fence : std::span(fences, count)) Fence::from(fence)->reset();
  });
  return VK_SUCCESS;
}

VkResult api::WaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all,
                            uint64_t timeout_ns) {
  return wait_on_host(*Device::from(device), count, all, timeout_ns,
                      [&](uint32_t i) { return Fence::from(fences[i])->point(); });
}

VkResult api::GetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result =
      poll(*Device::from(device), [&] { return Fence::from(fence)->point().is_reached(); });
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

Semaphore::Semaphore(const HostAllocator& allocator, const VkSemaphoreCreateInfo& info)
    : Object(allocator),
      PayloadHolder(type_of(info).semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE
                        ? Payload::Kind::kTimelineSemaphore
                        : Payload::Kind::kBinarySemaphore) {
  if (is_timeline()) payload()->raise(type_of(info).initialValue);
}

// A wait on a binary semaphore is for the last signal that was submitted before it. If another
// process is late with that signal, the wait is for the one to come.
Semaphore::Wait Semaphore::submit_wait(uint64_t value) {
  if (is_timeline()) return {{payload(), value}};
  Wait wait = {{payload(), payload()->goal()}};
  wait.lacks_signal = payload()->is_shared() && wait.point.value <= payload()->awaited();
  if (wait.lacks_signal) wait.point.value = payload()->awaited() + 1;
  payload()->awaited() = wait.point.value;
  restore_permanent();
  return wait;
}

SyncPoint Semaphore::submit_signal(uint64_t value) {
  return {payload(), is_timeline() ? value : ++payload()->goal()};
}

VkResult api::CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkSemaphore* semaphore) {
  return Semaphore::create_handle(semaphore, object_allocator(device, callbacks), *info);
}

void api::DestroySemaphore(VkDevice, VkSemaphore semaphore,
                           const VkAllocationCallbacks* callbacks) {
  Semaphore::destroy(semaphore, callbacks);
}

VkResult api::GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
  return Device::from(device)->wait([&] {
    *value = Semaphore::from(semaphore)->payload()->value();
    return true;
  });
}

VkResult api::SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  Device::from(device)->signals().change(
      [&] { Semaphore::from(info->semaphore)->payload()->raise(info->value); });
  return VK_SUCCESS;
}

VkResult api::WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info,
                             uint64_t timeout_ns) {
  const bool all = (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0;
  return wait_on_host(
      *Device::from(device), info->semaphoreCount, all, timeout_ns, [&](uint32_t i) {
        return SyncPoint{Semaphore::from(info->pSemaphores[i])->payload(), info->pValues[i]};
      });
}

VkResult api::CreateEvent(VkDevice device, const VkEventCreateInfo*,
                          const VkAllocationCallbacks* callbacks, VkEvent* event) {
  return Event::create_handle(event, object_allocator(device, callbacks));
}

void api::DestroyEvent(VkDevice, VkEvent event, const VkAllocationCallbacks* callbacks) {
  Event::destroy(event, callbacks);
}

VkResult api::GetEventStatus(VkDevice device, VkEvent event) {
  const VkResult result =
      Device::from(device)->wait([&] { return Event::from(event)->signaled; }, 0);
  return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_TIMEOUT ? VK_EVENT_RESET : result;
}

VkResult api::SetEvent(VkDevice device, VkEvent event) {
  return set_event(*Device::from(device), event, true);
}
VkResult api::ResetEvent(VkDevice device, VkEvent event) {
  return set_event(*Device::from(device), event, false);
}

void api::CmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo*) {
  record_event(commands, event, true);
}
void api::CmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
  record_event(commands, event, true);
}
void api::CmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2) {
  record_event(commands, event, false);
}
void api::CmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags) {
  record_event(commands, event, false);
}

void api::CmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                         const VkDependencyInfo*) {
  for (VkEvent event : std::span(events, count)) {
    record(commands, [=](Executor& executor) {
      executor.wait([&] { return Event::from(event)->signaled; });
      executor.device().sparse_resources().settle();
    });
  }
}

void api::CmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                        VkPipelineStageFlags, VkPipelineStageFlags, uint32_t,
                        const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*, uint32_t,
                        const VkImageMemoryBarrier*) {
  CmdWaitEvents2(commands, count, events, nullptr);
}

void api::CmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo*) {
  record(commands, [](Executor& executor) { executor.barrier(); });
}

void api::CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags, VkPipelineStageFlags,
                             VkDependencyFlags, uint32_t, const VkMemoryBarrier*, uint32_t,
                             const VkBufferMemoryBarrier*, uint32_t, const VkImageMemoryBarrier*) {
  CmdPipelineBarrier2(commands, nullptr);
}

}  // namespace scoria::icd
