// What the rasterizer takes for granted of its callers. The debug and sanitizer builds assert it at
// each entry, and in a release these functions do nothing.
#pragma once

#include "common/abi/texture.hpp"
#include "common/assert.hpp"
#include "rasterizer/renderer.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::raster {

void assert_sound(const Surface& surface);
// `elements` counts from the point, and must end on the surface.
void assert_within(const SurfacePoint& point, VkExtent3D elements);
void assert_sound(const Texture& texture);
void assert_sound(const Pass& pass);
void assert_sound(const Draw& draw);

}  // namespace scoria::raster
