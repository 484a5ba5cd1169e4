// Fences, semaphores and events. Device::signals() guards their state.
#pragma once

#include <cstdint>
#include <memory>

#include "icd/object.hpp"
#include "icd/queues/payload.hpp"

namespace scoria::icd {

// A fence or a semaphore has a payload of its own, which an import may hide for a while.
class PayloadHolder {
 public:
  explicit PayloadHolder(Payload::Kind kind)
      : kind_(kind), permanent_(std::make_shared<Payload>(kind)) {}

  Payload::Kind kind() const { return kind_; }
  const std::shared_ptr<Payload>& payload() const { return temporary_ ? temporary_ : permanent_; }
  void replace(std::shared_ptr<Payload> payload, bool temporarily);

  // For vkAcquireNextImageKHR, whose signal is a temporary import that no other process may see.
  void signal_privately();

 protected:
  void restore_permanent() { temporary_.reset(); }

 private:
  Payload::Kind kind_;
  std::shared_ptr<Payload> permanent_;
  std::shared_ptr<Payload> temporary_;
};

// A reset moves the goal on, so a waiter sees a signal even if another process undoes it at once.
struct Fence : Object<Fence, VkFence>, PayloadHolder {
  Fence(const HostAllocator& allocator, bool signaled);

  SyncPoint point() const { return {payload(), payload()->goal()}; }
  void reset();
};

// A binary semaphore counts its signals, and ignores the values that it is given.
struct Semaphore : Object<Semaphore, VkSemaphore>, PayloadHolder {
  Semaphore(const HostAllocator& allocator, const VkSemaphoreCreateInfo& info);

  bool is_timeline() const { return kind() == Payload::Kind::kTimelineSemaphore; }

  struct Wait {
    SyncPoint point;
    bool lacks_signal = false;  // A shared binary semaphore had none submitted.
  };
  // For a queue, at the time of submission.
  Wait submit_wait(uint64_t value);
  SyncPoint submit_signal(uint64_t value);
};

struct Event : Object<Event, VkEvent> {
  using Object::Object;

  bool signaled = false;
};

}  // namespace scoria::icd
