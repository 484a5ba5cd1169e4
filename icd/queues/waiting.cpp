// A payload of this device alone wakes its waiters through the device's monitor, and a shared one
// through its own futex.
#include "icd/queues/waiting.hpp"

#include <algorithm>
#include <map>

#include "common/system/thread.hpp"

namespace scoria::icd {
namespace {

// Losing the device wakes nobody who sleeps on a futex, so they look this often.
constexpr uint64_t kLongestSleepNs = 100'000'000;

// Passes a shared payload's wake-ups on to the monitor. Sleeping on several futexes at once would
// take futex_waitv, which older kernels, sandboxes and Valgrind lack.
class Relay {
 public:
  Relay(Device& device, Payload& payload)
      : payload_(payload), thread_("scoria-relay", [this, &device] { serve(device); }) {}
  ~Relay() {
    stopping_ = true;
    payload_.wake_sleepers();
  }

 private:
  void serve(Device& device) {
    for (;;) {
      const uint32_t wake_count = payload_.wake_count();
      if (stopping_) return;
      device.signals().change([] {});
      payload_.sleep(wake_count, kLongestSleepNs);
    }
  }

  Payload& payload_;
  std::atomic<bool> stopping_{false};
  Thread thread_;
};

}  // namespace

VkResult wait_for(Device& device, const SyncPoint& point, const Deadline& deadline) {
  uint32_t wake_count = 0;
  bool reached = false;
  const auto is_reached_or_shared = [&] {
    wake_count = point.payload->wake_count();
    reached = point.is_reached();
    return reached || point.payload->is_shared();
  };
  for (;;) {
    const VkResult result = device.wait(is_reached_or_shared, deadline.remaining_ns());
    if (result != VK_SUCCESS || reached) return result;
    if (deadline.has_passed()) return VK_TIMEOUT;
    point.payload->sleep(wake_count, std::min(deadline.remaining_ns(), kLongestSleepNs));
  }
}

VkResult wait_for_all(Device& device, std::span<const SyncPoint> points, const Deadline& deadline) {
  for (const SyncPoint& point : points) {
    if (const VkResult result = wait_for(device, point, deadline); result != VK_SUCCESS) {
      return result;
    }
  }
  return VK_SUCCESS;
}

VkResult wait_for_any(Device& device, std::span<const SyncPoint> points, const Deadline& deadline) {
  if (points.size() == 1) return wait_for(device, points[0], deadline);

  std::map<const Payload*, Relay> relays;
  const auto lacks_relay = [&](const SyncPoint& point) {
    return point.payload->is_shared() && !relays.contains(point.payload.get());
  };
  bool reached = false;
  auto unheard = points.end();
  const auto is_reached_or_unheard = [&] {
    reached = std::ranges::any_of(points, &SyncPoint::is_reached);
    unheard = std::ranges::find_if(points, lacks_relay);
    return reached || unheard != points.end();
  };
  for (;;) {
    const VkResult result = device.wait(is_reached_or_unheard, deadline.remaining_ns());
    if (result != VK_SUCCESS || reached) return result;
    if (deadline.has_passed()) return VK_TIMEOUT;
    relays.try_emplace(unheard->payload.get(), device, *unheard->payload);
  }
}

}  // namespace scoria::icd
