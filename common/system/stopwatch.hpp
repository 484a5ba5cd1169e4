#pragma once

#include <chrono>
#include <cstdint>
#include <utility>

namespace scoria {

class Stopwatch {
 public:
  uint64_t elapsed_ns() const { return std::chrono::nanoseconds(Clock::now() - start_).count(); }

  // Also starts again.
  uint64_t lap_ns() {
    const Clock::time_point start = std::exchange(start_, Clock::now());
    return std::chrono::nanoseconds(start_ - start).count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
};

}  // namespace scoria
