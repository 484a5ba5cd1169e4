// The physical device's extensions, queue families and memory.
#include <vector>

#include "common/abi/matrices.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/generated/extensions.hpp"
#include "icd/instance.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// An extension may be offered only with those that it requires, but a loader hides instance
// extensions that are newer than itself. All that shows of it here is an instance with the older
// name of surface_maintenance1 alone, which has no use for the newer of swapchain_maintenance1.
std::vector<VkExtensionProperties> offered_extensions(const ExtensionSet& instance) {
  std::vector<VkExtensionProperties> offered(std::begin(kDeviceExtensions),
                                             std::end(kDeviceExtensions));
  if (instance.contains(VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME) &&
      !instance.contains(VK_KHR_SURFACE_MAINTENANCE_1_EXTENSION_NAME)) {
    std::erase_if(offered, [](const VkExtensionProperties& each) {
      return std::string_view(each.extensionName) == VK_KHR_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME;
    });
  }
  return offered;
}

void describe_family(VkQueueFamilyProperties2& out, const VkQueueFamilyProperties& family) {
  out.queueFamilyProperties = family;
  // A priority is a hint that needs no privilege here.
  if (auto* listed = find_in_chain<VkQueueFamilyGlobalPriorityProperties>(out.pNext)) {
    *listed = {listed->sType,
               listed->pNext,
               4,
               {VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME}};
  }
  if (auto* transfer = find_in_chain<VkQueueFamilyOwnershipTransferPropertiesKHR>(out.pNext))
    transfer->optimalImageTransferToQueueFamilies = (1U << kQueueFamilies.size()) - 1;
}

}  // namespace

VkResult api::EnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char* layer,
                                                 uint32_t* count,
                                                 VkExtensionProperties* properties) {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerate(offered_extensions(PhysicalDevice::from(physical)->instance.extensions()), count,
                   properties);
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
  enumerate(kQueueFamilies, count, families, describe_family);
}

void api::GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical,
                                            VkPhysicalDeviceMemoryProperties* properties) {
  constexpr VkMemoryType kType = {
      VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
          VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
      0};
  *properties = {
      .memoryTypeCount = 2,
      .memoryTypes = {kType, kType},  // The second is kSparseMemoryType.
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

VkResult api::GetPhysicalDeviceCooperativeMatrixPropertiesKHR(
    VkPhysicalDevice, uint32_t* count, VkCooperativeMatrixPropertiesKHR* properties) {
  struct Product {
    VkComponentTypeKHR factors;
    VkComponentTypeKHR sum;
  };
  static constexpr Product kProducts[] = {
      {VK_COMPONENT_TYPE_FLOAT16_KHR, VK_COMPONENT_TYPE_FLOAT32_KHR},
      {VK_COMPONENT_TYPE_FLOAT16_KHR, VK_COMPONENT_TYPE_FLOAT16_KHR},
      {VK_COMPONENT_TYPE_FLOAT32_KHR, VK_COMPONENT_TYPE_FLOAT32_KHR},
      {VK_COMPONENT_TYPE_SINT8_KHR, VK_COMPONENT_TYPE_SINT32_KHR},
      {VK_COMPONENT_TYPE_UINT8_KHR, VK_COMPONENT_TYPE_UINT32_KHR}};
  return enumerate(kProducts, count, properties, [](auto& out, Product product) {
    out.MSize = out.NSize = out.KSize = kMatrixSize;
    out.AType = out.BType = product.factors;
    out.CType = out.ResultType = product.sum;
    out.saturatingAccumulation = VK_FALSE;
    out.scope = VK_SCOPE_SUBGROUP_KHR;
  });
}

void api::GetDeviceGroupPeerMemoryFeatures(VkDevice, uint32_t, uint32_t, uint32_t,
                                           VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
