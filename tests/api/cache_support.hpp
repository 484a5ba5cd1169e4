// What the tests of the caches share. They see blobs only as docs/blob-format.md describes them.
#pragma once

#include <thread>

#include "tests/api/support/api.hpp"
#include "tests/cache/modules.hpp"

namespace scoria::harness {

using Blob = std::vector<uint8_t>;
using namespace cache::samples;

// The Khronos layer answers VK_EXT_validation_cache itself, and objects to invalid use.
inline const DeviceOptions kNoLayer = {.validate = false};

// Modules aside.
inline uint64_t entry_count(const Blob& blob) {
  constexpr uint8_t kModuleKind = 4;
  uint64_t count = 0;
  for (size_t at = blob.at(0) + 32; at < blob.size();) {
    count += blob.at(at + 4) != kModuleKind;
    uint32_t stored_bytes = 0;
    std::memcpy(&stored_bytes, &blob.at(at + 40), sizeof stored_bytes);
    at += 72 + stored_bytes;
  }
  return count;
}

// For tests that need to know which entry lies where.
struct WithoutModules : ScopedVariable {
  WithoutModules() : ScopedVariable("SCORIA_CACHE_MODULES", "off") {}
};

template <class Get>
Blob get_all(Get get) {
  size_t size = 0;
  check(get(&size, nullptr));
  Blob blob(size);
  check(get(&size, blob.data()));
  blob.resize(size);
  return blob;
}

inline VkShaderModuleCreateInfo module_info(const Spirv& code, const void* next = nullptr) {
  return {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, next, 0, code.size() * 4, code.data()};
}

// Creates a module and destroys it.
inline VkResult try_module(VkDevice device, const Spirv& code, VkValidationCacheEXT cache = {}) {
  const VkShaderModuleValidationCacheCreateInfoEXT use{
      VK_STRUCTURE_TYPE_SHADER_MODULE_VALIDATION_CACHE_CREATE_INFO_EXT, nullptr, cache};
  const VkShaderModuleCreateInfo info = module_info(code, &use);
  VkShaderModule module = VK_NULL_HANDLE;
  const VkResult result = vkCreateShaderModule(device, &info, nullptr, &module);
  if (result == VK_SUCCESS) vkDestroyShaderModule(device, module, nullptr);
  return result;
}

inline VkValidationCacheEXT validation_cache(Device& device, const Blob& data = {}) {
  return device.create(DEVICE_FUNCTION(device, vkCreateValidationCacheEXT),
                       DEVICE_FUNCTION(device, vkDestroyValidationCacheEXT),
                       {.sType = VK_STRUCTURE_TYPE_VALIDATION_CACHE_CREATE_INFO_EXT,
                        .initialDataSize = data.size(),
                        .pInitialData = data.data()});
}

inline Blob validation_data(Device& device, VkValidationCacheEXT cache) {
  return get_all([&](size_t* size, void* data) {
    return DEVICE_FUNCTION(device, vkGetValidationCacheDataEXT)(device, cache, size, data);
  });
}

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace scoria::harness
