// Names that code built on Debian testing expects of the C and C++ libraries, and that older ones
// lack. They are hidden, so they serve only the library that they are linked into.
#include <ios>

// Since glibc 2.38 these functions have a second name, under which they also read "0b101".
#define FORWARD_C23(result, name)                                             \
  extern "C" result plain_##name(const char*, char**, int) __asm__(#name);    \
  extern "C" result __isoc23_##name(const char* text, char** end, int base) { \
    return plain_##name(text, end, base);                                     \
  }
FORWARD_C23(long, strtol)
FORWARD_C23(long long, strtoll)
FORWARD_C23(unsigned long, strtoul)
FORWARD_C23(unsigned long long, strtoull)

// Since GCC 13, <iostream> asks for the standard streams by naming this function.
extern "C" [[gnu::weak]] void request_streams() __asm__("_ZSt21ios_base_library_initv");
void request_streams() {}
static const std::ios_base::Init kStreams;
