// Turns a frame into a window's pixels, where the two differ in size, format or alpha.
#pragma once

#include <vulkan/vulkan_core.h>

#include "common/abi/surface.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::icd {

// As in VkSwapchainPresentScalingCreateInfoKHR.
struct Scaling {
  VkPresentScalingFlagsKHR behavior = 0;  // Zero if the application chose none.
  VkPresentGravityFlagsKHR gravity_x = 0;
  VkPresentGravityFlagsKHR gravity_y = 0;
};

// A window system takes encoded values as they are, whatever the swapchain calls them.
VkFormat without_srgb(VkFormat format);

// Pixels of `window` that the frame does not cover are left alone.
void compose(raster::Engine engine, const Surface& window, Surface frame, const Scaling& scaling);

// For pixels of four bytes.
void set_bits(const Surface& picture, uint32_t bits);

}  // namespace scoria::icd
