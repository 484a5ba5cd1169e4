#include "icd/stages/compile_queue.hpp"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <list>

#include "common/system/race_detector.hpp"
#include "common/system/thread.hpp"
#include "icd/stages/live_stage.hpp"
#include "icd/stages/stage_compilation.hpp"

namespace scoria::icd {
namespace {

using Clock = std::chrono::steady_clock;
using Stage = std::shared_ptr<const LiveStage>;

constexpr std::chrono::seconds kPatience{2};

void finish_or_complain(const LiveStage& stage) {
  static std::atomic<bool> has_complained = false;
  try {
    stage.finish();
  } catch (const std::exception& failure) {
    if (has_complained.exchange(true)) return;
    std::fprintf(stderr, "scoria: shaders run slowly, without machine code: %s\n", failure.what());
  }
}

class CompileQueue {
 public:
  const pid_t process = getpid();
  const CompileQueue* parents = nullptr;  // Only for leak checkers to find.

  void add(Stage stage, bool is_urgent) {
    const Clock::time_point due = is_urgent ? Clock::time_point::min() : Clock::now() + kPatience;
    const std::lock_guard lock(mutex_);
    const uint32_t most_threads = stage->home().settings.threads;
    auto request = std::ranges::find(requests_, stage, &Request::stage);
    if (request == requests_.end()) request = requests_.insert(request, {std::move(stage), due});
    request->due = std::min(request->due, due);
    wake(is_urgent ? most_threads : 1);
  }

  // The caller works too, from the other end, since no thread may be able to start.
  void settle(const CacheHome* home) {
    std::vector<Stage> needed;
    {
      const std::lock_guard lock(mutex_);
      std::erase_if(requests_, [&](Request& request) {
        const CacheHome& own = request.stage->home();
        if (home != nullptr && &own != home) return false;
        if (!own.disk.is_writable()) return !request.is_taken;
        request.due = Clock::time_point::min();
        needed.push_back(request.stage);
        return false;
      });
      wake(needed.empty()
               ? 0
               : std::min<size_t>(needed.size(), needed[0]->home().settings.threads) - 1);
    }
    if (!needed.empty()) open_compiler_here();
    for (; !needed.empty(); needed.pop_back()) finish_or_complain(*needed.back());
  }

 private:
  struct Request {
    Stage stage;
    Clock::time_point due;
    bool is_taken = false;
  };
  struct Worker {
    std::optional<Thread> thread;
    bool has_ended = false;
  };

  // Needs the lock.
  void wake(size_t most_threads) {
    changed_.notify_all();
    workers_.remove_if([](const Worker& worker) { return worker.has_ended; });
    while (workers_.size() < std::min(most_threads, requests_.size())) {
      Worker& worker = workers_.emplace_back();
      try {
        worker.thread.emplace("scoria-compile", [this, &worker] { work(worker); });
      } catch (const std::bad_alloc&) {
        return workers_.pop_back();
      }
    }
  }

  void work(Worker& self) {
    std::unique_lock lock(mutex_);
    while (true) {
      const auto next = std::ranges::min_element(
          requests_, {}, [](const Request& each) { return std::pair(each.is_taken, each.due); });
      if (next == requests_.end() || next->is_taken) break;
      if (const Clock::time_point due = next->due; due > Clock::now()) {
        changed_.wait_until(lock, due);
        continue;
      }
      next->is_taken = true;
      lock.unlock();
      if (next->stage.use_count() > 1 || next->stage->home().disk.is_writable()) {
        open_compiler_here();
        finish_or_complain(*next->stage);
      }
      lock.lock();
      requests_.erase(next);
    }
    self.has_ended = true;
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Request> requests_;
  std::list<Worker> workers_;
};

// A forked child leaves its parent's queue alone, and makes another.
constinit std::atomic<CompileQueue*> latest_queue{nullptr};

bool is_own(const CompileQueue* queue) { return queue != nullptr && queue->process == getpid(); }

void settle_at_exit(int, void*) {
  const InsideDriver inside;
  settle_requests(nullptr);
}

CompileQueue& own_queue() {
  CompileQueue* queue = latest_queue;
  if (is_own(queue)) return *queue;
  auto made = std::make_unique<CompileQueue>();
  made->parents = queue;
  if (!latest_queue.compare_exchange_strong(queue, made.get())) return *queue;
  if (queue == nullptr) on_exit(settle_at_exit, nullptr);
  return *made.release();
}

}  // namespace

void request_code(Stage stage, bool is_urgent) noexcept try {
  own_queue().add(std::move(stage), is_urgent);
} catch (const std::bad_alloc&) {
  return;  // The draft does as well, only slower.
}

void settle_requests(const CacheHome* home) noexcept try {
  if (CompileQueue* queue = latest_queue; is_own(queue)) queue->settle(home);
} catch (const std::bad_alloc&) {
  return;
}

}  // namespace scoria::icd
