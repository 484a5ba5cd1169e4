// How prepare_texture reaches the routines of each tier.
#pragma once

#include "common/abi/texture.hpp"
#include "rasterizer/sampling/lookup.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"

namespace scoria::raster {

inline constexpr uint32_t kSampleRoutineCount =
    static_cast<uint32_t>(SamplerKind::kCount) * static_cast<uint32_t>(SampleOp::kCount);

SCORIA_DECLARE_PER_TIER(void choose_sample_routines(Texture& texture))
SCORIA_DECLARE_PER_TIER(void choose_storage_routines(Texture& texture))

}  // namespace scoria::raster
