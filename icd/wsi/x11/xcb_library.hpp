// The X libraries.
#pragma once

#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <cstdlib>
#include <memory>

#include "icd/wsi/platform_types.hpp"
#include "icd/wsi/system_library.hpp"

namespace scoria::icd {

// The functions of a library that is missing are null.
class XcbLibrary {
  SystemLibrary core_{"libxcb.so.1"};
  SystemLibrary shm_{"libxcb-shm.so.0"};

 public:
#define SCORIA_XCB_FUNCTION(library, name) decltype(&xcb_##name) name = library.find("xcb_" #name)

  SCORIA_XCB_FUNCTION(core_, connection_has_error);
  SCORIA_XCB_FUNCTION(core_, create_gc_checked);
  SCORIA_XCB_FUNCTION(core_, depth_next);
  SCORIA_XCB_FUNCTION(core_, depth_visuals);
  SCORIA_XCB_FUNCTION(core_, discard_reply);
  SCORIA_XCB_FUNCTION(core_, flush);
  SCORIA_XCB_FUNCTION(core_, free_gc_checked);
  SCORIA_XCB_FUNCTION(core_, generate_id);
  SCORIA_XCB_FUNCTION(core_, get_extension_data);
  SCORIA_XCB_FUNCTION(core_, get_file_descriptor);
  SCORIA_XCB_FUNCTION(core_, get_geometry);
  SCORIA_XCB_FUNCTION(core_, get_geometry_reply);
  SCORIA_XCB_FUNCTION(core_, get_maximum_request_length);
  SCORIA_XCB_FUNCTION(core_, get_setup);
  SCORIA_XCB_FUNCTION(core_, get_window_attributes);
  SCORIA_XCB_FUNCTION(core_, get_window_attributes_reply);
  SCORIA_XCB_FUNCTION(core_, put_image_checked);
  SCORIA_XCB_FUNCTION(core_, request_check);
  SCORIA_XCB_FUNCTION(core_, screen_allowed_depths_iterator);
  SCORIA_XCB_FUNCTION(core_, screen_next);
  SCORIA_XCB_FUNCTION(core_, setup_pixmap_formats);
  SCORIA_XCB_FUNCTION(core_, setup_roots_iterator);
  SCORIA_XCB_FUNCTION(shm_, shm_attach_fd_checked);
  SCORIA_XCB_FUNCTION(shm_, shm_detach_checked);
  SCORIA_XCB_FUNCTION(shm_, shm_id);
  SCORIA_XCB_FUNCTION(shm_, shm_put_image_checked);

#undef SCORIA_XCB_FUNCTION
};

const XcbLibrary& xcb();

// The XCB connection under an Xlib display, or null without libX11-xcb.
xcb_connection_t* connection_of(Display* display);

// A reply or an error, which the caller must free.
template <class T>
std::unique_ptr<T, void (*)(void*)> own_reply(T* reply) {
  return {reply, std::free};
}

bool is_open(xcb_connection_t* connection);

// Every request is a checked one and goes to one of these, so that no error of ours reaches the
// application's event loop. The first waits for the server.
bool succeeded(xcb_connection_t* connection, xcb_void_cookie_t request);
void ignore_error(xcb_connection_t* connection, xcb_void_cookie_t request);

}  // namespace scoria::icd
