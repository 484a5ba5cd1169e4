// A thread that may run shaders.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <functional>

namespace scoria::raster {

// Unlike std::thread it has a stack of known size, and takes none of the application's signals.
class Thread {
 public:
  // Throws std::bad_alloc if the system has no thread to give.
  Thread(const char* name, std::function<void()> body);
  ~Thread();  // Joins.
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  std::function<void()> body_;
  pthread_t handle_{};
  uintptr_t storage_table_ = 0;  // Only for Valgrind to find.
};

}  // namespace scoria::raster
