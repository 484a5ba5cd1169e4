// Tells a question about a cache's size that comes before a save from one that only watches it
// grow.
//
// An exact size has to wait for all the code that the cache owes. Some engines ask after each
// pipeline that they create, and would then wait for every stage as it is made.
#pragma once

#include <map>
#include <thread>

namespace scoria::icd {

// Not for several threads at once.
class SizePolls {
 public:
  void note_creation() { ++creations_[std::this_thread::get_id()]; }
  void note_read() { is_unread_ = false; }

  // Notes a question. It is a poll if the program has a habit of asking without reading, and its
  // thread has made one call to create pipelines since it last asked.
  bool is_poll() {
    const auto own = creations_.extract(std::this_thread::get_id());
    const bool follows_creation = own && own.mapped() == 1;
    if (unread_questions_ < kHabit) {
      unread_questions_ = is_unread_ && follows_creation ? unread_questions_ + 1 : 0;
    }
    is_unread_ = true;
    return follows_creation && unread_questions_ == kHabit;
  }

 private:
  static constexpr uint32_t kHabit = 4;

  std::map<std::thread::id, uint32_t> creations_;
  uint32_t unread_questions_ = 0;
  bool is_unread_ = false;
};

}  // namespace scoria::icd
