// Chooses the routines of textures and samplers, once, when they are created.
#pragma once

#include "common/texture.hpp"
#include "common/tier.hpp"

namespace scoria::raster {

// Given type, swizzle, ycbcr, level_count and levels, fills in the rest.
void prepare_texture(Texture& texture, Tier tier);

// Given the Vulkan state, fills in the rest.
void prepare_sampler(Sampler& sampler);

// What a null descriptor points to.
const Texture& null_texture();

}  // namespace scoria::raster
