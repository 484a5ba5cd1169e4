#include "rasterizer/threads/watchdog.hpp"

#include <utility>

namespace scoria::raster {

Watchdog::Watchdog(Clock::duration allowance, std::function<void()> on_expiry)
    : allowance_(allowance),
      on_expiry_(std::move(on_expiry)),
      left_(allowance),
      thread_("scoria-watchdog", [this] { watch(); }) {}

Watchdog::~Watchdog() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  changed_.notify_one();
}

void Watchdog::start() {
  left_ = allowance_;
  expired_ = false;
  resume();
}

bool Watchdog::pause() {
  const std::lock_guard lock(mutex_);
  if (deadline_) left_ = *std::exchange(deadline_, std::nullopt) - Clock::now();
  return expired_;
}

void Watchdog::resume() {
  const std::lock_guard lock(mutex_);
  if (expired_) return;
  // A deadline is never earlier than the one before it, so an alarm that is set comes in time.
  deadline_ = Clock::now() + left_;
  if (std::exchange(dormant_, false)) changed_.notify_one();
}

void Watchdog::watch() {
  for (std::unique_lock lock(mutex_); !stopping_;) {
    if (!deadline_) {
      dormant_ = true;
      changed_.wait(lock);
    } else if (const Clock::time_point alarm = *deadline_; Clock::now() < alarm) {
      changed_.wait_until(lock, alarm);
    } else {
      deadline_.reset();
      expired_ = true;
      on_expiry_();
    }
  }
}

}  // namespace scoria::raster
