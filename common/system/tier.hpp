// Instruction-set tiers. Code is keyed by tier, never by CPU model.
#pragma once

#include <cstdint>
#include <string_view>

namespace scoria {

// The values are stored in caches.
enum class Tier : uint8_t {
  kBaseline = 0,  // x86-64-v2
  kAvx2 = 1,      // x86-64-v3
  kAvx512 = 2,    // x86-64-v4
};

std::string_view tier_name(Tier tier);

// The best tier that both the CPU and the operating system support.
Tier host_tier();

}  // namespace scoria
