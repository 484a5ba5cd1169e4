// Surfaces of platforms that Scoria lacks. Older loaders hand the driver their own structure for
// one, and newer loaders answer for it, so this test takes the loader's place.
#include <dlfcn.h>
#include <vulkan/vk_icd.h>

#include "tests/api/support/api.hpp"

#define DRIVER_FUNCTION(name) reinterpret_cast<PFN_##name>(find(instance, #name))

TEST_CASE("a surface of a platform that Scoria lacks is not supported") {
  void* library = dlopen(build_path("libvulkan_scoria.so").c_str(), RTLD_NOW);
  REQUIRE(library != nullptr);
  const auto find =
      reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
  VkInstance instance = VK_NULL_HANDLE;
  const VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  check(DRIVER_FUNCTION(vkCreateInstance)(&instance_info, nullptr, &instance));
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  uint32_t count = 1;
  check(DRIVER_FUNCTION(vkEnumeratePhysicalDevices)(instance, &count, &physical));
  VkDevice device = VK_NULL_HANDLE;
  const VkDeviceCreateInfo device_info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO};
  check(DRIVER_FUNCTION(vkCreateDevice)(physical, &device_info, nullptr, &device));

  VkIcdSurfaceDisplay foreign = {{GENERATE(VK_ICD_WSI_PLATFORM_DISPLAY, VK_ICD_WSI_PLATFORM_MIR,
                                           VK_ICD_WSI_PLATFORM_DIRECTFB)}};
  const auto surface = reinterpret_cast<VkSurfaceKHR>(&foreign);
  VkBool32 supported = VK_TRUE;
  CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceSupportKHR)(physical, 0, surface, &supported) ==
        VK_SUCCESS);
  CHECK_FALSE(supported);

  // A program that does not ask first gets an error, rather than frames that go nowhere.
  VkSurfaceCapabilitiesKHR capabilities;
  CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceCapabilitiesKHR)(
            physical, surface, &capabilities) == VK_ERROR_SURFACE_LOST_KHR);
  CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceFormatsKHR)(physical, surface, &count, nullptr) ==
        VK_ERROR_SURFACE_LOST_KHR);
  CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfacePresentModesKHR)(
            physical, surface, &count, nullptr) == VK_ERROR_SURFACE_LOST_KHR);
  const VkSwapchainCreateInfoKHR info = {.surface = surface,
                                         .minImageCount = 2,
                                         .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                         .imageExtent = {8, 8}};
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  CHECK(DRIVER_FUNCTION(vkCreateSwapchainKHR)(device, &info, nullptr, &swapchain) ==
        VK_ERROR_SURFACE_LOST_KHR);

  DRIVER_FUNCTION(vkDestroyDevice)(device, nullptr);
  DRIVER_FUNCTION(vkDestroyInstance)(instance, nullptr);
}
