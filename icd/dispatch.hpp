// The table of commands that the loader and applications look up by name.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <span>
#include <string_view>

#include "common/system/race_detector.hpp"

namespace scoria::icd {

enum class CommandLevel { kGlobal, kInstance, kPhysicalDevice, kDevice };

struct EntryPoint {
  std::string_view name;
  std::array<std::string_view, 2> extensions;  // Either provides it; none for a core command.
  uint32_t core_version;
  CommandLevel level;
  PFN_vkVoidFunction function;
};

// Generated; sorted by name.
std::span<const EntryPoint> entry_points();

// The result that stands for the exception being handled.
VkResult current_error();

// A vkCmd* command cannot fail, so vkEndCommandBuffer reports for it.
void fail_recording(VkCommandBuffer command_buffer, VkResult result);

}  // namespace scoria::icd
