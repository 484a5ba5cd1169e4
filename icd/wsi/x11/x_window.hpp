// An X window, and the pixels that it takes.
#pragma once

#include <cstdint>
#include <optional>

#include "icd/wsi/platform_types.hpp"

namespace scoria::icd {

struct XVisual {
  VkFormat format;
  uint8_t depth;
  uint32_t alpha_bits;  // Of a pixel, if a compositor blends by them.
};

// None if no Vulkan format has the visual's layout.
std::optional<XVisual> find_visual(xcb_connection_t* connection, xcb_visualid_t id);

struct XWindow {
  xcb_connection_t* connection = nullptr;
  xcb_window_t id = 0;

  // These ask the server, and throw Error if it or the window is gone.
  VkExtent2D extent() const;
  std::optional<XVisual> visual() const;
};

}  // namespace scoria::icd
