// Shows a swapchain's images on a Wayland surface. Each image is a wl_shm buffer.
#pragma once

#include <deque>

#include "icd/sharing/shared_memory.hpp"
#include "icd/wsi/native_window.hpp"
#include "icd/wsi/wayland/event_queue.hpp"

namespace scoria::icd {

struct WaylandTarget {
  wl_display* display;
  wl_surface* surface;
  wl_proxy* shm;
  uint32_t shm_format;
};

// Only calls that the application synchronizes on the swapchain come here, so it needs no lock.
class WaylandCanvas : public Canvas {
 public:
  WaylandCanvas(const WaylandTarget& target, const CanvasInfo& info);
  ~WaylandCanvas() override;

  std::byte* memory(uint32_t index) const override { return buffers_[index].memory.data(); }
  VkResult reclaim(std::span<const uint32_t> candidates, const Deadline& deadline,
                   uint32_t& index) override;

  // The specification has the commit happen within vkQueuePresentKHR, so that it is in order with
  // the application's own requests. The compositor may read the pixels from then on.
  bool needs_commit() const override { return true; }
  void commit(uint32_t index, VkPresentModeKHR mode) override;

 private:
  struct ShmBuffer {
    ShmBuffer(const Proxy& shm, const Surface& picture, uint32_t shm_format);

    SharedMemory memory;
    Proxy proxy;
    bool is_held = false;  // By the compositor.
  };

  void wait_for_repaint();

  EventQueue queue_;
  Proxy surface_;
  std::deque<ShmBuffer> buffers_;
  Callback repaint_;
};

}  // namespace scoria::icd
