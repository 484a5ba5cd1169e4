#include "icd/wsi/x11/x_window.hpp"

#include <span>

#include "common/formats/format.hpp"
#include "icd/error.hpp"
#include "icd/wsi/x11/xcb_library.hpp"

namespace scoria::icd {
namespace {

constexpr VkFormat kWindowFormats[] = {
    VK_FORMAT_B8G8R8A8_UNORM,           VK_FORMAT_R8G8B8A8_UNORM,
    VK_FORMAT_A2R10G10B10_UNORM_PACK32, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
    VK_FORMAT_R5G6B5_UNORM_PACK16,      VK_FORMAT_B5G6R5_UNORM_PACK16,
    VK_FORMAT_A1R5G5B5_UNORM_PACK16,
};

template <class Ask, class Answer>
auto query(const XWindow& window, Ask ask, Answer answer) {
  if (!is_open(window.connection)) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  xcb_generic_error_t* error = nullptr;
  const auto reply =
      own_reply(answer(window.connection, ask(window.connection, window.id), &error));
  if (own_reply(error) != nullptr || reply == nullptr) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  return *reply;
}

uint32_t mask_of(Channel channel) { return ((1U << channel.size_bits) - 1) << channel.offset_bits; }

uint32_t bits_per_pixel(const xcb_setup_t& setup, uint8_t depth) {
  for (const xcb_format_t& each :
       std::span(xcb().setup_pixmap_formats(&setup), setup.pixmap_formats_len)) {
    if (each.depth == depth) return each.bits_per_pixel;
  }
  return 0;
}

std::optional<XVisual> describe(const xcb_setup_t& setup, const xcb_visualtype_t& visual,
                                uint8_t depth) {
  if (setup.image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST) return std::nullopt;
  for (const VkFormat format : kWindowFormats) {
    const FormatInfo& info = format_info(format);
    if (info.block_bytes * 8U == bits_per_pixel(setup, depth) &&
        mask_of(info.channels[0]) == visual.red_mask &&
        mask_of(info.channels[1]) == visual.green_mask &&
        mask_of(info.channels[2]) == visual.blue_mask) {
      return XVisual{format, depth, depth == 32 ? mask_of(info.channels[3]) : 0};
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<XVisual> find_visual(xcb_connection_t* connection, xcb_visualid_t id) {
  if (!is_open(connection)) return std::nullopt;
  const xcb_setup_t& setup = *xcb().get_setup(connection);
  for (auto screen = xcb().setup_roots_iterator(&setup); screen.rem != 0;
       xcb().screen_next(&screen)) {
    for (auto depth = xcb().screen_allowed_depths_iterator(screen.data); depth.rem != 0;
         xcb().depth_next(&depth)) {
      for (const xcb_visualtype_t& each :
           std::span(xcb().depth_visuals(depth.data), depth.data->visuals_len)) {
        if (each.visual_id == id) return describe(setup, each, depth.data->depth);
      }
    }
  }
  return std::nullopt;
}

VkExtent2D XWindow::extent() const {
  const auto geometry = query(*this, xcb().get_geometry, xcb().get_geometry_reply);
  return {geometry.width, geometry.height};
}

std::optional<XVisual> XWindow::visual() const {
  return find_visual(
      connection,
      query(*this, xcb().get_window_attributes, xcb().get_window_attributes_reply).visual);
}

}  // namespace scoria::icd
