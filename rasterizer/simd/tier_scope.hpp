// A *.simd.cpp file is compiled once for each tier. Its code, and that of the *.simd.hpp headers
// that only such files include, stands between SCORIA_TIER_BEGIN and SCORIA_TIER_END: in the
// tier's own namespace, with the tier's instructions enabled. Includes stay outside, so the linker
// can never pick an AVX-512 copy of a shared inline function.
#pragma once

#include <hwy/highway.h>

#include "rasterizer/simd/tier_dispatch.hpp"

#define SCORIA_TIER_BEGIN \
  HWY_BEFORE_NAMESPACE(); \
  namespace scoria::raster::SCORIA_TIER {

#define SCORIA_TIER_END \
  }                     \
  HWY_AFTER_NAMESPACE();

// Clang expands always_inline functions before it simplifies them, which makes kernels four times
// slower to compile. So CMakeLists.txt has it treat every `inline` as binding instead.
#ifdef __clang__
#define SCORIA_INLINE inline
#else
#define SCORIA_INLINE [[gnu::always_inline]] inline
#endif

#define SCORIA_UNROLL _Pragma("GCC unroll 16")

namespace scoria::raster::SCORIA_TIER {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::ScalableTag<T>;

inline constexpr Tier kTier = Tier::SCORIA_TIER_VALUE;

}  // namespace scoria::raster::SCORIA_TIER
