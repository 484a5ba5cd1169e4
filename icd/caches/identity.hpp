// The UUIDs under which applications file what they keep. None depends on the CPU.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace scoria::icd {

std::array<uint8_t, VK_UUID_SIZE> pipeline_cache_uuid();
std::array<uint8_t, VK_UUID_SIZE> validation_cache_uuid();
std::array<uint8_t, VK_UUID_SIZE> module_identifier_uuid();

}  // namespace scoria::icd
