// X windows whose pixels are not the swapchain's: other depths, alpha, and other sizes.
#include <array>
#include <filesystem>

#include "tests/presentation/png.hpp"
#include "tests/presentation/x_server.hpp"

namespace {

constexpr VkExtent2D kWindow = {kWidth, kHeight};
constexpr uint32_t kBlack = 0, kRed = 0xff0000, kWhite = 0xffffff;

void make_scaled_swapchain(Presenter& presenter, VkExtent2D extent,
                           VkPresentScalingFlagsKHR behavior, VkPresentGravityFlagsKHR gravity_x,
                           VkPresentGravityFlagsKHR gravity_y) {
  VkSurfacePresentScalingCapabilitiesKHR offered = {
      VK_STRUCTURE_TYPE_SURFACE_PRESENT_SCALING_CAPABILITIES_KHR};
  presenter.capabilities(&offered);
  REQUIRE((offered.supportedPresentScaling & behavior) == behavior);
  const VkSwapchainPresentScalingCreateInfoKHR scaling = {
      VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_SCALING_CREATE_INFO_KHR, nullptr, behavior, gravity_x,
      gravity_y};
  presenter.make_swapchain(extent, {.next = &scaling});
}

// The smallest rectangle that holds every pixel which is not black, as left, top, right and bottom.
std::array<int, 4> covered_area(const XClient& client) {
  std::array<int, 4> area = {kWidth, kHeight, 0, 0};
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      if (client.pixel(x, y) == kBlack) continue;
      area = {std::min(area[0], x), std::min(area[1], y), std::max(area[2], x + 1),
              std::max(area[3], y + 1)};
    }
  }
  return area;
}

}  // namespace

TEST_CASE("screens of 15, 16 and 30 bits show every format that they offer") {
  struct Screen {
    int depth;
    VkFormat own_format;
    uint32_t orange;  // Red 1, green 0.2.
  };
  const Screen screen =
      GENERATE(Screen{15, VK_FORMAT_A1R5G5B5_UNORM_PACK16, 31 << 10 | 6 << 5},
               Screen{16, VK_FORMAT_R5G6B5_UNORM_PACK16, 31 << 11 | 13 << 5},
               Screen{30, VK_FORMAT_A2R10G10B10_UNORM_PACK32, 1023 << 20 | 205 << 10});
  const XServer server(screen.depth, GENERATE(true, false));
  XClient client(server);
  Presenter& presenter = client.presenter;
  REQUIRE(presenter.formats() ==
          std::vector{VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, screen.own_format});

  for (const VkFormat format : presenter.formats()) {
    CAPTURE(screen.depth, format);
    presenter.make_swapchain(kWindow, {.format = format});
    CHECK(presenter.present({}) == VK_SUCCESS);
    CHECK(client.pixel(0, 0) == kBlack);
    // In sRGB, this is encoded as 0.2.
    const float green = format == VK_FORMAT_B8G8R8A8_SRGB ? 0.0331F : 0.2F;
    CHECK(presenter.present({{1, green, 0, 1}}) == VK_SUCCESS);
    CHECK(client.pixel(0, 0) == screen.orange);
    CHECK(client.pixel(48, 29) == screen.orange);
    CHECK(client.pixel(49, 29) == (1U << screen.depth) - 1);
  }
}

TEST_CASE("frames of a 16-bit or 30-bit screen's own format are saved in 8 bits") {
  const TemporaryFolder folder;
  const ScopedVariable frames("SCORIA_FRAMES", folder.path());
  const XServer server(GENERATE(16, 30));
  XClient client(server);
  client.presenter.make_swapchain(kWindow, {.format = client.presenter.formats().back()});
  client.presenter.present({{1, 1 / 3.0F, 0, 1}});
  CHECK(read_png(std::filesystem::directory_iterator(folder.path())->path()).front() ==
        Rgba8{255, 85, 0, 255});
}

