#pragma once

#include <cstdint>

#include "common/system/tier.hpp"

#define SCORIA_FUSING_TARGET

namespace scoria {

inline Tier detect_tier() { return Tier::kNeon; }

// FPCR in the low word, and FPSR in the high one.
using FloatState = uint64_t;
inline constexpr FloatState kKeepsDenormals = 0;
inline constexpr FloatState kFlushesDenormals = 1 << 24;

inline FloatState float_state() {
  uint64_t modes = 0;
  uint64_t flags = 0;
  asm volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(modes), "=r"(flags) : : "memory");
  return (modes & UINT32_MAX) | flags << 32;
}

inline void set_float_state(FloatState state) {
  asm volatile("msr fpcr, %0\n\tmsr fpsr, %1"
               :
               : "r"(state & UINT32_MAX), "r"(state >> 32)
               : "memory");
}

inline uint64_t read_processor_clock() {
  uint64_t ticks = 0;
  asm volatile("mrs %0, cntvct_el0" : "=r"(ticks));
  return ticks;
}

inline void prefetch_to_write(const void* address) { __builtin_prefetch(address, 1); }

}  // namespace scoria
