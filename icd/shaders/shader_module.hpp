// SPIR-V that validation has let through.
#pragma once

#include <memory>
#include <span>

#include "icd/object.hpp"
#include "icd/shaders/module_identifier.hpp"

namespace scoria::icd {

class Device;
struct LoadedVerdict;

class ShaderModule : public Object<ShaderModule, VkShaderModule> {
 public:
  // `chain` may name a validation cache. Throws Error for a module that is rejected.
  ShaderModule(const HostAllocator& allocator, Device& device, const VkShaderModuleCreateInfo& info,
               const void* chain);

  std::span<const uint32_t> spirv() const { return spirv_; }
  const ModuleIdentifier& identifier() const { return identifier_; }

 private:
  HostVector<uint32_t> spirv_{allocator()};
  ModuleIdentifier identifier_;
  std::shared_ptr<const LoadedVerdict> verdict_;  // Spares modules with equal code the validator.
};

}  // namespace scoria::icd
