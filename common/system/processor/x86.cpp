#include "common/system/processor/x86.hpp"

#include <cpuid.h>

namespace scoria {
namespace {

struct CpuidLeaf {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  explicit CpuidLeaf(unsigned leaf) { __get_cpuid_count(leaf, 0, &eax, &ebx, &ecx, &edx); }
};

constexpr bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

// The register files that the operating system saves on a context switch.
unsigned saved_register_files() {
  unsigned low = 0;
  unsigned high = 0;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

}  // namespace

Tier detect_tier() {
  constexpr unsigned kYmmFiles = 0x06;
  constexpr unsigned kZmmFiles = 0xe6;
  const CpuidLeaf basic(1);
  const CpuidLeaf structured(7);
  const CpuidLeaf extended(0x80000001);
  if (!has_all(basic.ecx, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_MOVBE) ||
      !has_all(structured.ebx, bit_AVX2 | bit_BMI | bit_BMI2) ||
      !has_all(extended.ecx, bit_LZCNT) || !has_all(saved_register_files(), kYmmFiles)) {
    return Tier::kBaseline;
  }
  const bool avx512 = has_all(
      structured.ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512CD | bit_AVX512BW | bit_AVX512VL);
  return avx512 && has_all(saved_register_files(), kZmmFiles) ? Tier::kAvx512 : Tier::kAvx2;
}

}  // namespace scoria
