// Fences, semaphores and events. Device::signals() guards their state.
#pragma once

#include <atomic>
#include <cstdint>

#include "icd/object.hpp"

namespace scoria::icd {

struct Fence : Object<Fence, VkFence> {
  Fence(const HostAllocator& allocator, bool initially) : Object(allocator), signaled(initially) {}

  bool signaled;
};

// A binary semaphore is a timeline that counts its signals.
struct Semaphore : Object<Semaphore, VkSemaphore> {
  Semaphore(const HostAllocator& allocator, const VkSemaphoreCreateInfo& info);

  bool timeline = false;
  uint64_t value = 0;
  std::atomic<uint64_t> submitted_signals{0};  // Of a binary semaphore.
};

struct Event : Object<Event, VkEvent> {
  using Object::Object;

  bool signaled = false;
};

}  // namespace scoria::icd
