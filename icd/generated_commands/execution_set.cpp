#include "icd/generated_commands/execution_set.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {

ExecutionSet::ExecutionSet(const HostAllocator& allocator,
                           const VkIndirectExecutionSetCreateInfoEXT& info)
    : Object(allocator) {
  if (info.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT) {
    pipelines.push_back(info.info.pPipelineInfo->initialPipeline);
    pipelines.resize(info.info.pPipelineInfo->maxPipelineCount);
  } else {
    const VkIndirectExecutionSetShaderInfoEXT& given = *info.info.pShaderInfo;
    shaders.assign(given.pInitialShaders, given.pInitialShaders + given.shaderCount);
    shaders.resize(given.maxShaderCount);
  }
}

VkResult api::CreateIndirectExecutionSetEXT(VkDevice device,
                                            const VkIndirectExecutionSetCreateInfoEXT* info,
                                            const VkAllocationCallbacks* callbacks,
                                            VkIndirectExecutionSetEXT* set) {
  return ExecutionSet::create_handle(set, object_allocator(device, callbacks), *info);
}

void api::DestroyIndirectExecutionSetEXT(VkDevice, VkIndirectExecutionSetEXT set,
                                         const VkAllocationCallbacks* callbacks) {
  ExecutionSet::destroy(set, callbacks);
}

void api::UpdateIndirectExecutionSetPipelineEXT(
    VkDevice, VkIndirectExecutionSetEXT set, uint32_t count,
    const VkWriteIndirectExecutionSetPipelineEXT* writes) {
  for (const auto& write : std::span(writes, count))
    ExecutionSet::from(set)->pipelines.at(write.index) = write.pipeline;
}

void api::UpdateIndirectExecutionSetShaderEXT(VkDevice, VkIndirectExecutionSetEXT set,
                                              uint32_t count,
                                              const VkWriteIndirectExecutionSetShaderEXT* writes) {
  for (const auto& write : std::span(writes, count))
    ExecutionSet::from(set)->shaders.at(write.index) = write.shader;
}

}  // namespace scoria::icd
