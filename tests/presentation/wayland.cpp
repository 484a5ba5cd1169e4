// Wayland surfaces, on a Weston that each test starts for itself.
#include <algorithm>

#include "tests/presentation/presenter.hpp"
#include "tests/presentation/weston.hpp"

// After the headers of Vulkan and Wayland.
#include <vulkan/vulkan_wayland.h>

namespace {

struct WaylandPresenter : Presenter {
  WaylandPresenter(const WaylandClient& client, wl_surface* target)
      : Presenter(VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME) {
    const VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
                                                nullptr, 0, client.display, target};
    check(vkCreateWaylandSurfaceKHR(device.instance(), &info, nullptr, &surface));
  }
};

// Has no white corner, and leaves the queue as busy as vkQueuePresentKHR does.
void present_plain(Presenter& presenter, VkClearColorValue color) {
  check(presenter.acquire());
  presenter.paint(presenter.image(), [&](Commands commands) {
    vkCmdClearColorImage(commands, presenter.image(), VK_IMAGE_LAYOUT_GENERAL, &color, 1,
                         &Presenter::kRange);
  });
  const VkPresentInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                 .swapchainCount = 1,
                                 .pSwapchains = &presenter.swapchain,
                                 .pImageIndices = &presenter.index};
  check(vkQueuePresentKHR(presenter.device.queue(), &info));
}

}  // namespace

TEST_CASE("a Wayland window shows frames of every format that it offers") {
  const Weston weston;
  WaylandClient client(weston);
  WaylandPresenter presenter(client, client.window);
  CHECK(vkGetPhysicalDeviceWaylandPresentationSupportKHR(presenter.device.physical_device(), 0,
                                                         client.display));
  CHECK(presenter.surface_extent().width == UINT32_MAX);
  const std::vector<VkFormat> formats = presenter.formats();
  REQUIRE(formats.size() >= 2);
  CHECK(formats[0] == VK_FORMAT_B8G8R8A8_SRGB);

  // Weston leaves the unused byte zero after a 10-bit format, and its screenshot is then blank. A
  // half-transparent black pane in front prevents that.
  WaylandPresenter pane(client, client.make_subsurface());
  pane.make_swapchain(kScreen, {.alpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR});
  present_plain(pane, {{0, 0, 0, 0.5F}});

  bool is_yellow = false;
  for (const VkFormat format : formats) {
    is_yellow = !is_yellow;
    presenter.make_swapchain(kScreen, {.format = format});
    for (int i = 0; i < 2; ++i) CHECK(presenter.present({{0, 0, 1, 1}}) == VK_SUCCESS);
    CHECK(presenter.present({{1, is_yellow ? 1.0F : 0, 0, 1}}) == VK_SUCCESS);
    const std::vector<Rgba8> shown = weston.screenshot();
    const Rgba8 color = {127, uint8_t(is_yellow ? 127 : 0), 0, 255};
    CAPTURE(format, shown.front(), shown.back());
    CHECK(std::all_of(shown.begin(), shown.end() - 1, [&](Rgba8 p) { return near(p, color); }));
    CHECK(near(shown.back(), {127, 127, 127, 255}));
  }
}

TEST_CASE("a subsurface blends by its alpha mode, and is committed within vkQueuePresentKHR") {
  const Weston weston;
  WaylandClient client(weston);
  WaylandPresenter back(client, client.window);
  WaylandPresenter front(client, client.make_subsurface());
  back.make_swapchain(kScreen);
  back.present({{0, 0, 1, 1}});

  const bool opaque = GENERATE(true, false);
  front.make_swapchain({8, 8}, {.alpha = opaque ? VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR
                                                : VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR});
  present_plain(front, {{0.2F, 0, 0, 0.2F}});
  wl_surface_commit(client.window);
  wl_display_roundtrip(client.display);
  CHECK(weston.screenshot().front() == Rgba8{51, 0, uint8_t(opaque ? 0 : 204), 255});
}

TEST_CASE("FIFO waits until the compositor has drawn the previous frame") {
  const Weston weston;
  const WaylandClient client(weston);
  WaylandPresenter presenter(client, client.window);
  presenter.make_swapchain(kScreen);
  presenter.present({});

  // Requested before a frame, this is answered with it. So the next present must find it answered,
  // unless it gave up on a compositor that was starved of time.
  int frames_waited_for = 0;
  for (int frame = 0; frame < 6; ++frame) {
    static constexpr wl_callback_listener kCount = {
        [](void* count, wl_callback*, uint32_t) { ++*static_cast<int*>(count); }};
    wl_callback* drawn = wl_surface_frame(client.window);
    wl_callback_add_listener(drawn, &kCount, &frames_waited_for);
    presenter.present({});
    presenter.present({});
    wl_display_dispatch_pending(client.display);
    wl_callback_destroy(drawn);
  }
  CHECK(frames_waited_for >= 3);
}

TEST_CASE("a Wayland surface that is never drawn does not stall its program") {
  const Weston weston;
  WaylandClient client(weston);
  WaylandPresenter presenter(client, client.make_surface());
  presenter.make_swapchain(
      {5, 3}, {.mode = GENERATE(VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_MAILBOX_KHR)});
  for (int frame = 0; frame < 4; ++frame) CHECK(presenter.present({}) == VK_SUCCESS);
}

TEST_CASE("an image is not acquired while the compositor holds it") {
  const Weston weston;
  const WaylandClient client(weston);
  WaylandPresenter presenter(client, client.window);
  presenter.make_swapchain(kScreen, {.mode = VK_PRESENT_MODE_MAILBOX_KHR});
  kill(weston.process.id(), SIGSTOP);
  waitpid(weston.process.id(), nullptr, WUNTRACED);
  presenter.present({});
  presenter.present({});
  CHECK(presenter.acquire(0) == VK_NOT_READY);
  CHECK(presenter.acquire(2'000'000) == VK_TIMEOUT);
  kill(weston.process.id(), SIGCONT);
  CHECK(presenter.acquire() == VK_SUCCESS);
  CHECK(presenter.index == 0);
}

TEST_CASE("a compositor that goes away loses the surface") {
  Weston weston;
  const WaylandClient client(weston);
  WaylandPresenter presenter(client, client.window);
  presenter.make_swapchain(kScreen);
  CHECK(presenter.present({}) == VK_SUCCESS);
  check(presenter.acquire());
  presenter.paint(presenter.image(), [](Commands) {});
  weston.process.stop();
  CHECK(presenter.present_acquired() == VK_ERROR_SURFACE_LOST_KHR);
  CHECK(presenter.acquire() == VK_ERROR_SURFACE_LOST_KHR);
}
