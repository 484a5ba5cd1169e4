// The thread pool and the monitor.
#include <algorithm>
#include <stdexcept>
#include <thread>
#include <vector>

#include "common/system/float_state.hpp"
#include "rasterizer/threads/monitor.hpp"
#include "rasterizer/threads/thread_pool.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::raster;

TEST_CASE("each task runs once, under a worker number that nobody else has") {
  ThreadPool pool(5);
  std::atomic<int> faults{0};
  const auto use_pool = [&] {
    for (uint32_t count = 0; count < 200; ++count) {
      std::vector<int> runs(count);
      std::vector<std::atomic<int>> busy(pool.size());
      pool.for_each(count, [&](uint32_t task, uint32_t worker) {
        faults += busy.at(worker)++;
        ++runs[task];
        --busy[worker];
      });
      faults += std::ranges::count(runs, 1) != count;
    }
  };
  std::thread other(use_pool);
  use_pool();
  other.join();
  CHECK(faults == 0);
}

TEST_CASE(
    "each thread starts on its own range of tasks, and then takes the earliest that is left") {
  TaskRanges ranges(7, 3);
  const auto take = [&](uint32_t range, size_t most) {
    std::vector<uint32_t> tasks;
    for (uint32_t task = 0; tasks.size() < most && ranges.take(range, task);) tasks.push_back(task);
    return tasks;
  };
  CHECK(take(1, 1) == std::vector<uint32_t>{2});
  CHECK(take(2, 4) == std::vector<uint32_t>{4, 5, 6, 0});
  CHECK(take(0, 9) == std::vector<uint32_t>{1, 3});
}

TEST_CASE("a worker takes the caller's floating-point state, and its exception comes back") {
  ThreadPool pool(2);
  const FloatStateScope flush(FloatStateScope::Denormals::kFlush);
  std::atomic<FloatState> worker_state{0};
  const auto task = [&](uint32_t, uint32_t worker) {
    while (worker == 0 && worker_state == 0) std::this_thread::yield();
    if (worker == 0) return;
    worker_state = float_state();
    throw std::runtime_error("from a worker");
  };
  CHECK_THROWS_AS(pool.for_each(2, task), std::runtime_error);
  CHECK((worker_state & kFlushesDenormals) == kFlushesDenormals);
}

TEST_CASE("a wait ends with a change or with its timeout") {
  Monitor monitor;
  bool ready = false;
  CHECK_FALSE(monitor.wait([&] { return ready; }, 0));
  CHECK_FALSE(monitor.wait([&] { return ready; }, 1000000));
  std::thread other([&] { monitor.change([&] { ready = true; }); });
  CHECK(monitor.wait([&] { return ready; }, Monitor::kForever - 1));
  other.join();
}
