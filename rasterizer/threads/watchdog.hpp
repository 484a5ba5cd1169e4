// A countdown that calls for help when it runs out.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "common/system/thread.hpp"

namespace scoria::raster {

// One thread starts, pauses and resumes it. That wakes the watchdog's own thread at most twice in
// each allowance, however often it happens.
class Watchdog {
 public:
  using Clock = std::chrono::steady_clock;

  // `on_expiry` runs on the watchdog's thread, and never after pause() has returned.
  Watchdog(Clock::duration allowance, std::function<void()> on_expiry);
  ~Watchdog();

  // Counts down from the whole allowance.
  void start();
  // Tells whether the time has run out since start().
  bool pause();
  void resume();

 private:
  void watch();

  const Clock::duration allowance_;
  const std::function<void()> on_expiry_;

  std::mutex mutex_;
  std::condition_variable changed_;
  Clock::duration left_;
  std::optional<Clock::time_point> deadline_;  // While it counts down.
  bool expired_ = false;
  bool dormant_ = false;  // The thread sleeps with no alarm set.
  bool stopping_ = false;
  Thread thread_;
};

}  // namespace scoria::raster
