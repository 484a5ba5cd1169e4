// A hint for memory that is written in a stream.
#pragma once

namespace scoria {

// Another core may have read the line since it was last written, and taking it back from there is
// slow. __builtin_prefetch would ask only for a shared copy on x86-64-v2.
inline void prefetch_to_write(const void* address) {
  asm volatile("prefetchw (%0)" : : "r"(address));
}

}  // namespace scoria
