#include "common/system/thread.hpp"

#include <csignal>
#include <new>
#include <utility>

#include "common/system/race_detector.hpp"

namespace scoria {
namespace {

// The heap block that lists a thread's local storage. glibc points only into the middle
// of it, so Valgrind would call it possibly lost whenever a program exits with a device alive.
uintptr_t storage_table(pthread_t thread) {
  constexpr uintptr_t kEntryBytes = 16;
  return reinterpret_cast<const uintptr_t*>(thread)[1] - kEntryBytes;
}

}  // namespace

Thread::Thread(const char* name, std::function<void()> body, size_t stack_bytes)
    : body_(std::move(body)) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);

  // A new thread inherits this mask. Faults stay open, so that crash handlers still work.
  sigset_t blocked;
  sigset_t previous;
  sigfillset(&blocked);
  for (int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGSYS, SIGTRAP}) sigdelset(&blocked, fault);
  pthread_sigmask(SIG_BLOCK, &blocked, &previous);
  const auto start = [](void* self) -> void* {
    const InsideDriver inside;
    static_cast<Thread*>(self)->body_();
    return nullptr;
  };
  const int error = pthread_create(&handle_, &attributes, start, this);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::bad_alloc();
  pthread_setname_np(handle_, name);
  storage_table_ = storage_table(handle_);
}

Thread::~Thread() { pthread_join(handle_, nullptr); }

}  // namespace scoria
