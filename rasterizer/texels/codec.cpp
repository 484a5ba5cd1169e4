#include "rasterizer/texels/codec.hpp"

#include "rasterizer/simd/tier_dispatch.hpp"

namespace scoria::raster {

SCORIA_DECLARE_PER_TIER(Codec find_codec(VkFormat format))

Codec find_codec(VkFormat format, Tier tier) { return SCORIA_FOR_TIER(tier, find_codec)(format); }

}  // namespace scoria::raster
