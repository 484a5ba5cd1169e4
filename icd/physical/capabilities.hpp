// What the physical device advertises.
#pragma once

#include <array>

#include "common/limits.hpp"
#include "icd/generated/capabilities.hpp"

namespace scoria::icd {

inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 4, 348);
inline constexpr uint32_t kMaxDescriptorSets = 8;
inline constexpr uint32_t kMaxDescriptorBuffers = 32;
inline constexpr uint32_t kMaxPushDescriptors = 32;
inline constexpr uint32_t kMaxDescriptorsInSet = 1U << 24;
inline constexpr uint32_t kMaxInlineUniformBytes = 1U << 20;
inline constexpr uint32_t kMemoryAlignment = 64;
inline constexpr VkSampleCountFlags kSampleCounts = 2 * kMaxSamples - 1;

inline constexpr VkQueueFlags kTransferQueue = VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT;
inline constexpr VkQueueFlags kComputeQueue = VK_QUEUE_COMPUTE_BIT | kTransferQueue;
inline constexpr std::array<VkQueueFamilyProperties, 3> kQueueFamilies = {{
    {VK_QUEUE_GRAPHICS_BIT | kComputeQueue, 4, 64, {1, 1, 1}},
    {kComputeQueue, 2, 64, {1, 1, 1}},
    {kTransferQueue, 2, 64, {1, 1, 1}},
}};

const Features& supported_features();
bool supports(const Features& wanted);
const Properties& device_properties();
void describe_rays(Properties& p);
void describe_meshes(Properties& p);

}  // namespace scoria::icd
