// XCB and Xlib surfaces, on an Xvfb server that each test starts for itself.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <memory>
#include <utility>

#include "tests/presentation/presenter.hpp"

// After Catch2, which Xlib's macros would break.
#include <X11/Xlib-xcb.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace {

constexpr uint16_t kWidth = 50, kHeight = 30;

class XServer {
 public:
  explicit XServer(bool shared_memory = true) {
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    const std::string report_to = std::to_string(ends[1]);
    process_ = fork();
    if (process_ == 0) {
      execlp("Xvfb", "Xvfb", "-displayfd", report_to.c_str(), "-screen", "0", "320x240x24",
             "-nolisten", "tcp", shared_memory ? "+extension" : "-extension", "MIT-SHM", nullptr);
      _exit(127);
    }
    close(ends[1]);
    for (char digit; read(ends[0], &digit, 1) == 1 && digit != '\n';) name += digit;
    close(ends[0]);
    REQUIRE(name.size() > 1);
  }
  ~XServer() { stop(); }

  void stop() {
    if (process_ <= 0) return;
    kill(process_, SIGTERM);
    waitpid(std::exchange(process_, 0), nullptr, 0);
  }

  std::string name = ":";

 private:
  pid_t process_ = 0;
};

using Connection = std::unique_ptr<xcb_connection_t, decltype(&xcb_disconnect)>;

Connection connect(const XServer& server) {
  return {xcb_connect(server.name.c_str(), nullptr), xcb_disconnect};
}

xcb_window_t make_window(xcb_connection_t* connection) {
  const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
  const xcb_window_t window = xcb_generate_id(connection);
  xcb_create_window(connection, XCB_COPY_FROM_PARENT, window, screen.root, 0, 0, kWidth, kHeight, 0,
                    XCB_WINDOW_CLASS_INPUT_OUTPUT, screen.root_visual, 0, nullptr);
  xcb_map_window(connection, window);
  return window;
}

uint32_t pixel_at(xcb_connection_t* connection, xcb_window_t window, int16_t x, int16_t y) {
  const auto request =
      xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, x, y, 1, 1, ~0U);
  xcb_get_image_reply_t* reply = xcb_get_image_reply(connection, request, nullptr);
  REQUIRE(reply != nullptr);
  uint32_t pixel = 0;
  std::memcpy(&pixel, xcb_get_image_data(reply), sizeof pixel);
  free(reply);
  return pixel & 0xffffff;
}

void open_xcb(Presenter& presenter, xcb_connection_t* connection, xcb_window_t window) {
  const VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                          connection, window};
  check(vkCreateXcbSurfaceKHR(presenter.device.instance(), &info, nullptr, &presenter.surface));
  presenter.make_swapchain(presenter.surface_extent());
}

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
  const XServer server(GENERATE(true, false));
  const Connection connection = connect(server);
  const xcb_window_t window = make_window(connection.get());
  Presenter presenter(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  open_xcb(presenter, connection.get(), window);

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
  const XServer server(GENERATE(true, false));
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
  XServer server(GENERATE(true, false));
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
