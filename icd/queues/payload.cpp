#include "icd/queues/payload.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

#include "icd/deadline.hpp"

namespace scoria::icd {

static_assert(std::atomic<uint64_t>::is_always_lock_free, "A lock would not span processes");

Payload::Payload(Kind kind, Import import)
    : kind_(kind),
      shared_(std::in_place, kind, sizeof(Counters), import.descriptor),
      counters_(reinterpret_cast<Counters*>(shared_->data())) {}

void Payload::raise(uint64_t value) {
  uint64_t old = counters_->value;
  while (old < value && !counters_->value.compare_exchange_weak(old, value)) continue;
  if (is_shared()) wake_sleepers();
}

const SharedMemory& Payload::share() {
  if (!is_shared()) {
    shared_.emplace(kind_, sizeof(Counters));
    counters_ = new (shared_->data()) Counters{value(), goal().load(), awaited().load()};
  }
  return *shared_;
}

void Payload::sleep(uint32_t wake_count, uint64_t timeout_ns) const {
  const timespec timeout = to_timespec(timeout_ns);
  syscall(SYS_futex, &counters_->wake_count, FUTEX_WAIT, wake_count, &timeout, nullptr, 0);
}

void Payload::wake_sleepers() {
  ++counters_->wake_count;
  syscall(SYS_futex, &counters_->wake_count, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

}  // namespace scoria::icd
