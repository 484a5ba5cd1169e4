#include "icd/wsi/surface.hpp"

#include <array>
#include <span>

#include "common/limits.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/xcb_library.hpp"

namespace scoria::icd {
namespace {

// Says that the swapchain decides the size.
constexpr VkExtent2D kAnyExtent = {UINT32_MAX, UINT32_MAX};

VkResult create_surface(VkInstance instance, const VkAllocationCallbacks* callbacks,
                        std::optional<XWindow> window, VkSurfaceKHR* surface) {
  return WindowSurface::create_handle(
      surface, Instance::from(instance)->allocator().child(callbacks), window);
}

VkExtent2D current_extent(VkSurfaceKHR surface) {
  const std::optional<XWindow>& window = WindowSurface::from(surface)->window;
  return window ? window->extent() : kAnyExtent;
}

std::span<const VkSurfaceFormatKHR> formats_of(VkSurfaceKHR surface) {
  static constexpr VkSurfaceFormatKHR kFormats[] = {{VK_FORMAT_B8G8R8A8_SRGB},
                                                    {VK_FORMAT_B8G8R8A8_UNORM},
                                                    {VK_FORMAT_R8G8B8A8_SRGB},
                                                    {VK_FORMAT_R8G8B8A8_UNORM}};
  return std::span(kFormats).first(WindowSurface::from(surface)->window ? 2 : 4);
}

}  // namespace

VkResult api::CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                       const VkAllocationCallbacks* callbacks,
                                       VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, std::nullopt, surface);
}

VkResult api::CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                                  const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, XWindow{info->connection, info->window}, surface);
}

VkResult api::CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                   const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  xcb_connection_t* connection = connection_of(info->dpy);
  if (connection == nullptr) {
    Instance::from(instance)->report(
        VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        "an Xlib surface needs libX11-xcb.so.1, which is not installed");
  }
  return create_surface(instance, callbacks,
                        XWindow{connection, static_cast<xcb_window_t>(info->window)}, surface);
}

void api::DestroySurfaceKHR(VkInstance, VkSurfaceKHR surface,
                            const VkAllocationCallbacks* callbacks) {
  WindowSurface::destroy(surface, callbacks);
}

VkBool32 api::GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice, uint32_t,
                                                         xcb_connection_t* connection,
                                                         xcb_visualid_t visual) {
  return is_presentable(connection, visual);
}

VkBool32 api::GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice, uint32_t,
                                                          Display* display, VisualID visual) {
  return is_presentable(connection_of(display), static_cast<xcb_visualid_t>(visual));
}

VkResult api::GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t, VkSurfaceKHR surface,
                                                 VkBool32* supported) {
  const std::optional<XWindow>& window = WindowSurface::from(surface)->window;
  *supported = !window || window->is_presentable();
  return VK_SUCCESS;
}

VkResult api::GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                      VkSurfaceCapabilitiesKHR* capabilities) {
  const VkExtent2D extent = current_extent(surface);
  const bool any = extent.width == kAnyExtent.width;
  *capabilities = {
      .minImageCount = 2,
      .maxImageCount = 0,
      .currentExtent = extent,
      .minImageExtent = any ? VkExtent2D{1, 1} : extent,
      .maxImageExtent = any ? VkExtent2D{kMaxImageSize, kMaxImageSize} : extent,
      .maxImageArrayLayers = 1,
      .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .supportedCompositeAlpha =
          VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
      .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                             VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                             VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                             VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
  };
  return VK_SUCCESS;
}

VkResult api::GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physical,
                                                       const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                       VkSurfaceCapabilities2KHR* capabilities) {
  return GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, info->surface,
                                                 &capabilities->surfaceCapabilities);
}

VkResult api::GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                 uint32_t* count, VkSurfaceFormatKHR* formats) {
  return enumerate(formats_of(surface), count, formats);
}

VkResult api::GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice,
                                                  const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                  uint32_t* count, VkSurfaceFormat2KHR* formats) {
  return enumerate(formats_of(info->surface), count, formats,
                   [](auto& out, const auto& format) { out.surfaceFormat = format; });
}

// There is no vertical blank to wait for, so in every mode each frame is shown as soon as it is
// done.
VkResult api::GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR,
                                                      uint32_t* count, VkPresentModeKHR* modes) {
  return enumerate(std::array{VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                              VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR},
                   count, modes);
}

VkResult api::GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                    uint32_t* count, VkRect2D* rectangles) {
  return enumerate(std::array{VkRect2D{{0, 0}, current_extent(surface)}}, count, rectangles);
}

VkResult api::GetDeviceGroupPresentCapabilitiesKHR(
    VkDevice, VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
  *capabilities = {
      capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VkResult api::GetDeviceGroupSurfacePresentModesKHR(VkDevice, VkSurfaceKHR,
                                                   VkDeviceGroupPresentModeFlagsKHR* modes) {
  *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
