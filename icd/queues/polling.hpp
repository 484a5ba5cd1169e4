// A thread that asks again and again whether work is done takes a core from that work.
#pragma once

#include <chrono>

#include "icd/device.hpp"

namespace scoria::icd {

// As a wait without a timeout, unless the thread does little but ask: then it sleeps for a moment.
template <class Ready>
VkResult poll(Device& device, Ready ready) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds kBusyGap{100};
  constexpr uint32_t kPollsBeforeRest = 4;
  constexpr uint64_t kRestNs = 500'000;
  thread_local Clock::time_point last_poll;
  thread_local uint32_t busy_polls = 0;

  if (Clock::now() - last_poll > kBusyGap) busy_polls = 0;
  const VkResult result = device.wait(ready, busy_polls >= kPollsBeforeRest ? kRestNs : 0);
  busy_polls = result == VK_TIMEOUT ? busy_polls + 1 : 0;
  last_poll = Clock::now();
  return result;
}

}  // namespace scoria::icd
