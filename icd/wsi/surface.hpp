// Surfaces, whatever their window system.
#pragma once

#include <memory>

#include "icd/wsi/native_window.hpp"

namespace scoria::icd {

VkResult create_surface(VkInstance instance, const VkAllocationCallbacks* callbacks,
                        std::unique_ptr<NativeWindow> window, VkSurfaceKHR* surface);

// Throws Error for a surface of a platform that Scoria lacks.
NativeWindow& window_of(VkSurfaceKHR surface);

}  // namespace scoria::icd
