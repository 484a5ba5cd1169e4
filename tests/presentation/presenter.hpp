// A device with a surface and a swapchain that shows plain colors.
#pragma once

#include "tests/api/support/api.hpp"

struct SwapchainDesc {
  VkFormat format = VK_FORMAT_B8G8R8A8_UNORM;
  VkCompositeAlphaFlagBitsKHR alpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
  VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
  VkSwapchainCreateFlagsKHR flags = 0;
  const void* next = nullptr;
};

class Presenter {
 public:
  explicit Presenter(const char* surface_extension)
      : device({.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME,
                               VK_KHR_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME,
                               VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME,
                               VK_KHR_SWAPCHAIN_MUTABLE_FORMAT_EXTENSION_NAME,
                               VK_KHR_INCREMENTAL_PRESENT_EXTENSION_NAME},
                .next = &kMaintenance,
                .instance_extensions = {
                    VK_KHR_SURFACE_EXTENSION_NAME, VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME,
                    VK_KHR_SURFACE_MAINTENANCE_1_EXTENSION_NAME, surface_extension}}) {}

  ~Presenter() {
    vkDeviceWaitIdle(device);
    vkDestroySwapchainKHR(device, swapchain, nullptr);
    vkDestroySurfaceKHR(device.instance(), surface, nullptr);
  }

  // `answers` is a chain for the capabilities of that mode.
  VkSurfaceCapabilitiesKHR capabilities(void* answers = nullptr,
                                        VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR) const {
    const VkSurfacePresentModeKHR asked = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_KHR, nullptr,
                                           mode};
    const VkPhysicalDeviceSurfaceInfo2KHR info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &asked, surface};
    VkSurfaceCapabilities2KHR all = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, answers};
    check(vkGetPhysicalDeviceSurfaceCapabilities2KHR(device.physical_device(), &info, &all));
    return all.surfaceCapabilities;
  }
  VkExtent2D surface_extent() const { return capabilities().currentExtent; }

  bool is_supported() const {
    VkBool32 supported = VK_FALSE;
    check(vkGetPhysicalDeviceSurfaceSupportKHR(device.physical_device(), 0, surface, &supported));
    return supported;
  }

  std::vector<VkFormat> formats() const {
    uint32_t count = 0;
    check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.physical_device(), surface, &count, nullptr));
    std::vector<VkSurfaceFormatKHR> offered(count);
    check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.physical_device(), surface, &count,
                                               offered.data()));
    std::vector<VkFormat> result;
    for (const VkSurfaceFormatKHR& each : offered) result.push_back(each.format);
    return result;
  }

  // Images of the default format may also be viewed as sRGB.
  void make_swapchain(VkExtent2D extent, SwapchainDesc desc = {}) {
    REQUIRE(is_supported());
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    const VkImageFormatListCreateInfo views = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                                               desc.next, 2, formats};
    if (desc.format == formats[0]) {
      desc.flags |= VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
      desc.next = &views;
    }
    const VkSwapchainCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                           .pNext = desc.next,
                                           .flags = desc.flags,
                                           .surface = surface,
                                           .minImageCount = 2,
                                           .imageFormat = desc.format,
                                           .imageExtent = extent,
                                           .imageArrayLayers = 1,
                                           .imageUsage = kUsage,
                                           .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                           .compositeAlpha = desc.alpha,
                                           .presentMode = desc.mode,
                                           .oldSwapchain = swapchain};
    check(vkCreateSwapchainKHR(device, &info, nullptr, &swapchain));
    vkDestroySwapchainKHR(device, info.oldSwapchain, nullptr);
    uint32_t count = 2;
    REQUIRE(vkGetSwapchainImagesKHR(device, swapchain, &count, images_) == VK_SUCCESS);
    extent_ = extent;
  }

  VkResult acquire(uint64_t timeout_ns = 60'000'000'000) {
    const VkFence fence =
        device.create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    const VkResult result =
        vkAcquireNextImageKHR(device, swapchain, timeout_ns, VK_NULL_HANDLE, fence, &index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
      check(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX));
    }
    return result;
  }

  // Shows a frame of one color, with a white pixel in its bottom right corner.
  VkResult present(VkClearColorValue color, const void* next = nullptr) {
    check(acquire());
    const Buffer white = device.buffer(std::vector<uint32_t>{~0U});
    paint(image(), [&](Commands commands) {
      const VkBufferImageCopy corner = {
          .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
          .imageOffset = {int(extent_.width) - 1, int(extent_.height) - 1, 0},
          .imageExtent = {1, 1, 1}};
      vkCmdClearColorImage(commands, image(), VK_IMAGE_LAYOUT_GENERAL, &color, 1, &kRange);
      commands.barrier();
      vkCmdCopyBufferToImage(commands, white, image(), VK_IMAGE_LAYOUT_GENERAL, 1, &corner);
    });
    return present_acquired(next);
  }

  // Runs commands on the acquired image, or on an alias of it, in the general layout.
  void paint(VkImage target, const Device::Recorder& record) {
    device.run([&](Commands commands) {
      change_layout(commands, target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
      record(commands);
      change_layout(commands, target, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
  }

  VkResult present_acquired(const void* next = nullptr) {
    const VkRectLayerKHR changed = {{0, 0}, extent_, 0};
    const VkPresentRegionKHR region = {1, &changed};
    const VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, next, 1, &region};
    const VkPresentInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   .pNext = &regions,
                                   .swapchainCount = 1,
                                   .pSwapchains = &swapchain,
                                   .pImageIndices = &index};
    const VkResult result = vkQueuePresentKHR(device.queue(), &info);
    check(vkQueueWaitIdle(device.queue()));
    return result;
  }

  VkImage image() const { return images_[index]; }

  static constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                              VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                              VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  static constexpr VkImageSubresourceRange kRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

  TestDevice device;
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  uint32_t index = 0;  // Of the image that was last acquired.

  static void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from,
                            VkImageLayout to) {
    const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                          .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                          .oldLayout = from,
                                          .newLayout = to,
                                          .image = image,
                                          .subresourceRange = kRange};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1,
                         &barrier);
  }

 private:
  static constexpr VkPhysicalDeviceSwapchainMaintenance1FeaturesKHR kMaintenance = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR, nullptr, VK_TRUE};

  VkImage images_[2] = {};
  VkExtent2D extent_ = {};
};

inline void open_headless(Presenter& presenter) {
  const VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  check(
      vkCreateHeadlessSurfaceEXT(presenter.device.instance(), &info, nullptr, &presenter.surface));
  REQUIRE(presenter.surface_extent().width == UINT32_MAX);
}
