// Surfaces: an X window, or nothing at all.
#pragma once

#include <optional>

#include "icd/object.hpp"
#include "icd/wsi/x_window.hpp"

namespace scoria::icd {

struct WindowSurface : Object<WindowSurface, VkSurfaceKHR> {
  WindowSurface(const HostAllocator& allocator, std::optional<XWindow> x_window)
      : Object(allocator), window(x_window) {}

  std::optional<XWindow> window;  // None for a headless surface.
};

}  // namespace scoria::icd
