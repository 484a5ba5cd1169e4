// A thread of the driver's own.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <functional>

namespace scoria {

// Unlike std::thread it has a stack of known size, and takes none of the application's signals.
class Thread {
 public:
  static constexpr size_t kStackForShaders = size_t{16} << 20;

  // Throws std::bad_alloc if the system has no thread to give.
  Thread(const char* name, std::function<void()> body, size_t stack_bytes = kStackForShaders);
  ~Thread();  // Joins.
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  std::function<void()> body_;
  pthread_t handle_{};
  uintptr_t storage_table_ = 0;  // Only for Valgrind to find.
};

}  // namespace scoria
