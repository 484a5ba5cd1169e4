// What Debian's static LLVM and C++ library take from a glibc after 2.34, the oldest that the
// packages run on. It is hidden, so it serves only the library that it is linked into.
#include <sys/random.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>

extern "C" uint32_t random_word() __asm__("arc4random");
uint32_t random_word() {
  uint32_t word = 0;
  while (getrandom(&word, sizeof word, 0) != sizeof word) {
    if (errno != EINTR) std::abort();  // As glibc's does, which cannot report a failure either.
  }
  return word;
}
