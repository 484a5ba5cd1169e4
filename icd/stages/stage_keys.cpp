#include "icd/stages/stage_keys.hpp"

#include <algorithm>
#include <cstring>

#include "icd/descriptors/null_buffer.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

std::vector<SpecializationConstant> read_constants(const VkSpecializationInfo* info,
                                                   const ModuleIdentifier& module) {
  std::vector<SpecializationConstant> constants;
  if (info == nullptr) return constants;
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    if (!module.may_have_constant(entry.constantID) || entry.size == 0) continue;
    if (entry.offset > info->dataSize || entry.size > info->dataSize - entry.offset) {
      throw ShaderRejected("specialization constant " + std::to_string(entry.constantID) +
                           " lies outside the specialization data");
    }
    SpecializationConstant& constant = constants.emplace_back();
    constant.id = entry.constantID;
    std::memcpy(&constant.bits, static_cast<const std::byte*>(info->pData) + entry.offset,
                std::min(entry.size, sizeof constant.bits));
  }
  std::ranges::sort(constants, {}, &SpecializationConstant::id);
  return constants;
}

// A stage's own VK_EXT_pipeline_robustness structure takes the place of its pipeline's.
bool wants_robust_buffers(const Device& device, const void* pipeline_chain,
                          const void* stage_chain) {
  if (device.features().nullDescriptor && !null_buffer_has_every_offset()) return true;
  const bool by_default = device.features().features.robustBufferAccess != VK_FALSE;
  const auto* info = find_in_chain<VkPipelineRobustnessCreateInfoEXT>(stage_chain);
  if (info == nullptr) info = find_in_chain<VkPipelineRobustnessCreateInfoEXT>(pipeline_chain);
  if (info == nullptr) return by_default;
  const auto is_robust = [&](VkPipelineRobustnessBufferBehaviorEXT behavior) {
    return behavior == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT_EXT
               ? by_default
               : behavior != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
  };
  return is_robust(info->storageBuffers) || is_robust(info->uniformBuffers);
}

}  // namespace

StageKey make_stage_key(const Device& device, const void* pipeline_chain,
                        const VkPipelineShaderStageCreateInfo& stage,
                        const ModuleIdentifier& module) {
  return {
      .module_hash = module.hash(),
      .stage = stage.stage,
      .entry_point = stage.pName != nullptr ? stage.pName : "",
      .specialization = read_constants(stage.pSpecializationInfo, module),
      .tier = device.settings().tier,
      .robust_buffers =
          module.has_buffers() && wants_robust_buffers(device, pipeline_chain, stage.pNext),
      .unpadded_buffers =
          module.has_buffers() && device.has_extension(VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME),
  };
}

}  // namespace scoria::icd
