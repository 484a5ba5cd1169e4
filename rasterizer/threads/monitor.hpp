// State that threads change and wait on.
#pragma once

#include <sched.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>

namespace scoria::raster {

class Monitor {
 public:
  static constexpr uint64_t kForever = UINT64_MAX;

  // Calls `action` under the lock, and lets waiters look again.
  template <class Action>
  void change(Action action) {
    {
      const std::lock_guard lock(mutex_);
      action();
    }
    changes_.fetch_add(1, std::memory_order_relaxed);
    changed_.notify_all();
  }

  // Returns true as soon as `ready`, called under the lock, does; or false after the timeout.
  template <class Ready>
  bool wait(Ready ready, uint64_t timeout_ns = kForever) {
    std::unique_lock lock(mutex_);
    if (ready()) return true;
    if (timeout_ns == 0) return false;

    // Waking from sleep costs more than most short waits last, so watch for a moment first.
    const Clock::time_point start = Clock::now();
    while (Clock::now() - start < kWatchTime) {
      const uint64_t seen = changes_.load(std::memory_order_relaxed);
      lock.unlock();
      while (changes_.load(std::memory_order_relaxed) == seen &&
             Clock::now() - start < kWatchTime) {
        sched_yield();
      }
      lock.lock();
      if (ready()) return true;
    }

    if (timeout_ns < kLongestTimeoutNs) {
      return changed_.wait_until(lock, start + std::chrono::nanoseconds(timeout_ns), ready);
    }
    changed_.wait(lock, ready);
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::microseconds kWatchTime{50};
  static constexpr uint64_t kLongestTimeoutNs = uint64_t{1} << 62;  // Longer would overflow.

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<uint64_t> changes_{0};
};

}  // namespace scoria::raster
