// Copies, fills, clears, blits and resolves. Each returns when done, and shares large work.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "common/abi/surface.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::raster {

// Offsets and extents count texels of the surface's own format; z counts its slices.
struct SurfacePoint {
  Surface surface;
  VkOffset3D offset = {};
};

void copy_bytes(Engine engine, std::byte* destination, const std::byte* source, size_t size);
void fill_words(Engine engine, std::byte* destination, uint32_t word, size_t size_bytes);

// Copies elements of equal size, all samples of each. `extent` counts texels of the source.
// A buffer takes part as an untiled surface.
void copy_surface(Engine engine, const SurfacePoint& destination, const SurfacePoint& source,
                  VkExtent3D extent);

// The same for a small part of one uncompressed slice, on the calling thread alone.
void copy_rectangle(const SurfacePoint& destination, const SurfacePoint& source, VkExtent2D extent);

// Depth is value.float32[0], and stencil is value.uint32[0].
void clear_surface(Engine engine, const SurfacePoint& destination, VkExtent3D extent,
                   const VkClearColorValue& value);

struct BlitBox {
  Surface surface;
  VkOffset3D corners[2] = {};
};

// As vkCmdBlitImage. Array layers are a range of z that is the same size on both sides.
void blit_surface(Engine engine, const BlitBox& destination, const BlitBox& source,
                  VkFilter filter);

void resolve_surface(Engine engine, const SurfacePoint& destination, const SurfacePoint& source,
                     VkExtent3D extent, VkResolveModeFlagBits mode);

}  // namespace scoria::raster
