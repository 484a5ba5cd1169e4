#include "icd/wsi/wayland/event_queue.hpp"

#include <poll.h>

#include <cerrno>

#include "icd/error.hpp"

namespace scoria::icd {

EventQueue::EventQueue(wl_display* display)
    : display_(display), queue_(wayland().display_create_queue(display)) {
  if (queue_ == nullptr) throw std::bad_alloc();
}

EventQueue::~EventQueue() { wayland().event_queue_destroy(queue_); }

Proxy EventQueue::wrap(void* object) const {
  Proxy wrapper = own_proxy(static_cast<wl_proxy*>(wayland().proxy_create_wrapper(object)),
                            [](wl_proxy* owned) { wayland().proxy_wrapper_destroy(owned); });
  wayland().proxy_set_queue(wrapper.get(), queue_);
  return wrapper;
}

bool EventQueue::dispatch_until(const std::function<bool()>& ready,
                                const Deadline& deadline) const {
  for (bool has_time = true;; has_time = read_events(deadline)) {
    if (wayland().display_dispatch_queue_pending(display_, queue_) < 0) {
      throw Error{VK_ERROR_SURFACE_LOST_KHR};
    }
    if (ready()) return true;
    if (!has_time) return false;
  }
}

// The application's threads may be reading too, so this follows wl_display_prepare_read_queue's
// protocol. It returns false once the time is up and nothing more has come.
bool EventQueue::read_events(const Deadline& deadline) const {
  const bool is_flushed = flush();
  if (wayland().display_prepare_read_queue(display_, queue_) != 0) return true;
  pollfd socket = {wayland().display_get_fd(display_),
                   static_cast<short>(is_flushed ? POLLIN : POLLIN | POLLOUT)};
  const timespec timeout = to_timespec(deadline.remaining_ns());
  const int count = ppoll(&socket, 1, &timeout, nullptr);
  if (count <= 0 || socket.revents == POLLOUT) {
    wayland().display_cancel_read(display_);
    return !deadline.has_passed();
  }
  if (wayland().display_read_events(display_) < 0) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  return true;
}

bool EventQueue::round_trip(const Deadline& deadline) const {
  Callback answer;
  answer.request(wrap(display_), WL_DISPLAY_SYNC);
  return dispatch_until([&] { return !answer.is_pending(); }, deadline);
}

bool EventQueue::flush() const {
  if (wayland().display_flush(display_) >= 0) return true;
  if (errno != EAGAIN) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  return false;
}

void Callback::request(const Proxy& factory, uint32_t request) {
  static constexpr wl_callback_listener kListener = {
      .done = [](void* self, wl_callback*, uint32_t) {
        static_cast<Callback*>(self)->proxy_.reset();
      }};
  proxy_ = own_proxy(request_object(factory, request, wayland().callback_interface));
  listen(proxy_, kListener, this);
}

}  // namespace scoria::icd
