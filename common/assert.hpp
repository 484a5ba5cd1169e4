// Preconditions at the layers' borders. They are checked in the debug and sanitizer builds, and
// cost nothing in a release.
#pragma once

namespace scoria {

#ifdef SCORIA_ASSERTIONS
inline constexpr bool kAssertions = true;
#else
inline constexpr bool kAssertions = false;
#endif

[[noreturn, gnu::cold]] void fail_assertion(const char* condition, const char* file, int line);

}  // namespace scoria

// The condition is compiled in every build, so that it cannot rot.
#define SCORIA_ASSERT(...)                                        \
  do {                                                            \
    if (::scoria::kAssertions && !(__VA_ARGS__)) [[unlikely]]     \
      ::scoria::fail_assertion(#__VA_ARGS__, __FILE__, __LINE__); \
  } while (false)
