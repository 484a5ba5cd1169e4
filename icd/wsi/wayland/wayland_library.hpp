// libwayland-client. The inline functions of its headers would link to it, so requests are
// marshalled by their opcodes.
#pragma once

#include <wayland-client.h>

#include <memory>

#include "icd/wsi/system_library.hpp"

namespace scoria::icd {

// The members are null if the library is missing.
class WaylandLibrary {
  SystemLibrary library_{"libwayland-client.so.0"};

 public:
#define SCORIA_WAYLAND_SYMBOL(name) decltype(&wl_##name) name = library_.find("wl_" #name)

  SCORIA_WAYLAND_SYMBOL(buffer_interface);
  SCORIA_WAYLAND_SYMBOL(callback_interface);
  SCORIA_WAYLAND_SYMBOL(registry_interface);
  SCORIA_WAYLAND_SYMBOL(shm_interface);
  SCORIA_WAYLAND_SYMBOL(shm_pool_interface);

  SCORIA_WAYLAND_SYMBOL(display_cancel_read);
  SCORIA_WAYLAND_SYMBOL(display_create_queue);
  SCORIA_WAYLAND_SYMBOL(display_dispatch_queue_pending);
  SCORIA_WAYLAND_SYMBOL(display_flush);
  SCORIA_WAYLAND_SYMBOL(display_get_fd);
  SCORIA_WAYLAND_SYMBOL(display_prepare_read_queue);
  SCORIA_WAYLAND_SYMBOL(display_read_events);
  SCORIA_WAYLAND_SYMBOL(event_queue_destroy);
  SCORIA_WAYLAND_SYMBOL(proxy_add_listener);
  SCORIA_WAYLAND_SYMBOL(proxy_create_wrapper);
  SCORIA_WAYLAND_SYMBOL(proxy_destroy);
  SCORIA_WAYLAND_SYMBOL(proxy_marshal);
  SCORIA_WAYLAND_SYMBOL(proxy_marshal_constructor);
  SCORIA_WAYLAND_SYMBOL(proxy_marshal_constructor_versioned);
  SCORIA_WAYLAND_SYMBOL(proxy_set_queue);
  SCORIA_WAYLAND_SYMBOL(proxy_wrapper_destroy);

#undef SCORIA_WAYLAND_SYMBOL

  // Wrappers are the newest of these.
  bool is_usable() const { return proxy_create_wrapper != nullptr; }
};

inline const WaylandLibrary& wayland() {
  static const WaylandLibrary library;
  return library;
}

struct ProxyDeleter {
  void (*destroy)(wl_proxy*) = nullptr;

  void operator()(wl_proxy* proxy) const { destroy(proxy); }
};
using Proxy = std::unique_ptr<wl_proxy, ProxyDeleter>;

// For an object that needs no request to destroy it. Throws std::bad_alloc for null.
inline Proxy own_proxy(wl_proxy* proxy, void (*destroy)(wl_proxy*) = wayland().proxy_destroy) {
  if (proxy == nullptr) throw std::bad_alloc();
  return {proxy, {destroy}};
}

// For an object with a destructor request.
template <uint32_t kDestroyRequest>
Proxy own_proxy(wl_proxy* proxy) {
  return own_proxy(proxy, [](wl_proxy* owned) {
    wayland().proxy_marshal(owned, kDestroyRequest);
    wayland().proxy_destroy(owned);
  });
}

// Sends a request whose first argument is a new object, and returns that.
template <class... Arguments>
wl_proxy* request_object(const Proxy& factory, uint32_t request, const wl_interface* interface,
                         Arguments... arguments) {
  return wayland().proxy_marshal_constructor(factory.get(), request, interface, nullptr,
                                             arguments...);
}

// The listener must outlive the proxy. Its functions must not throw, as C code calls them.
template <class Listener>
void listen(const Proxy& proxy, const Listener& listener, void* data) {
  auto* functions = reinterpret_cast<void (**)()>(const_cast<Listener*>(&listener));
  wayland().proxy_add_listener(proxy.get(), functions, data);
}

}  // namespace scoria::icd
