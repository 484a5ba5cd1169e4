#include "common/assert.hpp"

#include <cstdio>
#include <cstdlib>

namespace scoria {

void fail_assertion(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "scoria: %s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace scoria
