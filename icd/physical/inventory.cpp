// The physical device's extensions, queue families and memory.
#include "icd/generated/entry_points.hpp"
#include "icd/generated/extensions.hpp"
#include "icd/instance.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {

VkResult api::EnumerateDeviceExtensionProperties(VkPhysicalDevice, const char* layer,
                                                 uint32_t* count,
                                                 VkExtensionProperties* properties) {
  return layer != nullptr ? VK_ERROR_LAYER_NOT_PRESENT
                          : enumerate(kDeviceExtensions, count, properties);
}

VkResult api::EnumerateDeviceLayerProperties(VkPhysicalDevice, uint32_t* count,
                                             VkLayerProperties* layers) {
  return EnumerateInstanceLayerProperties(count, layers);
}

VkResult api::GetPhysicalDeviceToolProperties(VkPhysicalDevice, uint32_t* count,
                                              VkPhysicalDeviceToolProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

void api::GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice, uint32_t* count,
                                                 VkQueueFamilyProperties* families) {
  enumerate(kQueueFamilies, count, families);
}

void api::GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice, uint32_t* count,
                                                  VkQueueFamilyProperties2* families) {
  enumerate(kQueueFamilies, count, families,
            [](auto& out, const auto& family) { out.queueFamilyProperties = family; });
}

void api::GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical,
                                            VkPhysicalDeviceMemoryProperties* properties) {
  *properties = {
      .memoryTypeCount = 1,
      .memoryTypes = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT |
                           VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
                       0}},
      .memoryHeapCount = 1,
      .memoryHeaps = {{PhysicalDevice::from(physical)->heap_bytes,
                       VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
  };
}

void api::GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice handle,
                                             VkPhysicalDeviceMemoryProperties2* properties) {
  GetPhysicalDeviceMemoryProperties(handle, &properties->memoryProperties);
  if (auto* budget = find_in_chain<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties->pNext)) {
    const PhysicalDevice& physical = *PhysicalDevice::from(handle);
    *budget = {budget->sType, budget->pNext, {physical.heap_bytes}, {physical.allocated_bytes}};
  }
}

void api::GetDeviceGroupPeerMemoryFeatures(VkDevice, uint32_t, uint32_t, uint32_t,
                                           VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
