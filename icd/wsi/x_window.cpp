#include "icd/wsi/x_window.hpp"

#include <sys/shm.h>

#include <algorithm>
#include <span>

#include "icd/error.hpp"
#include "icd/wsi/xcb_library.hpp"

namespace scoria::icd {
namespace {

constexpr uint32_t kPixelBytes = 4;

const XcbLibrary& xcb() { return XcbLibrary::get(); }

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

template <class Ask, class Answer>
auto query(const XWindow& window, Ask ask, Answer answer) {
  if (!is_open(window.connection)) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  xcb_generic_error_t* error = nullptr;
  const auto reply =
      own_reply(answer(window.connection, ask(window.connection, window.id), &error));
  if (own_reply(error) != nullptr || reply == nullptr) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  return *reply;
}

xcb_get_geometry_reply_t geometry_of(const XWindow& window) {
  return query(window, xcb().get_geometry, xcb().get_geometry_reply);
}

}  // namespace

bool is_presentable(xcb_connection_t* connection, xcb_visualid_t visual) {
  if (!is_open(connection)) return false;
  for (auto screen = xcb().setup_roots_iterator(xcb().get_setup(connection)); screen.rem != 0;
       xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem != 0;
         xcb().depth_next(&depth)) {
      for (const xcb_visualtype_t& each :
           std::span(xcb().depth_visuals(depth.data), depth.data->visuals_len)) {
        if (each.visual_id == visual) return each.red_mask == 0xff0000 && each.blue_mask == 0xff;
      }
    }
  }
  return false;
}

VkExtent2D XWindow::extent() const {
  const xcb_get_geometry_reply_t geometry = geometry_of(*this);
  return {geometry.width, geometry.height};
}

bool XWindow::is_presentable() const {
  return icd::is_presentable(
      connection,
      query(*this, xcb().get_window_attributes, xcb().get_window_attributes_reply).visual);
}

XCanvas::XCanvas(XWindow window, size_t shared_bytes)
    : window_(window), depth_(geometry_of(window).depth) {
  share_memory(shared_bytes);
  // This fails only if the window is gone, which the next query will tell.
  context_ = xcb().generate_id(window.connection);
  succeeded(window.connection,
            xcb().create_gc_checked(window.connection, context_, window.id, 0, nullptr));
}

XCanvas::~XCanvas() {
  succeeded(window_.connection, xcb().free_gc_checked(window_.connection, context_));
  if (shared_ == nullptr) return;
  succeeded(window_.connection, xcb().shm_detach_checked(window_.connection, segment_));
  shmdt(shared_);
}

void XCanvas::share_memory(size_t bytes) {
  // Requests give offsets in 32 bits.
  if (xcb().shm_id == nullptr || bytes > UINT32_MAX) return;
  const xcb_query_extension_reply_t* extension =
      xcb().get_extension_data(window_.connection, xcb().shm_id);
  if (extension == nullptr || extension->present == 0) return;
  const int id = shmget(IPC_PRIVATE, bytes, IPC_CREAT | 0600);
  if (id < 0) return;
  void* memory = shmat(id, nullptr, 0);
  // Linux lets the server attach a removed segment, and frees it with its last user.
  shmctl(id, IPC_RMID, nullptr);
  if (reinterpret_cast<intptr_t>(memory) == -1) return;

  // A server on another machine refuses.
  segment_ = xcb().generate_id(window_.connection);
  if (succeeded(window_.connection,
                xcb().shm_attach_checked(window_.connection, segment_, id, true))) {
    shared_ = static_cast<std::byte*>(memory);
  } else {
    shmdt(memory);
  }
}

void XCanvas::show(const Surface& frame) const {
  xcb_connection_t* connection = window_.connection;
  if (shared_ == nullptr) {
    send_pixels(frame);
  } else {
    ignore_error(connection, xcb().shm_put_image_checked(
                                 connection, window_.id, context_, frame.row_pitch / kPixelBytes,
                                 frame.height, 0, 0, frame.width, frame.height, 0, 0, depth_,
                                 XCB_IMAGE_FORMAT_Z_PIXMAP, false, segment_, frame.data - shared_));
  }
  xcb().flush(connection);
}

// The padding of each row is sent too, and falls outside the window.
void XCanvas::send_pixels(const Surface& frame) const {
  constexpr uint32_t kHeaderWords = 8;
  xcb_connection_t* connection = window_.connection;
  const uint32_t width = frame.row_pitch / kPixelBytes;
  const uint32_t most_words = std::max(xcb().get_maximum_request_length(connection), kHeaderWords);
  const uint32_t band = std::max((most_words - kHeaderWords) / width, 1U);
  for (uint32_t y = 0; y < frame.height; y += band) {
    const uint32_t rows = std::min(band, frame.height - y);
    ignore_error(
        connection,
        xcb().put_image_checked(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_, width,
                                rows, 0, static_cast<int16_t>(y), 0, depth_, rows * frame.row_pitch,
                                reinterpret_cast<const uint8_t*>(frame.element(0, y))));
  }
}

}  // namespace scoria::icd
