// What the application may ask about partially resident images.
#include "icd/generated/entry_points.hpp"
#include "icd/resources/image.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

std::vector<VkSparseImageFormatProperties> describe(
    VkPhysicalDevice physical, const VkPhysicalDeviceSparseImageFormatInfo2& info) {
  VkImageFormatProperties limits;
  const auto shape = sparse_block_shape(info.format, info.type, info.samples, info.tiling);
  if (!shape ||
      api::GetPhysicalDeviceImageFormatProperties(physical, info.format, info.type, info.tiling,
                                                  info.usage, 0, &limits) != VK_SUCCESS) {
    return {};
  }
  return {describe_sparse_format(info.format, *shape)};
}

std::vector<VkSparseImageMemoryRequirements> requirements_of(VkImage image) {
  const BlockImage* blocks = Image::from(image)->block_image();
  if (blocks == nullptr) return {};
  return {blocks->blocks().requirements()};
}

void fill_requirements(VkSparseImageMemoryRequirements2& out,
                       const VkSparseImageMemoryRequirements& found) {
  out.memoryRequirements = found;
}

}  // namespace

void api::GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice physical, VkFormat format,
                                                       VkImageType type,
                                                       VkSampleCountFlagBits samples,
                                                       VkImageUsageFlags usage,
                                                       VkImageTiling tiling, uint32_t* count,
                                                       VkSparseImageFormatProperties* properties) {
  enumerate(describe(physical, {{}, nullptr, format, type, samples, usage, tiling}), count,
            properties);
}

void api::GetPhysicalDeviceSparseImageFormatProperties2(
    VkPhysicalDevice physical, const VkPhysicalDeviceSparseImageFormatInfo2* info, uint32_t* count,
    VkSparseImageFormatProperties2* properties) {
  enumerate(describe(physical, *info), count, properties,
            [](auto& out, const auto& found) { out.properties = found; });
}

void api::GetImageSparseMemoryRequirements(VkDevice, VkImage image, uint32_t* count,
                                           VkSparseImageMemoryRequirements* requirements) {
  enumerate(requirements_of(image), count, requirements);
}

void api::GetImageSparseMemoryRequirements2(VkDevice,
                                            const VkImageSparseMemoryRequirementsInfo2* info,
                                            uint32_t* count,
                                            VkSparseImageMemoryRequirements2* requirements) {
  enumerate(requirements_of(info->image), count, requirements, fill_requirements);
}

void api::GetDeviceImageSparseMemoryRequirements(VkDevice,
                                                 const VkDeviceImageMemoryRequirements* info,
                                                 uint32_t* count,
                                                 VkSparseImageMemoryRequirements2* requirements) {
  const VkImageCreateInfo& image = *info->pCreateInfo;
  std::vector<VkSparseImageMemoryRequirements> found;
  if (is_partially_resident(image)) found = {BlockLayout(image, ImageLayout(image)).requirements()};
  enumerate(found, count, requirements, fill_requirements);
}

}  // namespace scoria::icd
