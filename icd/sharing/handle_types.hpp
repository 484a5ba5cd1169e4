// Which external handles the physical device can import and export.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

// The same for every buffer and image. A type that is not supported has no features.
VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type);

// Throws Error unless the range starts at a page that is mapped.
void check_host_range(VkExternalMemoryHandleTypeFlagBits type, const void* start, size_t bytes);

}  // namespace scoria::icd
