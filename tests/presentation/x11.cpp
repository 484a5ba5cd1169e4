// XCB and Xlib surfaces, on an Xvfb server that each test starts for itself.
#include "tests/presentation/x_server.hpp"

// After Catch2, which Xlib's macros would break.
#include <X11/Xlib-xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace {

// Another image on the memory of the one that was last acquired.
VkImage make_alias(Presenter& presenter) {
  const VkImageSwapchainCreateInfoKHR like = {VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR,
                                              nullptr, presenter.swapchain};
  const VkImage alias = presenter.device.create(
      vkCreateImage, vkDestroyImage,
      {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
       &like,
       VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT,
       VK_IMAGE_TYPE_2D,
       VK_FORMAT_B8G8R8A8_UNORM,
       {kWidth, kHeight, 1},
       1,
       1,
       VK_SAMPLE_COUNT_1_BIT,
       VK_IMAGE_TILING_OPTIMAL,
       Presenter::kUsage});
  const VkBindImageMemorySwapchainInfoKHR source = {
      VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, nullptr, presenter.swapchain,
      presenter.index};
  const VkBindImageMemoryInfo binding = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &source, alias};
  check(vkBindImageMemory2(presenter.device, 1, &binding));
  return alias;
}

}  // namespace

TEST_CASE("an XCB window shows frames and follows a resize, with and without MIT-SHM") {
  const XServer server(24, GENERATE(true, false));
  const Connection connection = connect(server);
  const xcb_window_t window = make_window(connection.get());
  Presenter presenter(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  open_xcb(presenter, connection.get(), window);

  CHECK(server.maps_our_memory() == server.has_shared_memory);
  CHECK(presenter.present({{1, 0.2F, 0, 1}}) == VK_SUCCESS);
  CHECK(pixel_at(connection.get(), window, 48, 29) == 0xff3300);
  CHECK(pixel_at(connection.get(), window, 49, 29) == 0xffffff);

  const uint32_t size[] = {101, 77};
  xcb_configure_window(connection.get(), window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT,
                       size);
  CHECK(presenter.present({}) == VK_SUBOPTIMAL_KHR);
  presenter.make_swapchain(presenter.surface_extent());
  CHECK(presenter.present({{0, 0, 1, 1}}) == VK_SUCCESS);
  CHECK(pixel_at(connection.get(), window, 100, 75) == 0x0000ff);
  CHECK(pixel_at(connection.get(), window, 100, 76) == 0xffffff);
}

TEST_CASE("passes draw to a window through an sRGB view, and through an alias of its image") {
  const XServer server(24, GENERATE(true, false));
  const Connection connection = connect(server);
  const xcb_window_t window = make_window(connection.get());
  Presenter presenter(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  open_xcb(presenter, connection.get(), window);
  TestDevice& device = presenter.device;
  check(presenter.acquire());

  const VkImage image = GENERATE(true, false) ? presenter.image() : make_alias(presenter);
  const Image target = {.handle = image,
                        .view = device.create(vkCreateImageView, vkDestroyImageView,
                                              {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                               nullptr,
                                               0,
                                               image,
                                               VK_IMAGE_VIEW_TYPE_2D,
                                               VK_FORMAT_B8G8R8A8_SRGB,
                                               {},
                                               Presenter::kRange}),
                        .desc = {VK_FORMAT_B8G8R8A8_SRGB, kWidth, kHeight}};
  const Pipeline stripes = device.graphics({.fragment = R"(
    layout(location = 0) out vec4 color;
    void main() {
      if (int(gl_FragCoord.x + gl_FragCoord.y) % 3 != 0) discard;
      color = vec4(0.5, 0, 0, 1);
    })",
                                            .color_formats = {VK_FORMAT_B8G8R8A8_SRGB}});
  presenter.paint(image, [&](Commands commands) {
    commands.begin_rendering({{cleared(target, {0, 0, 1, 1})}});
    commands.end_rendering();
    commands.barrier();
    commands.begin_rendering({.colors = {loaded(target)}, .area = {{5, 3}, {41, 22}}});
    commands.bind(stripes);
    commands.draw(3);
    commands.end_rendering();
  });
  CHECK(presenter.present_acquired() == VK_SUCCESS);

  for (int16_t y = 0; y < kHeight; ++y) {
    for (int16_t x = 0; x < kWidth; ++x) {
      const bool is_striped = x >= 5 && x < 46 && y >= 3 && y < 25 && (x + y + 1) % 3 == 0;
      CAPTURE(x, y);
      REQUIRE(pixel_at(connection.get(), window, x, y) == (is_striped ? 0xbc0000 : 0x0000ff));
    }
  }
}

TEST_CASE("a window or a server that goes away loses the surface") {
  XServer server(24, GENERATE(true, false));
  const Connection connection = connect(server);
  const xcb_window_t window = make_window(connection.get());
  Presenter presenter(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  open_xcb(presenter, connection.get(), window);
  CHECK(presenter.present({}) == VK_SUCCESS);
  check(presenter.acquire());
  presenter.paint(presenter.image(), [](Commands) {});

  SECTION("the window") { xcb_destroy_window(connection.get(), window); }
  SECTION("the server") { server.stop(); }
  presenter.present_acquired();
  CHECK(presenter.acquire() == VK_ERROR_SURFACE_LOST_KHR);
  VkSurfaceCapabilitiesKHR capabilities;
  CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(presenter.device.physical_device(),
                                                  presenter.surface,
                                                  &capabilities) == VK_ERROR_SURFACE_LOST_KHR);
  CHECK(xcb_poll_for_event(connection.get()) == nullptr);
}

TEST_CASE("an Xlib window shows frames") {
  const XServer server;
  const std::unique_ptr<Display, decltype(&XCloseDisplay)> display(
      XOpenDisplay(server.name.c_str()), XCloseDisplay);
  REQUIRE(display != nullptr);
  xcb_connection_t* connection = XGetXCBConnection(display.get());
  const xcb_window_t window = make_window(connection);
  Presenter presenter(VK_KHR_XLIB_SURFACE_EXTENSION_NAME);
  const VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr,
                                           0, display.get(), window};
  check(vkCreateXlibSurfaceKHR(presenter.device.instance(), &info, nullptr, &presenter.surface));
  presenter.make_swapchain(presenter.surface_extent());

  CHECK(presenter.present({{0, 1, 0, 1}}) == VK_SUCCESS);
  CHECK(pixel_at(connection, window, 0, 0) == 0x00ff00);
}
