// The few names that Scoria needs and Debian 12's Vulkan headers lack.
#pragma once

#include <vulkan/vulkan_core.h>

#ifndef VK_KHR_maintenance8
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR =
    static_cast<VkStructureType>(1000574000);
inline constexpr VkPipelineCacheCreateFlags
    VK_PIPELINE_CACHE_CREATE_INTERNALLY_SYNCHRONIZED_MERGE_BIT_KHR = 0x8;

struct VkPhysicalDeviceMaintenance8FeaturesKHR {
  VkStructureType sType;
  void* pNext;
  VkBool32 maintenance8;
};
#endif
