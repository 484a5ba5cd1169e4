#include "icd/wsi/x11/xcb_library.hpp"

namespace scoria::icd {

const XcbLibrary& xcb() {
  static const XcbLibrary library;
  return library;
}

xcb_connection_t* connection_of(Display* display) {
  static xcb_connection_t* (*const get_connection)(Display*) =
      SystemLibrary("libX11-xcb.so.1").find("XGetXCBConnection");
  return get_connection != nullptr ? get_connection(display) : nullptr;
}

bool is_open(xcb_connection_t* connection) {
  return connection != nullptr && xcb().connection_has_error != nullptr &&
         xcb().connection_has_error(connection) == 0;
}

bool succeeded(xcb_connection_t* connection, xcb_void_cookie_t request) {
  return own_reply(xcb().request_check(connection, request)) == nullptr && is_open(connection);
}

void ignore_error(xcb_connection_t* connection, xcb_void_cookie_t request) {
  xcb().discard_reply(connection, request.sequence);
}

}  // namespace scoria::icd
