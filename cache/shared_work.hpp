// Results that are in use or being made, so that no two threads do the same work.
#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>

#include "common/hash.hpp"

namespace scoria::cache {

// Keeps nothing alive: a result goes when its last user does.
template <class T>
class SharedWork {
 public:
  using Result = std::shared_ptr<const T>;

  // Null unless a finished result is in use. Never waits for work.
  Result find(const Hash128& key) {
    const std::lock_guard lock(mutex_);
    const auto found = slots_.find(key);
    return found != slots_.end() ? found->second.result.lock() : nullptr;
  }

  // Offers a result that was cheap to get. Returns the one to use, which may be an earlier one.
  Result share(const Hash128& key, Result result) {
    const std::lock_guard lock(mutex_);
    Slot& slot = slot_of(key);
    if (Result earlier = slot.result.lock()) return earlier;
    slot.result = result;
    return result;
  }

  // The result in use, or the one that another thread is making, or else what make() returns. That
  // runs with no lock held. If it throws, the next thread in line makes its own attempt.
  template <class Make>
  Result find_or_make(const Hash128& key, Make make) {
    std::unique_lock lock(mutex_);
    Slot& slot = slot_of(key);
    const Interest interest(slot);
    turn_ended_.wait(lock, [&] { return !slot.busy; });
    if (Result result = slot.held ? slot.held : slot.result.lock()) return result;
    {
      const Turn turn(*this, slot, lock);
      Result result = make();
      lock.lock();
      slot.result = slot.held = result;
    }
    return slot.held;
  }

 private:
  struct Slot {
    std::weak_ptr<const T> result;
    Result held;  // Until every thread that waited for it has woken.
    uint32_t interested = 0;
    bool busy = false;
  };

  // Keeps a slot from being swept. Begins and ends under the lock.
  struct Interest {
    Slot& slot;
    explicit Interest(Slot& wanted) : slot(wanted) { ++slot.interested; }
    ~Interest() {
      if (--slot.interested == 0) slot.held = nullptr;
    }
  };

  // One thread's attempt. Gives up the lock, and ends holding it again.
  struct Turn {
    SharedWork& work;
    Slot& slot;
    std::unique_lock<std::mutex>& lock;
    Turn(SharedWork& owner, Slot& wanted, std::unique_lock<std::mutex>& held)
        : work(owner), slot(wanted), lock(held) {
      slot.busy = true;
      lock.unlock();
    }
    ~Turn() {
      if (!lock.owns_lock()) lock.lock();
      slot.busy = false;
      work.turn_ended_.notify_all();
    }
  };

  // Dead slots are swept whenever the table has doubled, which costs a constant for each.
  Slot& slot_of(const Hash128& key) {
    if (slots_.size() >= sweep_size_) {
      std::erase_if(slots_, [](const auto& item) {
        return item.second.interested == 0 && item.second.result.expired();
      });
      sweep_size_ = 2 * slots_.size() + kFirstSweepSize;
    }
    return slots_[key];
  }

  static constexpr size_t kFirstSweepSize = 64;

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::map<Hash128, Slot> slots_;
  size_t sweep_size_ = kFirstSweepSize;
};

}  // namespace scoria::cache
