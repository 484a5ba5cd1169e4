// The state of a fence or a semaphore. Each is a timeline: a value that only rises.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "icd/sharing/shared_memory.hpp"

namespace scoria::icd {

// It moves to shared memory when it is first exported, so one that merely could be costs nothing
// more. Device::signals() guards it until then; afterwards any thread of any process may use it.
class Payload {
 public:
  using Kind = SharedMemory::Contents;
  struct Import {
    int descriptor;
  };

  explicit Payload(Kind kind) : kind_(kind) {}
  // Takes over the descriptor, unless it throws Error.
  Payload(Kind kind, Import import);

  Kind kind() const { return kind_; }
  uint64_t value() const { return counters_->value; }
  void raise(uint64_t value);

  // A fence or a binary semaphore is signaled when its value has reached this.
  std::atomic<uint64_t>& goal() { return counters_->goal; }
  // What the latest wait on a binary semaphore waits for.
  std::atomic<uint64_t>& awaited() { return counters_->awaited; }

  bool is_shared() const { return shared_.has_value(); }
  // Throws Error.
  const SharedMemory& share();

  // For a shared payload: take the count, look at the value, and sleep if nothing has happened
  // since. A sleep may end early.
  uint32_t wake_count() const { return counters_->wake_count; }
  void sleep(uint32_t wake_count, uint64_t timeout_ns) const;
  void wake_sleepers();

 private:
  struct Counters {
    std::atomic<uint64_t> value;
    std::atomic<uint64_t> goal;
    std::atomic<uint64_t> awaited;
    std::atomic<uint32_t> wake_count;  // A futex.
  };

  Kind kind_;
  Counters own_counters_;
  std::optional<SharedMemory> shared_;
  Counters* counters_ = &own_counters_;
};

// What is waited for or signaled. It keeps its payload, which an import may take from its object.
struct SyncPoint {
  std::shared_ptr<Payload> payload;
  uint64_t value = 0;

  bool is_reached() const { return payload->value() >= value; }
  void reach() const { payload->raise(value); }
};

}  // namespace scoria::icd
