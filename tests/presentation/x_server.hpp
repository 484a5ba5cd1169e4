// An Xvfb server, and windows on it.
#pragma once

#include <xcb/xcb.h>

#include <memory>

#include "tests/presentation/presenter.hpp"
#include "tests/presentation/server_process.hpp"

// After the headers of Vulkan and XCB.
#include <vulkan/vulkan_xcb.h>

inline constexpr uint16_t kWidth = 50, kHeight = 30;

class XServer : public ServerProcess {
 public:
  explicit XServer(int depth = 24, bool shared_memory = true) : has_shared_memory(shared_memory) {
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    start({"Xvfb", "-displayfd", std::to_string(ends[1]), "-screen", "0",
           "320x240x" + std::to_string(depth), "-nolisten", "tcp", "-extension", "GLX",
           shared_memory ? "+extension" : "-extension", "MIT-SHM"});
    close(ends[1]);
    for (char digit; read(ends[0], &digit, 1) == 1 && digit != '\n';) name += digit;
    close(ends[0]);
    REQUIRE(name.size() > 1);
  }

  bool maps_our_memory() const {
    const std::vector<uint8_t> maps = read_file("/proc/" + std::to_string(id()) + "/maps");
    return std::string(maps.begin(), maps.end()).find("memfd:scoria") != std::string::npos;
  }

  std::string name = ":";
  bool has_shared_memory;
};

using Connection = std::unique_ptr<xcb_connection_t, decltype(&xcb_disconnect)>;

inline Connection connect(const XServer& server) {
  return {xcb_connect(server.name.c_str(), nullptr), xcb_disconnect};
}

// The depth is the screen's unless one is given. The window starts dark grey.
inline xcb_window_t make_window(xcb_connection_t* connection, uint8_t depth = 0) {
  const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
  xcb_visualid_t visual = screen.root_visual;
  for (auto each = xcb_screen_allowed_depths_iterator(&screen); each.rem; xcb_depth_next(&each)) {
    if (each.data->depth == depth) visual = xcb_depth_visuals(each.data)->visual_id;
  }
  const xcb_colormap_t colors = xcb_generate_id(connection);
  xcb_create_colormap(connection, XCB_COLORMAP_ALLOC_NONE, colors, screen.root, visual);
  const uint32_t values[] = {0x212121, 0, colors};
  const xcb_window_t window = xcb_generate_id(connection);
  xcb_create_window(connection, depth, window, screen.root, 0, 0, kWidth, kHeight, 0,
                    XCB_WINDOW_CLASS_INPUT_OUTPUT, visual,
                    XCB_CW_BACK_PIXEL | XCB_CW_BORDER_PIXEL | XCB_CW_COLORMAP, values);
  xcb_map_window(connection, window);
  return window;
}

// Only the bits of the window's depth.
inline uint32_t pixel_at(xcb_connection_t* connection, xcb_window_t window, int16_t x, int16_t y) {
  const auto request =
      xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, x, y, 1, 1, ~0U);
  xcb_get_image_reply_t* reply = xcb_get_image_reply(connection, request, nullptr);
  REQUIRE(reply != nullptr);
  uint32_t pixel = 0;
  std::memcpy(&pixel, xcb_get_image_data(reply), sizeof pixel);
  pixel &= ~0U >> (32 - reply->depth);
  free(reply);
  return pixel;
}

inline void make_xcb_surface(Presenter& presenter, xcb_connection_t* connection,
                             xcb_window_t window) {
  const VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                          connection, window};
  check(vkCreateXcbSurfaceKHR(presenter.device.instance(), &info, nullptr, &presenter.surface));
}

inline void open_xcb(Presenter& presenter, xcb_connection_t* connection, xcb_window_t window) {
  make_xcb_surface(presenter, connection, window);
  presenter.make_swapchain(presenter.surface_extent());
}

// A window with a surface, but no swapchain yet.
struct XClient {
  explicit XClient(const XServer& server, uint8_t depth = 0)
      : connection(connect(server)), window(make_window(connection.get(), depth)) {
    make_xcb_surface(presenter, connection.get(), window);
  }

  uint32_t pixel(int16_t x, int16_t y) const { return pixel_at(connection.get(), window, x, y); }

  Connection connection;
  xcb_window_t window;
  Presenter presenter{VK_KHR_XCB_SURFACE_EXTENSION_NAME};
};
