#include "common/system/tier.hpp"

#include "common/system/processor.hpp"

namespace scoria {

std::string_view tier_name(Tier tier) {
  switch (tier) {
    case Tier::kBaseline: return "baseline";
    case Tier::kAvx2: return "avx2";
    case Tier::kAvx512: return "avx512";
    case Tier::kNeon: return "neon";
  }
  return "unknown";
}

Tier host_tier() {
  static const Tier tier = detect_tier();
  return tier;
}

}  // namespace scoria
