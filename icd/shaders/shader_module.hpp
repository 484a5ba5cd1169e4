// SPIR-V that validation has let through.
#pragma once

#include <memory>

#include "icd/object.hpp"
#include "icd/shaders/module_identifier.hpp"
#include "icd/shaders/spirv_code.hpp"

namespace scoria::icd {

class Device;
struct LoadedVerdict;

class ShaderModule : public Object<ShaderModule, VkShaderModule> {
 public:
  // `chain` may name a validation cache. Throws Error for a module that is rejected.
  ShaderModule(const HostAllocator& allocator, Device& device, const VkShaderModuleCreateInfo& info,
               const void* chain);

  const SharedSpirv& spirv() const { return spirv_; }
  const ModuleIdentifier& identifier() const { return identifier_; }

 private:
  SharedSpirv spirv_;
  ModuleIdentifier identifier_;
  std::shared_ptr<const LoadedVerdict> verdict_;  // Spares modules with equal code the validator.
};

}  // namespace scoria::icd
