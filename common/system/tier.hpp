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
  kNeon = 3,      // Armv8.0-A
};

inline constexpr Tier kTiers[] = {Tier::kBaseline, Tier::kAvx2, Tier::kAvx512, Tier::kNeon};

constexpr bool is_x86(Tier tier) { return tier != Tier::kNeon; }

// Permutes across eight lanes or more, and gathers.
constexpr bool has_wide_vectors(Tier tier) { return tier == Tier::kAvx2 || tier == Tier::kAvx512; }

// Whether a processor whose best tier is `best` runs the code of `tier`.
constexpr bool includes(Tier best, Tier tier) {
  return is_x86(best) == is_x86(tier) && tier <= best;
}

// A cap from another architecture changes nothing, so one setting serves a mixed fleet.
constexpr Tier capped(Tier tier, Tier cap) { return includes(tier, cap) ? cap : tier; }

std::string_view tier_name(Tier tier);

// The best tier that both the CPU and the operating system support.
Tier host_tier();

}  // namespace scoria
