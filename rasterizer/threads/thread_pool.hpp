// The device's worker threads, shared by its queues and by pipeline creation.
#pragma once

#include <cstdint>
#include <memory>

#include "rasterizer/threads/task_ranges.hpp"

namespace scoria::raster {

class ThreadPool {
 public:
  // `size` counts the calling thread. Workers start at first need and sleep when idle.
  explicit ThreadPool(uint32_t size);
  ~ThreadPool();

  uint32_t size() const { return size_; }

  // For a forked child, which starts workers of its own when it needs them.
  void forget_workers();

  // Calls task(index, worker) for each index below `count`, and returns when all are done.
  // The caller takes part as worker 0, and `worker` is below size() and unique
  // among the threads of this call. A single task wakes nobody. Several threads may call at once.
  // Workers have the caller's floating-point state, and the first exception reaches the caller.
  template <class Task>
  void for_each(uint32_t count, Task&& task) {
    TaskRanges ranges(count, size_);
    auto take_tasks = [&](uint32_t worker) {
      for (uint32_t range = worker, i = 0; ranges.take(range, i);) task(i, worker);
    };
    share(count, &take_tasks, [](void* context, uint32_t worker) {
      (*static_cast<decltype(take_tasks)*>(context))(worker);
    });
  }

 private:
  using Work = void (*)(void* context, uint32_t worker);
  struct State;

  // Runs `work` here, and on whichever workers arrive before it returns, `most_threads` in all.
  void share(uint32_t most_threads, void* context, Work work);

  uint32_t size_;
  std::unique_ptr<State> state_;
};

}  // namespace scoria::raster
