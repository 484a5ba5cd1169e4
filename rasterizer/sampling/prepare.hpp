// Chooses the routines of textures and samplers, once, when they are created.
#pragma once

#include "common/abi/texture.hpp"
#include "common/system/tier.hpp"

namespace scoria::raster {

// Given type, swizzle, ycbcr, level_count and levels, fills in the rest.
void prepare_texture(Texture& texture, Tier tier);

// Has a prepared view of a compressed image sampled through `stand_in`, which this fills in. Both
// give the same bits.
void sample_from_decoded(Texture& texture, Texture& stand_in, DecodedImage& image,
                         uint32_t first_level, uint32_t first_layer, Tier tier);

// Given the Vulkan state, fills in the rest.
void prepare_sampler(Sampler& sampler);

// What a null descriptor points to.
const Texture& null_texture();

}  // namespace scoria::raster
