#include "icd/wsi/surface.hpp"

#include <array>

#include "common/limits.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Says that the swapchain decides the size.
constexpr VkExtent2D kAnyExtent = {UINT32_MAX, UINT32_MAX};
constexpr VkExtent2D kSmallestExtent = {1, 1};
constexpr VkExtent2D kLargestExtent = {kMaxImageSize, kMaxImageSize};

constexpr std::array kPresentModes = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                      VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR};

struct WindowSurface : Object<WindowSurface, VkSurfaceKHR> {
  WindowSurface(const HostAllocator& allocator, std::unique_ptr<NativeWindow> native)
      : Object(allocator), window(std::move(native)) {}

  std::unique_ptr<NativeWindow> window;
};

// Where a driver has no command to make a platform's surfaces, a loader may hand it a
// VkIcdSurfaceBase. That starts with the platform's number, and our objects with a magic word.
bool is_ours(VkSurfaceKHR surface) {
  return surface != VK_NULL_HANDLE &&
         *reinterpret_cast<const uint32_t*>(surface) == ICD_LOADER_MAGIC;
}

// A window that takes its swapchain's size leaves nothing to scale.
void describe_scaling(const VkSurfaceCapabilitiesKHR& surface,
                      VkSurfacePresentScalingCapabilitiesKHR& scaling) {
  scaling = {.sType = scaling.sType,
             .pNext = scaling.pNext,
             .minScaledImageExtent = kSmallestExtent,
             .maxScaledImageExtent = {std::max(kMaxImageSize, surface.maxImageExtent.width),
                                      std::max(kMaxImageSize, surface.maxImageExtent.height)}};
  if (surface.currentExtent.width == kAnyExtent.width) return;
  scaling.supportedPresentScaling = VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR |
                                    VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR |
                                    VK_PRESENT_SCALING_STRETCH_BIT_KHR;
  scaling.supportedPresentGravityX = scaling.supportedPresentGravityY =
      VK_PRESENT_GRAVITY_MIN_BIT_KHR | VK_PRESENT_GRAVITY_MAX_BIT_KHR |
      VK_PRESENT_GRAVITY_CENTERED_BIT_KHR;
}

// Every mode may follow every other. A list that is cut short must still hold the one asked about.
void list_compatible_modes(const VkSurfacePresentModeKHR* asked,
                           VkSurfacePresentModeCompatibilityKHR& compatible) {
  std::array modes = kPresentModes;
  if (asked != nullptr) {
    std::ranges::partition(modes,
                           [&](VkPresentModeKHR mode) { return mode == asked->presentMode; });
  }
  enumerate(modes, &compatible.presentModeCount, compatible.pPresentModes);
}

}  // namespace

VkResult create_surface(VkInstance instance, const VkAllocationCallbacks* callbacks,
                        std::unique_ptr<NativeWindow> window, VkSurfaceKHR* surface) {
  return WindowSurface::create_handle(
      surface, Instance::from(instance)->allocator().child(callbacks), std::move(window));
}

NativeWindow& window_of(VkSurfaceKHR surface) {
  if (!is_ours(surface)) throw Error{VK_ERROR_SURFACE_LOST_KHR};
  return *WindowSurface::from(surface)->window;
}

void api::DestroySurfaceKHR(VkInstance, VkSurfaceKHR surface,
                            const VkAllocationCallbacks* callbacks) {
  if (is_ours(surface)) WindowSurface::destroy(surface, callbacks);
}

VkResult api::GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t, VkSurfaceKHR surface,
                                                 VkBool32* supported) {
  *supported = is_ours(surface) && window_of(surface).is_presentable();
  return VK_SUCCESS;
}

VkResult api::GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                      VkSurfaceCapabilitiesKHR* capabilities) {
  NativeWindow& window = window_of(surface);
  const std::optional<VkExtent2D> extent = window.extent();
  *capabilities = {
      .minImageCount = 2,
      .maxImageCount = 0,
      .currentExtent = extent.value_or(kAnyExtent),
      .minImageExtent = extent.value_or(kSmallestExtent),
      .maxImageExtent = extent.value_or(kLargestExtent),
      .maxImageArrayLayers = 1,
      .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .supportedCompositeAlpha = window.alpha_modes(),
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
  GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, info->surface,
                                          &capabilities->surfaceCapabilities);
  if (auto* scaling = find_in_chain<VkSurfacePresentScalingCapabilitiesKHR>(capabilities->pNext)) {
    describe_scaling(capabilities->surfaceCapabilities, *scaling);
  }
  if (auto* compatible = find_in_chain<VkSurfacePresentModeCompatibilityKHR>(capabilities->pNext)) {
    list_compatible_modes(find_in_chain<VkSurfacePresentModeKHR>(info->pNext), *compatible);
  }
  return VK_SUCCESS;
}

VkResult api::GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                 uint32_t* count, VkSurfaceFormatKHR* formats) {
  return enumerate(window_of(surface).formats(), count, formats,
                   [](auto& out, VkFormat format) { out = {format}; });
}

VkResult api::GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice,
                                                  const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                  uint32_t* count, VkSurfaceFormat2KHR* formats) {
  return enumerate(window_of(info->surface).formats(), count, formats,
                   [](auto& out, VkFormat format) { out.surfaceFormat = {format}; });
}

VkResult api::GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                      uint32_t* count, VkPresentModeKHR* modes) {
  return is_ours(surface) ? enumerate(kPresentModes, count, modes) : VK_ERROR_SURFACE_LOST_KHR;
}

VkResult api::GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                    uint32_t* count, VkRect2D* rectangles) {
  const VkRect2D whole = {{0, 0}, window_of(surface).extent().value_or(kAnyExtent)};
  return enumerate(std::array{whole}, count, rectangles);
}

VkResult api::GetDeviceGroupPresentCapabilitiesKHR(
    VkDevice, VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
  *capabilities = {
      capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VkResult api::GetDeviceGroupSurfacePresentModesKHR(VkDevice, VkSurfaceKHR surface,
                                                   VkDeviceGroupPresentModeFlagsKHR* modes) {
  *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return is_ours(surface) ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

}  // namespace scoria::icd
