// Shows pictures in an X window, through shared memory where the server has it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "icd/wsi/platform_types.hpp"

namespace scoria::icd {

// Whether the visual takes B8G8R8A8 pixels as they are.
bool is_presentable(xcb_connection_t* connection, xcb_visualid_t visual);

struct XWindow {
  xcb_connection_t* connection = nullptr;
  xcb_window_t id = 0;

  // These throw Error if the window or its server is gone.
  VkExtent2D extent() const;
  bool is_presentable() const;
};

// Every request is checked, so that no error of ours reaches the application's event loop.
class XCanvas {
 public:
  // Throws Error.
  XCanvas(XWindow window, VkExtent2D extent);
  ~XCanvas();
  XCanvas(const XCanvas&) = delete;
  XCanvas& operator=(const XCanvas&) = delete;

  // Tightly packed rows of B8G8R8A8.
  std::byte* pixels() { return shared_ != nullptr ? shared_ : unshared_.data(); }
  // Returns once the server has the pixels; false if the window is gone.
  bool show();

 private:
  void share_memory(size_t bytes);

  XWindow window_;
  VkExtent2D extent_;
  uint8_t depth_ = 0;
  uint32_t context_ = 0;
  uint32_t segment_ = 0;
  std::byte* shared_ = nullptr;
  std::vector<std::byte> unshared_;
};

}  // namespace scoria::icd
