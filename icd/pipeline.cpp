#include "icd/pipeline.hpp"

#include "icd/device.hpp"
#include "icd/dispatch.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/shaders/stage_batch.hpp"

namespace scoria::icd {
namespace {

StagesRequest stages_of(const VkComputePipelineCreateInfo& info) {
  return {info.flags, info.pNext, {&info.stage, 1}};
}

StagesRequest stages_of(const VkGraphicsPipelineCreateInfo& info) {
  return {info.flags, info.pNext, {info.pStages, info.stageCount}};
}

// A pipeline that fails leaves a null handle, and the rest are still tried.
template <class Info>
VkResult create_pipelines(VkDevice device, VkPipelineCache cache, std::span<const Info> infos,
                          const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  std::fill_n(pipelines, infos.size(), VkPipeline{});
  std::vector<StagesRequest> requests;
  for (const Info& info : infos) requests.push_back(stages_of(info));
  StageBatch batch(*Device::from(device), cache, requests);

  VkResult result = VK_SUCCESS;
  for (size_t i = 0; i < infos.size(); ++i) {
    try {
      Pipeline::create_handle(&pipelines[i], object_allocator(device, callbacks), batch.take(i),
                              infos[i]);
    } catch (...) {
      // An error outranks VK_PIPELINE_COMPILE_REQUIRED, which is positive.
      if (result >= VK_SUCCESS) result = current_error();
      if ((infos[i].flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0) break;
    }
  }
  return result;
}

}  // namespace

Pipeline::Pipeline(const HostAllocator& allocator, PipelineStages stages,
                   const VkComputePipelineCreateInfo&)
    : Object(allocator), stages_(std::move(stages)) {}

Pipeline::Pipeline(const HostAllocator& allocator, PipelineStages stages,
                   const VkGraphicsPipelineCreateInfo& info)
    : Object(allocator),
      stages_(std::move(stages)),
      dynamic_states_(info.pDynamicState),
      settings_(read_graphics_settings(info, dynamic_states_)) {
  // The stages' bits are in the order of the pipeline.
  for (uint32_t stage = 0; stage < raster::kGraphicsStageCount; ++stage) {
    settings_.state.stages[stage] = stages_.find(static_cast<VkShaderStageFlagBits>(1U << stage));
  }
}

VkResult api::CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                     const VkComputePipelineCreateInfo* infos,
                                     const VkAllocationCallbacks* callbacks,
                                     VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult api::CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                      const VkGraphicsPipelineCreateInfo* infos,
                                      const VkAllocationCallbacks* callbacks,
                                      VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

void api::DestroyPipeline(VkDevice, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  Pipeline::destroy(pipeline, callbacks);
}

}  // namespace scoria::icd
