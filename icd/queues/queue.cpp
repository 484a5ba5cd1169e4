#include "icd/queues/queue.hpp"

#include "common/system/float_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/waiting.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

void settle_points(Batch& batch) {
  for (SemaphoreWait& each : batch.waits) each.submitted = each.semaphore->submit_wait(each.value);
  for (SemaphoreSignal& each : batch.signals) {
    each.submitted = each.semaphore->submit_signal(each.value);
  }
  for (FenceSignal& each : batch.fences) each.submitted = each.fence->point();
}

Batch read_batch(const VkSubmitInfo2& info) {
  Batch batch;
  for (const auto& each : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    batch.waits.push_back({Semaphore::from(each.semaphore), each.value});
  }
  for (const auto& each : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    batch.commands.push_back(CommandBuffer::from(each.commandBuffer));
  }
  for (const auto& each : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    batch.signals.push_back({Semaphore::from(each.semaphore), each.value});
  }
  return batch;
}

// `values` is read only for timeline semaphores, and need not be there for the others.
template <class Use>
std::vector<Use> read_uses(std::span<const VkSemaphore> handles, const uint64_t* values) {
  std::vector<Use> result;
  for (size_t i = 0; i < handles.size(); ++i) {
    Semaphore* semaphore = Semaphore::from(handles[i]);
    result.push_back({semaphore, semaphore->is_timeline() ? values[i] : 0});
  }
  return result;
}

Batch read_batch(const VkSubmitInfo& info) {
  Batch batch = read_semaphores(info.pNext, {info.pWaitSemaphores, info.waitSemaphoreCount},
                                {info.pSignalSemaphores, info.signalSemaphoreCount});
  for (VkCommandBuffer each : std::span(info.pCommandBuffers, info.commandBufferCount)) {
    batch.commands.push_back(CommandBuffer::from(each));
  }
  return batch;
}

template <class Info>
VkResult submit(VkQueue queue, std::span<const Info> infos, VkFence fence) {
  std::list<Batch> batches;
  for (const Info& info : infos) batches.push_back(read_batch(info));
  return Queue::from(queue)->submit(std::move(batches), fence);
}

}  // namespace

Batch read_semaphores(const void* chain, std::span<const VkSemaphore> waits,
                      std::span<const VkSemaphore> signals) {
  const auto* given = find_in_chain<VkTimelineSemaphoreSubmitInfo>(chain);
  const VkTimelineSemaphoreSubmitInfo values =
      given != nullptr ? *given : VkTimelineSemaphoreSubmitInfo{};
  return {.waits = read_uses<SemaphoreWait>(waits, values.pWaitSemaphoreValues),
          .signals = read_uses<SemaphoreSignal>(signals, values.pSignalSemaphoreValues)};
}

Queue::~Queue() {
  monitor_.change([&] { stopping_ = true; });
}

void Queue::start() {
  if (thread_) return;
  executor_.emplace(device_);
  thread_.emplace("scoria-queue", [this] { serve(); });
}

VkResult Queue::submit(std::list<Batch> batches, VkFence fence) {
  if (batches.empty()) batches.emplace_back();
  if (fence != VK_NULL_HANDLE) batches.back().fences.push_back({Fence::from(fence)});
  device_.shaders().tend_disk_cache();
  if (device_.is_orphan()) {
    device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                   "the device is lost: its queues started before a fork, so only the parent "
                   "process can use it");
  }
  if (device_.is_lost()) return VK_ERROR_DEVICE_LOST;
  start();
  bool follows_import = false;
  device_.lock_signals([&] {
    std::ranges::for_each(batches, settle_points);
    follows_import = std::erase(device_.host_importers(), std::this_thread::get_id()) != 0;
  });
  monitor_.change([&] { batches_.splice(batches_.end(), batches); });
  if (follows_import) wait_while_device_advances();
  return VK_SUCCESS;
}

// A GPU pins an imported host pointer's pages and reads them within microseconds, so programs get
// away with reusing or freeing them as soon as they have submitted. Here the work has to be done by
// then, unless it waits for the application. A wait for an event only shows by how long it lasts.
void Queue::wait_while_device_advances() {
  constexpr uint64_t kGlanceNs = 1'000'000;
  const Deadline patience(1'000'000'000);
  while (!monitor_.wait([&] { return batches_.empty(); }, kGlanceNs)) {
    if (patience.has_passed() || !device_.can_advance()) return;
  }
}

bool Queue::can_advance() {
  const auto is_over = [](const SemaphoreWait& wait) { return wait.submitted.point.is_reached(); };
  return monitor_.wait(
      [&] { return !batches_.empty() && std::ranges::all_of(batches_.front().waits, is_over); }, 0);
}

VkResult Queue::wait_idle() {
  monitor_.wait([&] { return batches_.empty(); });
  // An interrupt drops the batches, perhaps a moment before the device is lost.
  if (device_.is_interrupted()) return device_.wait([] { return false; });
  return device_.is_lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

bool Queue::forget_thread() {
  if (!executor_) return false;
  raster::abandon(monitor_);
  raster::abandon(batches_);
  raster::abandon(executor_);
  raster::abandon(thread_);
  return true;
}

void Queue::serve() {
  const FloatStateScope float_state(FloatStateScope::Denormals::kFlush);
  for (;;) {
    const Batch* batch = nullptr;
    monitor_.wait([&] {
      if (!batches_.empty()) batch = &batches_.front();
      return batch != nullptr || stopping_;
    });
    if (batch == nullptr) return;
    run(*batch);
    monitor_.change([&] { batches_.pop_front(); });
  }
}

void Queue::run(const Batch& batch) {
  for (const SemaphoreWait& wait : batch.waits) await(wait.submitted);
  const Device::Working working(device_);
  try {
    if (device_.is_interrupted() || !executor_->run(batch.commands)) return;
    for (const auto& action : batch.actions) action();
    signal(batch);
  } catch (const std::bad_alloc&) {
    device_.lose("the host ran out of memory while a queue was working");
  } catch (const std::exception& error) {
    device_.lose(error.what());
  }
}

// A process that misuses a shared binary semaphore must not stall another for ever. See "Importing
// Semaphore Payloads" in the specification.
void Queue::await(const Semaphore::Wait& wait) {
  constexpr uint64_t kPatienceNs = 10'000'000'000;
  const Deadline deadline(wait.lacks_signal ? kPatienceNs : Deadline::kNever);
  if (wait_for(device_, wait.point, deadline) == VK_TIMEOUT) {
    device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                   "a queue gave up waiting for a shared binary semaphore that had no signal");
  }
}

void Queue::signal(const Batch& batch) {
  if (batch.signals.empty() && batch.fences.empty()) return;
  device_.signals().change([&] {
    for (const SemaphoreSignal& each : batch.signals) each.submitted.reach();
    for (const FenceSignal& each : batch.fences) each.submitted.reach();
  });
}

VkResult api::QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  return submit(queue, std::span(infos, count), fence);
}

VkResult api::QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos,
                           VkFence fence) {
  return submit(queue, std::span(infos, count), fence);
}

VkResult api::QueueWaitIdle(VkQueue queue) { return Queue::from(queue)->wait_idle(); }

}  // namespace scoria::icd