TEST_CASE("a window with alpha is opaque only if its swapchain is") {
  const XServer server(GENERATE(24, 16), GENERATE(true, false));
  XClient client(server, 32);
  Presenter& presenter = client.presenter;
  presenter.make_swapchain(kWindow, {.alpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR});
  presenter.present({{0.2F, 0, 0, 0.2F}});
  CHECK(client.pixel(8, 8) == 0x33330000);

  presenter.make_swapchain(kWindow);
  presenter.present({{0.2F, 0, 0, 0.2F}});
  CHECK(client.pixel(8, 8) == 0xff330000);

  // The image itself keeps its alpha.
  presenter.present({});
  check(presenter.acquire());
  const Buffer texel = presenter.device.buffer(4);
  presenter.device.run([&](Commands commands) {
    const VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                      .imageExtent = {1, 1, 1}};
    Presenter::change_layout(commands, presenter.image(), VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
                             VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyImageToBuffer(commands, presenter.image(), VK_IMAGE_LAYOUT_GENERAL, texel, 1, &region);
  });
  CHECK(*texel.data<uint32_t>() == 0x33330000);
}

TEST_CASE("a screen with a palette is not supported") {
  const XServer server(8);
  CHECK_FALSE(XClient(server).presenter.is_supported());
}

TEST_CASE("a swapchain of another size is scaled and placed as it asks") {
  constexpr auto kOneToOne = VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR;
  constexpr auto kAspect = VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR;
  constexpr auto kStretch = VK_PRESENT_SCALING_STRETCH_BIT_KHR;
  constexpr auto kMin = VK_PRESENT_GRAVITY_MIN_BIT_KHR;
  constexpr auto kMax = VK_PRESENT_GRAVITY_MAX_BIT_KHR;
  constexpr auto kCentre = VK_PRESENT_GRAVITY_CENTERED_BIT_KHR;
  struct Case {
    VkExtent2D extent;
    VkFlags behavior, gravity_x, gravity_y;
    std::array<int, 4> area;
    uint32_t last_pixel;  // The frame's own is white.
  };
  const XServer server(24, GENERATE(true, false));
  XClient client(server);
  for (const Case& each : {Case{{20, 10}, kOneToOne, kMin, kMax, {0, 20, 20, 30}, kWhite},
                           Case{{20, 10}, kOneToOne, kCentre, kCentre, {15, 10, 35, 20}, kWhite},
                           Case{{70, 10}, kOneToOne, kMax, kMin, {0, 0, 50, 10}, kWhite},
                           Case{{70, 40}, kOneToOne, kCentre, kMax, {0, 0, 50, 30}, kRed},
                           Case{{10, 10}, kAspect, kCentre, kCentre, {10, 0, 40, 30}, kWhite},
                           Case{{200, 40}, kAspect, kMin, kMax, {0, 20, 50, 30}, kRed},
                           Case{{7, 9}, kStretch, 0, 0, {0, 0, 50, 30}, kWhite},
                           Case{kWindow, kStretch, 0, 0, {0, 0, 50, 30}, kWhite}}) {
    CAPTURE(each.extent.width, each.behavior, each.gravity_x);
    make_scaled_swapchain(client.presenter, each.extent, each.behavior, each.gravity_x,
                          each.gravity_y);
    CHECK(client.presenter.present({{1, 0, 0, 1}}) == VK_SUCCESS);
    CHECK(covered_area(client) == each.area);
    CHECK(client.pixel(each.area[0], each.area[1]) == kRed);
    CHECK(client.pixel(each.area[2] - 1, each.area[3] - 1) == each.last_pixel);
  }
}

TEST_CASE("a scaled swapchain follows its window without becoming suboptimal") {
  const XServer server;
  XClient client(server);
  make_scaled_swapchain(client.presenter, kWindow, VK_PRESENT_SCALING_STRETCH_BIT_KHR, 0, 0);
  for (const uint32_t side : {200, 60, 120}) {
    const uint32_t size[] = {side, side};
    xcb_configure_window(client.connection.get(), client.window,
                         XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, size);
    CHECK(client.presenter.present({{1, 0, 0, 1}}) == VK_SUCCESS);
    CHECK(client.pixel(side - 1, 0) == kRed);
    CHECK(client.pixel(side - 1, side - 1) == kWhite);
  }
}
