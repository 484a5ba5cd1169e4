#include "rasterizer/threads/thread_pool.hpp"

#include <algorithm>
#include <exception>
#include <list>
#include <new>
#include <vector>

#include "common/system/processor.hpp"
#include "common/system/thread.hpp"
#include "rasterizer/threads/fork_hook.hpp"
#include "rasterizer/threads/monitor.hpp"

namespace scoria::raster {

struct ThreadPool::State {
  struct Job {
    void* context;
    Work work;
    uint32_t seats;
    FloatState callers_float_state = float_state();
    uint32_t joined = 1;
    uint32_t helping = 0;
    std::exception_ptr error;

    std::exception_ptr run(uint32_t worker) const {
      try {
        work(context, worker);
        return nullptr;
      } catch (...) {
        return std::current_exception();
      }
    }
  };

  // Guards everything below, and the counts and the error of each job.
  Monitor monitor;
  std::vector<Job*> open_jobs;
  bool stopping = false;
  std::list<Thread> workers;

  ~State() {
    monitor.change([&] { stopping = true; });
  }

  void start_workers(uint32_t count) {
    try {
      while (workers.size() < count) workers.emplace_back("scoria-worker", [this] { serve(); });
    } catch (const std::bad_alloc&) {
      return;  // Fewer threads do the same work.
    }
  }

  void serve() {
    for (;;) {
      Job* job = nullptr;
      uint32_t worker = 0;
      monitor.wait([&] {
        if (open_jobs.empty()) return stopping;
        job = open_jobs.front();
        worker = job->joined++;
        ++job->helping;
        if (job->joined == job->seats) std::erase(open_jobs, job);
        return true;
      });
      if (job == nullptr) return;

      set_float_state(job->callers_float_state);
      const std::exception_ptr error = job->run(worker);
      monitor.change([&] {
        std::erase(open_jobs, job);
        if (!job->error) job->error = error;
        --job->helping;
      });
    }
  }
};

ThreadPool::ThreadPool(uint32_t size)
    : size_(std::max(size, 1U)), state_(std::make_unique<State>()) {}

ThreadPool::~ThreadPool() = default;

void ThreadPool::forget_workers() { abandon(*state_); }

void ThreadPool::share(uint32_t most_threads, void* context, Work work) {
  const uint32_t seats = std::min(most_threads, size_);
  if (seats <= 1) return work(context, 0);

  State::Job job{context, work, seats};
  state_->monitor.change([&] {
    state_->start_workers(seats - 1);
    state_->open_jobs.push_back(&job);
  });
  const std::exception_ptr error = job.run(0);
  state_->monitor.wait([&] {
    std::erase(state_->open_jobs, &job);
    return job.helping == 0;
  });
  if (error || job.error) std::rethrow_exception(error ? error : job.error);
}

}  // namespace scoria::raster
