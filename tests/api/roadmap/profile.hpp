// The queries that the generated checks of Khronos's profiles make.
#pragma once

#include "tests/api/support/api.hpp"

class Profile {
 protected:
  bool has_extension(const char* name) const { return device_.features().has_extension(name); }
  const VkPhysicalDeviceProperties& core_properties() const { return device_.properties(); }

  VkPhysicalDeviceFeatures core_features() const {
    VkPhysicalDeviceFeatures core;
    vkGetPhysicalDeviceFeatures(device_.physical_device(), &core);
    return core;
  }

  template <class Structure>
  Structure features(VkStructureType type) const {
    Structure wanted = {type};
    VkPhysicalDeviceFeatures2 head = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &wanted};
    vkGetPhysicalDeviceFeatures2(device_.physical_device(), &head);
    return wanted;
  }

  template <class Structure>
  Structure properties(VkStructureType type) const {
    Structure wanted = {type};
    VkPhysicalDeviceProperties2 head = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &wanted};
    vkGetPhysicalDeviceProperties2(device_.physical_device(), &head);
    return wanted;
  }

 private:
  TestDevice device_{{.validate = false}};
};
