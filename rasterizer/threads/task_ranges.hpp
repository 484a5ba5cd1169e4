// Deals out tasks so that a thread gets much the same ones each time. What it left in its caches,
// such as a tile's pixels, then need not cross to another core, or to another die.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace scoria::raster {

class TaskRanges {
 public:
  TaskRanges(uint32_t tasks, uint32_t threads) : count_(std::min({tasks, threads, kMaxRanges})) {
    for (uint64_t i = 0; i < count_; ++i) {
      ranges_[i].next = static_cast<uint32_t>(tasks * i / count_);
      ranges_[i].end = static_cast<uint32_t>(tasks * (i + 1) / count_);
    }
  }

  // A thread starts with its own number as `range`, and goes on with the lowest that has tasks
  // left. So thread 0 always has the earliest one, and a task may wait for those before it.
  bool take(uint32_t& range, uint32_t& task) {
    if (count_ == 0) return false;
    if (take_from(ranges_[range % count_], task)) return true;
    for (range = 0; range < count_; ++range) {
      if (take_from(ranges_[range], task)) return true;
    }
    return false;
  }

 private:
  static constexpr uint32_t kMaxRanges = 32;

  // Left uninitialised beyond count_, as most calls need one or two.
  struct alignas(64) Range {
    uint32_t next;
    uint32_t end;
  };

  static bool take_from(Range& range, uint32_t& task) {
    const std::atomic_ref next(range.next);
    return next.load(std::memory_order_relaxed) < range.end &&
           (task = next.fetch_add(1, std::memory_order_relaxed)) < range.end;
  }

  const uint32_t count_;
  Range ranges_[kMaxRanges];
};

}  // namespace scoria::raster
