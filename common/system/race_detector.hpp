// Keeps the driver's memory accesses from an application's ThreadSanitizer.
//
// In a library that was built without it, ThreadSanitizer sees memcpy, malloc and free, but not the
// atomics that order them, such as a reference count or the guard of a static. It would report
// races that are not there. It still sees locks, so fences and semaphores order the application's
// own accesses.
#pragma once

// Null unless the sanitizer's runtime is in the process. Each covers reads too.
extern "C" {
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreWritesBegin(const char*, int);
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreWritesEnd(const char*, int);
}

// Whether the driver itself is built with ThreadSanitizer, and so has nothing to hide.
#if defined(__SANITIZE_THREAD__)
#define SCORIA_CHECKS_RACES
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define SCORIA_CHECKS_RACES
#endif
#endif

namespace scoria {

inline void ignore_accesses([[maybe_unused]] bool ignore) {
#ifndef SCORIA_CHECKS_RACES
  if (AnnotateIgnoreWritesBegin == nullptr) [[likely]] {
    return;
  }
  (ignore ? AnnotateIgnoreWritesBegin : AnnotateIgnoreWritesEnd)("", 0);
#endif
}

// Around each entry point, and each of the driver's threads.
struct InsideDriver {
  InsideDriver() { ignore_accesses(true); }
  ~InsideDriver() { ignore_accesses(false); }
};

// Within InsideDriver, around a callback, which may have races of its own or may exit.
struct InsideApplication {
  InsideApplication() { ignore_accesses(false); }
  ~InsideApplication() { ignore_accesses(true); }
};

}  // namespace scoria
