// A Wayland event queue of the driver's own, so that it never dispatches the application's events
// and the application never dispatches its.
#pragma once

#include <functional>

#include "icd/deadline.hpp"
#include "icd/wsi/wayland/wayland_library.hpp"

namespace scoria::icd {

// One thread at a time may use it, and it must outlive its proxies. A broken connection throws
// Error.
class EventQueue {
 public:
  explicit EventQueue(wl_display* display);
  ~EventQueue();
  EventQueue(const EventQueue&) = delete;
  EventQueue& operator=(const EventQueue&) = delete;

  wl_display* display() const { return display_; }
  // Stands in for an object of another queue. What is made through it belongs to this one.
  Proxy wrap(void* object) const;

  // Tells whether `ready` came to hold in time. Even with no time left, it reads what has arrived.
  bool dispatch_until(const std::function<bool()>& ready, const Deadline& deadline) const;
  // Tells whether the compositor answered all earlier requests in time.
  bool round_trip(const Deadline& deadline) const;
  // Tells whether everything fitted in the socket.
  bool flush() const;

 private:
  bool read_events(const Deadline& deadline) const;

  wl_display* display_;
  wl_event_queue* queue_;
};

// A wl_callback, until it is done.
class Callback {
 public:
  Callback() = default;
  Callback(const Callback&) = delete;
  Callback& operator=(const Callback&) = delete;

  void request(const Proxy& factory, uint32_t request);
  bool is_pending() const { return proxy_ != nullptr; }

 private:
  Proxy proxy_;
};

}  // namespace scoria::icd
