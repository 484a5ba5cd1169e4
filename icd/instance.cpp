#include "icd/instance.hpp"

#include <array>

#include "common/system/machine.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/generated/extensions.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {

PhysicalDevice::PhysicalDevice(const HostAllocator& allocator, Instance& owner)
    : Object(allocator), instance(owner), heap_bytes(usable_memory_bytes()) {}

Instance::Instance(const HostAllocator& allocator, const VkInstanceCreateInfo& info)
    : Object(allocator),
      api_version_(
          std::max(info.pApplicationInfo != nullptr ? info.pApplicationInfo->apiVersion : 0,
                   VK_API_VERSION_1_0)),
      extensions_(kInstanceExtensions, {info.ppEnabledExtensionNames, info.enabledExtensionCount}),
      settings_(read_settings()),
      physical_device_(allocator, *this),
      messengers_(this->allocator()) {}

VkResult api::CreateInstance(const VkInstanceCreateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkInstance* instance) {
  return Instance::create_handle(
      instance, HostAllocator().child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE), *info);
}

void api::DestroyInstance(VkInstance instance, const VkAllocationCallbacks* callbacks) {
  Instance::destroy(instance, callbacks);
}

VkResult api::EnumerateInstanceVersion(uint32_t* version) {
  *version = kApiVersion;
  return VK_SUCCESS;
}

VkResult api::EnumerateInstanceExtensionProperties(const char* layer, uint32_t* count,
                                                   VkExtensionProperties* properties) {
  return layer != nullptr ? VK_ERROR_LAYER_NOT_PRESENT
                          : enumerate(kInstanceExtensions, count, properties);
}

VkResult api::EnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

VkResult api::EnumeratePhysicalDevices(VkInstance instance, uint32_t* count,
                                       VkPhysicalDevice* devices) {
  return enumerate(std::array{Instance::from(instance)->physical_device().handle()}, count,
                   devices);
}

VkResult api::EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count,
                                            VkPhysicalDeviceGroupProperties* groups) {
  return enumerate(std::array{Instance::from(instance)->physical_device().handle()}, count, groups,
                   [](VkPhysicalDeviceGroupProperties& group, VkPhysicalDevice device) {
                     group = {group.sType, group.pNext, 1, {device}, VK_FALSE};
                   });
}

}  // namespace scoria::icd
