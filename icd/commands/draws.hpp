// What generated commands need besides the API's own draws.
#pragma once

#include <vulkan/vulkan_core.h>
#include <span>

namespace scoria::icd {

enum class DrawKind { kVertices, kIndices, kMeshes };

// As vkCmdDrawIndirect or vkCmdDrawIndexedIndirect, for draws at any address.
void record_indirect_draws(VkCommandBuffer commands, DrawKind kind, const std::byte* first,
                           uint32_t stride, uint32_t count);

}  // namespace scoria::icd
