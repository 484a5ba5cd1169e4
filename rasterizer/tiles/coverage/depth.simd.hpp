// Depth values and the depth and stencil tests. Depth is handled as the word that is stored.
#pragma once

#include "rasterizer/binning/work.hpp"
#include "rasterizer/tiles/output/texel_access.simd.hpp"

SCORIA_TIER_BEGIN

// Every path evaluates depth by these two steps, so a later pass can test for equality.

SCORIA_INLINE F32 depth_at_centre(F32 z, F32 z_per_x, F32 z_per_y, const FromOrigin& at) {
  return mul_add(z_per_x, at.x, mul_add(z_per_y, at.y, z));
}
SCORIA_INLINE F32 depth_step(F32 z_per_x, F32 z_per_y, F32 x, F32 y) {
  return mul_add(z_per_x, x, z_per_y * y);
}

constexpr uint32_t depth_bytes(DepthFormat format) {
  return format == DepthFormat::kUnorm16 ? 2 : 4;
}

// `z` is clamped already.
SCORIA_INLINE I32 encode_depth(DepthFormat format, F32 z) {
  if (format == DepthFormat::kFloat32) return z.as<int32_t>();
  return round_to_int(z * (format == DepthFormat::kUnorm16 ? 65535.0F : 16777215.0F));
}

SCORIA_INLINE I32 stored_depth(DepthFormat format, U32 word) {
  if (format == DepthFormat::kFloat32) return word.as<int32_t>();
  return word.as<int32_t>() & (format == DepthFormat::kUnorm16 ? 0xffff : 0xffffff);
}

SCORIA_INLINE Mask passes(DepthFormat format, Comparison comparison, I32 incoming, I32 stored) {
  I32 difference = incoming - stored;
  if (format == DepthFormat::kFloat32) {
    const F32 a = incoming.as<float>();
    const F32 b = stored.as<float>();
    difference = select(a < b, I32(-1), I32(0)) - select(a > b, I32(-1), I32(0));
  }
  return difference + comparison.offset < comparison.limit;
}

// One sample of the lanes of a batch, before the tests.
struct TestedSamples {
  Register z;                                   // Clamped.
  const Register* stencil_reference = nullptr;  // If the shader gave one.
  LaneMask front_facing = 0;
  LaneMask mask = 0;
  uint32_t sample = 0;
};

// The bounds, stencil and depth tests with their writes, for any state. Returns the lanes that
// pass.
LaneMask run_tests(const DrawPlan& draw, const Tile& tile, const Placement& place,
                   const TestedSamples& samples);

SCORIA_TIER_END
