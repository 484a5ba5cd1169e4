// What surface and swapchain maintenance1 add, whatever the window system.
#include "tests/presentation/presenter.hpp"

namespace {

std::vector<VkPresentModeKHR> compatible_modes(const Presenter& presenter, VkPresentModeKHR mode,
                                               uint32_t room) {
  std::vector<VkPresentModeKHR> modes(room);
  VkSurfacePresentModeCompatibilityKHR answer = {
      VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_KHR, nullptr, room, modes.data()};
  presenter.capabilities(&answer, mode);
  modes.resize(answer.presentModeCount);
  return modes;
}

}  // namespace

TEST_CASE("the KHR name of swapchain maintenance is not offered beside the EXT surface one alone") {
  const auto offers = [](std::vector<const char*> surface_extensions, const char* name) {
    surface_extensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
    surface_extensions.push_back(VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME);
    return TestDevice({.instance_extensions = surface_extensions}).features().has_extension(name);
  };
  constexpr const char* kExt = VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME;
  constexpr const char* kKhr = VK_KHR_SURFACE_MAINTENANCE_1_EXTENSION_NAME;
  CHECK(offers({}, VK_KHR_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME));
  CHECK(offers({kExt, kKhr}, VK_KHR_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME));
  CHECK(offers({kExt}, VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME));
  CHECK_FALSE(offers({kExt}, VK_KHR_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME));
}

TEST_CASE("a swapchain switches between all present modes") {
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  open_headless(presenter);
  CHECK(compatible_modes(presenter, VK_PRESENT_MODE_FIFO_RELAXED_KHR, 1) ==
        std::vector{VK_PRESENT_MODE_FIFO_RELAXED_KHR});
  const std::vector modes = compatible_modes(presenter, VK_PRESENT_MODE_FIFO_KHR, 8);
  REQUIRE(modes.size() == 4);

  const VkSwapchainPresentModesCreateInfoKHR all = {
      VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_KHR, nullptr, 4, modes.data()};
  presenter.make_swapchain(
      {8, 8}, {.flags = VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR, .next = &all});
  for (const VkPresentModeKHR& mode : modes) {
    const VkSwapchainPresentModeInfoKHR next = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_KHR,
                                                nullptr, 1, &mode};
    CHECK(presenter.present({}, &next) == VK_SUCCESS);
  }
}

TEST_CASE("a present fence is signaled once the presentation has run, and no sooner") {
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  TestDevice& device = presenter.device;
  open_headless(presenter);
  presenter.make_swapchain({8, 8});
  check(presenter.acquire());
  presenter.paint(presenter.image(), [](Commands) {});

  const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphore gate = device.create(vkCreateSemaphore, vkDestroySemaphore,
                                         {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &timeline});
  const VkSemaphoreSubmitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, gate, 1,
                                      VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const VkSubmitInfo2 blocked = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &wait};
  check(vkQueueSubmit2(device.queue(), 1, &blocked, VK_NULL_HANDLE));

  const VkFence fence =
      device.create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  const VkSwapchainPresentFenceInfoKHR fences = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_KHR,
                                                 nullptr, 1, &fence};
  const VkPresentInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                 .pNext = &fences,
                                 .swapchainCount = 1,
                                 .pSwapchains = &presenter.swapchain,
                                 .pImageIndices = &presenter.index};
  check(vkQueuePresentKHR(device.queue(), &info));
  CHECK(vkWaitForFences(device, 1, &fence, VK_TRUE, 2'000'000) == VK_TIMEOUT);

  const VkSemaphoreSignalInfo open = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, gate, 1};
  check(vkSignalSemaphore(device, &open));
  CHECK(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX) == VK_SUCCESS);
}

TEST_CASE("a released image can be acquired again") {
  Presenter presenter(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
  open_headless(presenter);
  presenter.make_swapchain({8, 8});
  REQUIRE(presenter.acquire() == VK_SUCCESS);
  REQUIRE(presenter.acquire() == VK_SUCCESS);
  const uint32_t second = presenter.index;
  CHECK(presenter.acquire(0) == VK_NOT_READY);
  CHECK(presenter.acquire(1000) == VK_TIMEOUT);

  const VkReleaseSwapchainImagesInfoKHR info = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_KHR,
                                                nullptr, presenter.swapchain, 1, &second};
  check(DEVICE_FUNCTION(presenter.device, vkReleaseSwapchainImagesKHR)(presenter.device, &info));
  CHECK(presenter.acquire(0) == VK_SUCCESS);
  CHECK(presenter.index == second);
}
