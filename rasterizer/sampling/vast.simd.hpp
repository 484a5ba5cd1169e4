// Vast textures, whose texels a 32-bit offset cannot all reach. Each lane's address is worked out
// on its own, in 64 bits. The lanes' coordinates must be within the texture.
#pragma once

#include "rasterizer/sampling/addressing.simd.hpp"

SCORIA_TIER_BEGIN

// As read_texels.
void read_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
               LaneMask wanted, Words& texels);

// Where lanes write one texel, the highest wins.
void write_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                LaneMask mask, const Words& texels);

// As Texture::locate, for lanes that are in bounds.
void locate_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                 Register offsets[2]);

SCORIA_TIER_END
