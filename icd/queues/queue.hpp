// A queue runs its submissions in order, on a thread of its own.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <vector>

#include "common/thread.hpp"
#include "icd/queues/executor.hpp"
#include "icd/queues/signals.hpp"
#include "rasterizer/threads/monitor.hpp"

namespace scoria::icd {

class CommandBuffer;

struct SemaphoreValue {
  Semaphore* semaphore;
  uint64_t value;
};

struct Batch {
  std::vector<SemaphoreValue> waits;
  std::vector<const CommandBuffer*> commands;
  std::vector<SemaphoreValue> signals;
  Fence* fence = nullptr;
  std::vector<std::function<void()>> presentations;
};

class Queue : public Object<Queue, VkQueue> {
 public:
  Queue(const HostAllocator& allocator, Device& device, uint32_t family, uint32_t index)
      : Object(allocator), device_(device), family_(family), index_(index) {}
  ~Queue();

  bool is(uint32_t family, uint32_t index) const { return family == family_ && index == index_; }

  // Starts the thread, if need be. After it, submitting a batch allocates nothing.
  void start();
  VkResult submit(std::list<Batch> batches, Fence* fence);
  VkResult wait_idle();
  // For a forked child. Tells whether the queue had started.
  bool forget_thread();

 private:
  void serve();
  void run(const Batch& batch);
  void signal(const Batch& batch);

  Device& device_;
  uint32_t family_;
  uint32_t index_;

  raster::Monitor monitor_;
  std::list<Batch> batches_;  // The first stays here while it runs.
  bool stopping_ = false;

  // Made at the first submission, since most programs use few of their queues.
  std::optional<Executor> executor_;
  std::optional<Thread> thread_;
};

}  // namespace scoria::icd
