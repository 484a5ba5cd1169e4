// The features and extensions of a physical device, as a chain that turns them all on.
#pragma once

#include <vulkan/vulkan.h>

#include <string>
#include <string_view>
#include <vector>

namespace scoria::harness {

// The chain points into the object, which therefore stays where it is.
class Features {
 public:
  Features() = default;
  Features(const Features&) = delete;
  Features& operator=(const Features&) = delete;

  void query(VkPhysicalDevice device, bool robust, bool rays_and_meshes);

  bool has_extension(std::string_view name) const;
  bool has_enabled(std::string_view name) const;
  // The supported extensions that core 1.3 has not absorbed.
  const std::vector<const char*>& extensions_to_enable() const { return enabled_; }
  // Returns the chain, with `tail` at its end.
  const VkPhysicalDeviceFeatures2* chain(const void* tail);

  VkPhysicalDeviceFeatures core = {};
  VkPhysicalDeviceVulkan11Features core11 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features core12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features core13 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};

 private:
  // Stands in for any extension's feature structure.
  struct ExtensionFeatures {
    VkStructureType type;
    void* next;
    VkBool32 flags[32];
  };

  VkPhysicalDeviceFeatures2 head_ = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  std::vector<ExtensionFeatures> extension_features_;
  std::vector<VkExtensionProperties> supported_;
  std::vector<const char*> enabled_;
};

}  // namespace scoria::harness
