// Shows pictures in an X window, through shared memory where the server has it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/surface.hpp"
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
  // Tries to share so many bytes with the server. Throws Error.
  XCanvas(XWindow window, size_t shared_bytes);
  ~XCanvas();
  XCanvas(const XCanvas&) = delete;
  XCanvas& operator=(const XCanvas&) = delete;

  const XWindow& window() const { return window_; }
  // Null if the server shares no memory.
  std::byte* shared_memory() const { return shared_; }

  // Sends rows of B8G8R8A8, which lie in the shared memory if there is any. It does not wait: the
  // server may read them until it has answered a later request.
  void show(const Surface& frame) const;

 private:
  void share_memory(size_t bytes);
  void send_pixels(const Surface& frame) const;

  XWindow window_;
  uint8_t depth_ = 0;
  uint32_t context_ = 0;
  uint32_t segment_ = 0;
  std::byte* shared_ = nullptr;
};

}  // namespace scoria::icd
