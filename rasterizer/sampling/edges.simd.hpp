// Completes the footprints of a linear filter that reach over their plane's edge.
#pragma once

#include "rasterizer/sampling/filtering.simd.hpp"

SCORIA_TIER_BEGIN

// Along each axis, in subtexels: a place on the plane, and how much further the true one is.
struct Overhang {
  Plane plane;
  I32 clamped[2];
  F32 beyond[2];
};

// The footprint is that of the clamped place, which averages just the texels that exist.
void mix_in_border(const Lookup& lookup, const Overhang& overhang, Footprint& footprint);

// Fills in all of a footprint on a seamless cube.
void cross_seams(const Lookup& lookup, const Site& site, const Overhang& overhang,
                 Footprint& footprint);

SCORIA_TIER_END
