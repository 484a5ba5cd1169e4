#pragma once

#include <xmmintrin.h>

#include <cstdint>

#include "common/system/tier.hpp"

// Lets a function use what every tier above the baseline has.
#define SCORIA_FUSING_TARGET [[gnu::target("avx2,fma,bmi,bmi2,lzcnt")]]

namespace scoria {

Tier detect_tier();

// Modes and exception flags. The constants round to nearest, with exceptions masked.
using FloatState = uint32_t;
inline constexpr FloatState kKeepsDenormals = 0x1f80;
inline constexpr FloatState kFlushesDenormals = 0x9fc0;

inline FloatState float_state() { return _mm_getcsr(); }
inline void set_float_state(FloatState state) { _mm_setcsr(state); }

// The counter that compiled shaders read too.
inline uint64_t read_processor_clock() { return __builtin_ia32_rdtsc(); }

// Another core may have read the line since it was last written, and taking it back from there is
// slow. __builtin_prefetch would ask only for a shared copy on x86-64-v2.
inline void prefetch_to_write(const void* address) {
  asm volatile("prefetchw (%0)" : : "r"(address));
}

}  // namespace scoria
