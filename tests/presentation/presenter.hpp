// A device with a surface and a swapchain that shows plain colors.
#pragma once

#include "tests/api/support/api.hpp"

class Presenter {
 public:
  explicit Presenter(const char* surface_extension)
      : device({.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME,
                               VK_KHR_SWAPCHAIN_MUTABLE_FORMAT_EXTENSION_NAME,
                               VK_KHR_INCREMENTAL_PRESENT_EXTENSION_NAME},
                .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, surface_extension}}) {}

  ~Presenter() {
    vkDeviceWaitIdle(device);
    vkDestroySwapchainKHR(device, swapchain, nullptr);
    vkDestroySurfaceKHR(device.instance(), surface, nullptr);
  }

  VkExtent2D surface_extent() const {
    VkSurfaceCapabilitiesKHR capabilities;
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical_device(), surface,
                                                    &capabilities));
    return capabilities.currentExtent;
  }

  void make_swapchain(VkExtent2D extent) {
    VkBool32 supported = VK_FALSE;
    check(vkGetPhysicalDeviceSurfaceSupportKHR(device.physical_device(), 0, surface, &supported));
    REQUIRE(supported);
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    const VkImageFormatListCreateInfo views = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                                               nullptr, 2, formats};
    const VkSwapchainCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                           .pNext = &views,
                                           .flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR,
                                           .surface = surface,
                                           .minImageCount = 2,
                                           .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                           .imageExtent = extent,
                                           .imageArrayLayers = 1,
                                           .imageUsage = kUsage,
                                           .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                           .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                           .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                           .oldSwapchain = swapchain};
    check(vkCreateSwapchainKHR(device, &info, nullptr, &swapchain));
    vkDestroySwapchainKHR(device, info.oldSwapchain, nullptr);
    uint32_t count = 2;
    REQUIRE(vkGetSwapchainImagesKHR(device, swapchain, &count, images_) == VK_SUCCESS);
    extent_ = extent;
  }

  VkResult acquire() {
    const VkFence fence =
        device.create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    const VkResult result =
        vkAcquireNextImageKHR(device, swapchain, UINT64_MAX, VK_NULL_HANDLE, fence, &index);
    if (result >= VK_SUCCESS) check(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX));
    return result;
  }

  // Shows a frame of one color, with a white pixel in its bottom right corner.
  VkResult present(VkClearColorValue color) {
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
    return present_acquired();
  }

  // Runs commands on the acquired image, or on an alias of it, in the general layout.
  void paint(VkImage target, const Device::Recorder& record) {
    device.run([&](Commands commands) {
      change_layout(commands, target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
      record(commands);
      change_layout(commands, target, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
  }

  VkResult present_acquired() {
    const VkRectLayerKHR changed = {{0, 0}, extent_, 0};
    const VkPresentRegionKHR region = {1, &changed};
    const VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, nullptr, 1,
                                         &region};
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

  static constexpr VkImageUsageFlags kUsage =
      VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  static constexpr VkImageSubresourceRange kRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

  TestDevice device;
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  uint32_t index = 0;  // Of the image that was last acquired.

 private:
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

  VkImage images_[2] = {};
  VkExtent2D extent_ = {};
};
