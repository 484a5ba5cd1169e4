// A timeout that is spent over several waits.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>

namespace scoria::icd {

class Deadline {
 public:
  static constexpr uint64_t kNever = UINT64_MAX;

  explicit Deadline(uint64_t timeout_ns)
      : timeout_ns_(timeout_ns), start_(runs_down() ? Clock::now() : Clock::time_point()) {}

  uint64_t remaining_ns() const {
    if (!runs_down()) return timeout_ns_;
    const uint64_t spent_ns = std::chrono::nanoseconds(Clock::now() - start_).count();
    return timeout_ns_ - std::min(timeout_ns_, spent_ns);
  }
  bool has_passed() const { return remaining_ns() == 0; }

 private:
  using Clock = std::chrono::steady_clock;

  bool runs_down() const { return timeout_ns_ != 0 && timeout_ns_ != kNever; }

  uint64_t timeout_ns_;
  Clock::time_point start_;
};

inline timespec to_timespec(uint64_t duration_ns) {
  constexpr uint64_t kSecondNs = 1'000'000'000;
  return {static_cast<time_t>(duration_ns / kSecondNs), static_cast<long>(duration_ns % kSecondNs)};
}

}  // namespace scoria::icd
