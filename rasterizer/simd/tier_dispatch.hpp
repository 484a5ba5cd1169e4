// How ordinary code reaches the per-tier copies of a kernel; see tier_scope.hpp.
#pragma once

#include "common/system/tier.hpp"

// Within namespace scoria::raster, declares something that each tier defines.
#ifdef SCORIA_ONLY_TIER
#define SCORIA_DECLARE_PER_TIER(...) \
  namespace SCORIA_ONLY_TIER {       \
  __VA_ARGS__;                       \
  }
#define SCORIA_FOR_TIER(tier, name) (static_cast<void>(tier), SCORIA_ONLY_TIER::name)
#else
#define SCORIA_DECLARE_PER_TIER(...) \
  namespace baseline {               \
  __VA_ARGS__;                       \
  }                                  \
  namespace avx2 {                   \
  __VA_ARGS__;                       \
  }                                  \
  namespace avx512 {                 \
  __VA_ARGS__;                       \
  }
#define SCORIA_FOR_TIER(tier, name) \
  ((tier) == Tier::kAvx512 ? avx512::name : (tier) == Tier::kAvx2 ? avx2::name : baseline::name)
#endif
