// What validation finds out about a SPIR-V module.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

namespace scoria {

// The values are stored in caches.
enum class Verdict : uint8_t {
  kValid = 0,
  kTolerated = 1,  // Breaks a Vulkan rule, but compiles soundly.
  kRejected = 2,
};

struct ReflectedEntryPoint {
  std::string name;
  VkShaderStageFlags stage = 0;  // Zero for a stage that Scoria lacks.
  bool operator==(const ReflectedEntryPoint&) const = default;
};

struct ReflectedBinding {
  std::string name;
  uint32_t set = 0;
  uint32_t binding = 0;
  uint32_t descriptor_type = 0;  // A VkDescriptorType.
  uint32_t count = 1;            // Zero for a runtime array.
  bool operator==(const ReflectedBinding&) const = default;
};

struct ReflectedPushConstants {
  std::string name;
  uint32_t offset_bytes = 0;
  uint32_t size_bytes = 0;
  bool operator==(const ReflectedPushConstants&) const = default;
};

struct Reflection {
  std::vector<ReflectedEntryPoint> entry_points;
  std::vector<ReflectedBinding> bindings;
  std::vector<ReflectedPushConstants> push_constants;
  bool operator==(const Reflection&) const = default;
};

struct ValidationRecord {
  Verdict verdict = Verdict::kRejected;
  std::string message;    // Empty for a valid module.
  Reflection reflection;  // Empty for a rejected module.
  bool operator==(const ValidationRecord&) const = default;
};

}  // namespace scoria
