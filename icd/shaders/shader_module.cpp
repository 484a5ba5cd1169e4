#include "icd/shaders/shader_module.hpp"

#include "compiler/validator/validator_api.hpp"
#include "icd/caches/cache_objects.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

void check_size(const VkShaderModuleCreateInfo& info) {
  const auto reject = [&](const char* reason) {
    throw ShaderRejected("a shader module of " + std::to_string(info.codeSize) +
                         " bytes is rejected: " + reason);
  };
  if (info.codeSize > validator::kMaxModuleBytes) reject("it is larger than the limit of 64 MiB");
  if (info.codeSize == 0 || info.pCode == nullptr) reject("it is empty");
  if (info.codeSize % sizeof(uint32_t) != 0) reject("SPIR-V's size is a multiple of 4 bytes");
}

// The Khronos validation layer answers VK_EXT_validation_cache itself, yet passes the structure
// down with a pointer of its own. So a handle counts only if this device made it.
ValidationCache* find_validation_cache(Device& device, const void* chain) {
  const auto* info = find_in_chain<VkShaderModuleValidationCacheCreateInfoEXT>(chain);
  if (info == nullptr || !device.shaders()->validation_caches.contains(info->validationCache)) {
    return nullptr;
  }
  return ValidationCache::from(info->validationCache);
}

void enforce(Device& device, const Hash128& hash, const ValidationRecord& record) {
  if (record.verdict == Verdict::kValid) return;
  const std::string subject = "shader module " + to_hex(hash);
  if (record.verdict == Verdict::kRejected) {
    throw ShaderRejected(subject + " is rejected: " + record.message);
  }
  if (device.settings().strict_validation) {
    throw ShaderRejected(subject + " is rejected by SCORIA_VALIDATE=strict: " + record.message);
  }
  if (device.shaders()->warned_modules.insert(hash)) {
    device.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                  subject + " breaks a Vulkan rule, but is tolerated: " + record.message);
  }
}

}  // namespace

ShaderModule::ShaderModule(const HostAllocator& allocator, Device& device,
                           const VkShaderModuleCreateInfo& info, const void* chain)
    : Object(allocator) {
  reporting_failures(device, [&] {
    check_size(info);
    // Copied as bytes, since programs often pass a pointer into a file's contents.
    std::vector<uint32_t> words(info.codeSize / sizeof(uint32_t));
    std::memcpy(words.data(), static_cast<const void*>(info.pCode), info.codeSize);
    identifier_ = ModuleIdentifier::of(words);
    spirv_ = std::make_shared<SpirvCode>(std::move(words), identifier_.hash());
    ValidationCache* cache = find_validation_cache(device, chain);
    verdict_ =
        device.shaders()->verdicts.get(*spirv_, cache != nullptr ? &cache->store() : nullptr);
    if (cache != nullptr) {
      cache->keep(cache::EntryView::trust(verdict_->entry));
      if (device.settings().caches_keep_modules) cache->add(spirv_);
    }
    enforce(device, identifier_.hash(), verdict_->record);
  });
}

VkResult api::CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                                 const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
  return ShaderModule::create_handle(module, object_allocator(device, callbacks),
                                     *Device::from(device), *info, info->pNext);
}

void api::DestroyShaderModule(VkDevice, VkShaderModule module,
                              const VkAllocationCallbacks* callbacks) {
  ShaderModule::destroy(module, callbacks);
}

void api::GetShaderModuleIdentifierEXT(VkDevice, VkShaderModule module,
                                       VkShaderModuleIdentifierEXT* identifier) {
  ShaderModule::from(module)->identifier().write(*identifier);
}

void api::GetShaderModuleCreateInfoIdentifierEXT(VkDevice, const VkShaderModuleCreateInfo* info,
                                                 VkShaderModuleIdentifierEXT* identifier) {
  ModuleIdentifier::of({info->pCode, info->codeSize / sizeof(uint32_t)}).write(*identifier);
}

}  // namespace scoria::icd
