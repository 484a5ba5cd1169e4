#include "icd/queues/signals.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Waits until holds(i) for all indices, or for any.
template <class Holds>
VkResult wait_for(VkDevice device, uint32_t count, bool all, uint64_t timeout_ns, Holds holds) {
  const auto ready = [&] {
    uint32_t holding = 0;
    for (uint32_t i = 0; i < count; ++i) holding += holds(i) ? 1 : 0;
    return all ? holding == count : holding != 0;
  };
  return Device::from(device)->wait(ready, timeout_ns);
}

VkResult set_event(Device& device, VkEvent event, bool signaled) {
  device.signals().change([&] { Event::from(event)->signaled = signaled; });
  return VK_SUCCESS;
}

void record_event(VkCommandBuffer commands, VkEvent event, bool signaled) {
  record(commands, [=](Executor& executor) { set_event(executor.device(), event, signaled); });
}

}  // namespace

VkResult api::CreateFence(VkDevice device, const VkFenceCreateInfo* info,
                          const VkAllocationCallbacks* callbacks, VkFence* fence) {
  return Fence::create_handle(fence, object_allocator(device, callbacks),
                              (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0);
}

void api::DestroyFence(VkDevice, VkFence fence, const VkAllocationCallbacks* callbacks) {
  Fence::destroy(fence, callbacks);
}

VkResult api::ResetFences(VkDevice device, uint32_t count, const VkFence* fences) {
  Device::from(device)->signals().change([&] {
    for (VkFence fence : std::span(fences, count)) Fence::from(fence)->signaled = false;
  });
  return VK_SUCCESS;
}

VkResult api::WaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all,
                            uint64_t timeout_ns) {
  return wait_for(device, count, all, timeout_ns,
                  [&](uint32_t i) { return Fence::from(fences[i])->signaled; });
}

VkResult api::GetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result = WaitForFences(device, 1, &fence, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

Semaphore::Semaphore(const HostAllocator& allocator, const VkSemaphoreCreateInfo& info)
    : Object(allocator) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  timeline = type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  if (timeline) value = type->initialValue;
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
    *value = Semaphore::from(semaphore)->value;
    return true;
  });
}

VkResult api::SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  Device::from(device)->signals().change(
      [&] { Semaphore::from(info->semaphore)->value = info->value; });
  return VK_SUCCESS;
}

VkResult api::WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info,
                             uint64_t timeout_ns) {
  return wait_for(
      device, info->semaphoreCount, (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0, timeout_ns,
      [&](uint32_t i) { return Semaphore::from(info->pSemaphores[i])->value >= info->pValues[i]; });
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
  record(commands, [](Executor& executor) { executor.flush(); });
}

void api::CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags, VkPipelineStageFlags,
                             VkDependencyFlags, uint32_t, const VkMemoryBarrier*, uint32_t,
                             const VkBufferMemoryBarrier*, uint32_t, const VkImageMemoryBarrier*) {
  CmdPipelineBarrier2(commands, nullptr);
}

}  // namespace scoria::icd
