// How a command fails.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::icd {

// The generated entry points catch this and return its result. They return
// VK_ERROR_OUT_OF_HOST_MEMORY for std::bad_alloc, so no exception crosses the C boundary.
struct Error {
  VkResult result;
};

}  // namespace scoria::icd
