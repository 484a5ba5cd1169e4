// The per-tier work of blits and resolves. Each call makes a band of the destination.
#pragma once

#include "common/abi/texture.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"
#include "rasterizer/texels/codec.hpp"
#include "rasterizer/transfer/bands.hpp"

namespace scoria::raster {

// Within one row of cells.
struct Band {
  const Surface& surface;
  const Codec& codec;
  Interval columns;
  Interval rows;
  uint32_t slice;
};

// Maps the destination to the source, along one axis.
struct AxisMap {
  float destination_origin;
  float source_origin;
  float scale;
};

struct BlitSource {
  Texture texture;
  Sampler sampler;
  AxisMap axes[3];
};

struct ResolveSource {
  const Surface& surface;
  VkOffset3D shift;  // From the destination to the source.
  VkResolveModeFlagBits mode;
};

// Formats whose bytes can be averaged without decoding them.
inline bool is_unorm_bytes(const FormatInfo& info) {
  return info.numeric == Numeric::kUnorm && info.block_bytes == 4 &&
         info.channels[0].size_bits == 8;
}

SCORIA_DECLARE_PER_TIER(void blit_band(const Band& band, const BlitSource& source))
SCORIA_DECLARE_PER_TIER(void resolve_band(const Band& band, const ResolveSource& source))
// Averages 2x2 texels into one, between is_unorm_bytes surfaces in rows, from their origins.
SCORIA_DECLARE_PER_TIER(void halve_band(const Band& band, const Surface& source, uint32_t slice))

}  // namespace scoria::raster
