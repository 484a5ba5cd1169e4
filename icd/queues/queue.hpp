// A queue runs its submissions in order, on a thread of its own.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <vector>

#include "common/system/thread.hpp"
#include "icd/queues/executor.hpp"
#include "icd/queues/signals.hpp"
#include "rasterizer/threads/monitor.hpp"

namespace scoria::icd {

class CommandBuffer;

// Submission turns each use into the points that the queue works with, since an import may give
// the object another payload while the batch is pending.
struct SemaphoreWait {
  Semaphore* semaphore;
  uint64_t value = 0;
  Semaphore::Wait submitted = {};
};

struct SemaphoreSignal {
  Semaphore* semaphore;
  uint64_t value = 0;
  SyncPoint submitted = {};
};

struct FenceSignal {
  Fence* fence;
  SyncPoint submitted = {};
};

struct Batch {
  std::vector<SemaphoreWait> waits;
  std::vector<const CommandBuffer*> commands;
  std::vector<std::function<void()>> actions;  // Presentations and sparse bindings.
  std::vector<SemaphoreSignal> signals;
  std::vector<FenceSignal> fences;
};

// `chain` may give the values of timeline semaphores.
Batch read_semaphores(const void* chain, std::span<const VkSemaphore> waits,
                      std::span<const VkSemaphore> signals);

class Queue : public Object<Queue, VkQueue> {
 public:
  Queue(const HostAllocator& allocator, Device& device, uint32_t family, uint32_t index)
      : Object(allocator), device_(device), family_(family), index_(index) {}
  ~Queue();

  bool is(uint32_t family, uint32_t index) const { return family == family_ && index == index_; }
  Device& device() const { return device_; }

  // Starts the thread, if need be. After it, submitting a batch allocates nothing.
  void start();
  VkResult submit(std::list<Batch> batches, VkFence fence = VK_NULL_HANDLE);
  VkResult wait_idle();
  // Under the lock of Device::signals(). Tells whether it has a batch that waits for nothing.
  bool can_advance();
  // For a forked child. Tells whether the queue had started.
  bool forget_thread();

 private:
  void wait_while_device_advances();
  void serve();
  void run(const Batch& batch);
  void await(const Semaphore::Wait& wait);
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
