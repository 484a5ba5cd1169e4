// Headless surfaces, and SCORIA_FRAMES.
#include "tests/presentation/png.hpp"
#include "tests/presentation/presenter.hpp"

TEST_CASE("presented frames are saved in order, and no earlier file is overwritten") {
  const TemporaryFolder folder;
  write_file(folder / "frame-000002.png", {1, 2, 3});
  const auto child =
      run_test_in_child("child that presents three frames", {"SCORIA_FRAMES=" + folder.path()});
  REQUIRE(child.status == 0);

  CHECK(read_file(folder / "frame-000002.png") == std::vector<uint8_t>{1, 2, 3});
  for (const auto& [name, color] : {std::pair{"frame-000001.png", Rgba8{255, 0, 0, 255}},
                                    {"frame-000003.png", {0, 255, 0, 255}},
                                    {"frame-000004.png", {0, 0, 255, 255}}}) {
    std::vector<Rgba8> expected(21 * 10, color);
    expected.back() = {255, 255, 255, 255};
    CHECK(read_png(folder / name) == expected);
  }
}

TEST_CASE("child that presents three frames", "[.]") {
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  open_headless(presenter);
  presenter.make_swapchain({21, 10});
  CHECK(presenter.present({{1, 0, 0, 0}}) == VK_SUCCESS);
  CHECK(presenter.present({{0, 1, 0, 0}}) == VK_SUCCESS);
  CHECK(presenter.present({{0, 0, 1, 0}}) == VK_SUCCESS);
}

TEST_CASE("a frames folder that cannot be written gets one warning, and presenting goes on") {
  const TemporaryFolder folder;
  write_file(folder / "file", {});
  const ScopedVariable frames("SCORIA_FRAMES", folder / "file/frames");
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  open_headless(presenter);
  presenter.make_swapchain({21, 10});
  CHECK(presenter.present({}) == VK_SUCCESS);
  CHECK(presenter.present({}) == VK_SUCCESS);
  const std::vector<std::string> messages = presenter.device.take_messages();
  REQUIRE(messages.size() == 1);
  CHECK(messages[0].find("Not a directory") != std::string::npos);
}

TEST_CASE("acquiring an image signals a shared fence for its own handle alone") {
  constexpr auto kOpaque = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  TestDevice& device = presenter.device;
  open_headless(presenter);
  presenter.make_swapchain({8, 8});
  const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                           kOpaque};
  const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &exports};
  const VkFence fence = device.create(vkCreateFence, vkDestroyFence, info);
  const VkFence twin = device.create(vkCreateFence, vkDestroyFence, info);
  const VkFenceGetFdInfoKHR get = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                   kOpaque};
  VkImportFenceFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, twin, 0,
                                   kOpaque};
  check(DEVICE_FUNCTION(device, vkGetFenceFdKHR)(device, &get, &import.fd));
  check(DEVICE_FUNCTION(device, vkImportFenceFdKHR)(device, &import));

  check(vkAcquireNextImageKHR(device, presenter.swapchain, 0, VK_NULL_HANDLE, fence,
                              &presenter.index));
  CHECK(vkGetFenceStatus(device, fence) == VK_SUCCESS);
  CHECK(vkGetFenceStatus(device, twin) == VK_NOT_READY);
}
