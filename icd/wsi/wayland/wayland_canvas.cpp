#include "icd/wsi/wayland/wayland_canvas.hpp"

#include <algorithm>

namespace scoria::icd {

WaylandCanvas::ShmBuffer::ShmBuffer(const Proxy& shm, const Surface& picture, uint32_t shm_format)
    : memory(SharedMemory::Contents::kPixels, picture.slice_pitch) {
  static constexpr wl_buffer_listener kListener = {
      .release = [](void* self, wl_buffer*) { static_cast<ShmBuffer*>(self)->is_held = false; }};
  // A pool's size has 31 bits, which is enough for one image but not for all.
  const Proxy pool = own_proxy<WL_SHM_POOL_DESTROY>(
      request_object(shm, WL_SHM_CREATE_POOL, wayland().shm_pool_interface, memory.descriptor(),
                     static_cast<int32_t>(picture.slice_pitch)));
  memory.close_descriptor();
  proxy = own_proxy<WL_BUFFER_DESTROY>(
      request_object(pool, WL_SHM_POOL_CREATE_BUFFER, wayland().buffer_interface, 0, picture.width,
                     picture.height, picture.row_pitch, shm_format));
  listen(proxy, kListener, this);
}

WaylandCanvas::WaylandCanvas(const WaylandTarget& target, const CanvasInfo& info)
    : queue_(target.display), surface_(queue_.wrap(target.surface)) {
  const Proxy shm = queue_.wrap(target.shm);
  for (uint32_t i = 0; i < info.image_count; ++i) {
    buffers_.emplace_back(shm, info.picture, target.shm_format);
  }
  queue_.flush();
}

// The compositor keeps the memory until it hears that the buffers are gone.
WaylandCanvas::~WaylandCanvas() {
  buffers_.clear();
  wayland().display_flush(queue_.display());
}

VkResult WaylandCanvas::reclaim(std::span<const uint32_t> candidates, const Deadline& deadline,
                                uint32_t& index) {
  auto found = candidates.end();
  const auto one_is_released = [&] {
    found = std::ranges::find_if(candidates, [&](uint32_t i) { return !buffers_[i].is_held; });
    return found != candidates.end();
  };
  if (!queue_.dispatch_until(one_is_released, deadline)) return VK_TIMEOUT;
  index = *found;
  return VK_SUCCESS;
}

void WaylandCanvas::commit(uint32_t index, VkPresentModeKHR mode) {
  if (mode == VK_PRESENT_MODE_FIFO_KHR || mode == VK_PRESENT_MODE_FIFO_RELAXED_KHR) {
    wait_for_repaint();
  }
  buffers_[index].is_held = true;
  wayland().proxy_marshal(surface_.get(), WL_SURFACE_ATTACH, buffers_[index].proxy.get(), 0, 0);
  wayland().proxy_marshal(surface_.get(), WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
  wayland().proxy_marshal(surface_.get(), WL_SURFACE_COMMIT);
  queue_.flush();
}

// Waits until the previous frame has been drawn, and asks to hear the same of the next. A hidden
// window is never drawn, and its program must still make progress.
void WaylandCanvas::wait_for_repaint() {
  constexpr uint64_t kLongestFrameNs = 100'000'000;
  if (queue_.dispatch_until([&] { return !repaint_.is_pending(); }, Deadline(kLongestFrameNs))) {
    repaint_.request(surface_, WL_SURFACE_FRAME);
  }
}

}  // namespace scoria::icd
