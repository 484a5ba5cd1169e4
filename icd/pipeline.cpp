#include "icd/pipeline.hpp"

#include <cstdio>

#include "icd/device.hpp"
#include "icd/dispatch.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/stages/stage_batch.hpp"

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
      Pipeline::create_handle(&pipelines[i], object_allocator(device, callbacks),
                              Device::from(device)->interrupt(), batch.take(i), infos[i]);
    } catch (...) {
      // An error outranks VK_PIPELINE_COMPILE_REQUIRED, which is positive.
      if (result >= VK_SUCCESS) result = current_error();
      if ((infos[i].flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0) break;
    }
  }
  return result;
}

}  // namespace

Pipeline::Pipeline(const HostAllocator& allocator, Interrupt& interrupt, PipelineStages stages,
                   const VkComputePipelineCreateInfo&)
    : Object(allocator), interrupt_(interrupt), stages_(std::move(stages)) {
  owners_[0] = {this, VK_SHADER_STAGE_COMPUTE_BIT};
}

Pipeline::Pipeline(const HostAllocator& allocator, Interrupt& interrupt, PipelineStages stages,
                   const VkGraphicsPipelineCreateInfo& info)
    : Object(allocator),
      interrupt_(interrupt),
      stages_(std::move(stages)),
      dynamic_states_(info.pDynamicState),
      settings_(read_graphics_settings(info, dynamic_states_)) {
  // The stages' bits are in the order of the pipeline.
  for (uint32_t stage = 0; stage < raster::kGraphicsStageCount; ++stage) {
    owners_[stage] = {this, static_cast<VkShaderStageFlagBits>(1U << stage)};
    settings_.state.stages[stage] = stages_.find(owners_[stage].stage);
  }
}

std::string Pipeline::describe_owner(const void* owner) {
  const auto [pipeline, stage] = *static_cast<const StageOwner*>(owner);
  char handle[32];
  std::snprintf(handle, sizeof handle, "pipeline %p", static_cast<const void*>(pipeline));
  std::string text = handle;
  if (const std::lock_guard lock(pipeline->name_mutex_); !pipeline->name_.empty()) {
    text.append(" \"").append(pipeline->name_.data(), pipeline->name_.size()).append("\"");
  }
  for (const PipelineStages::Stage& each : pipeline->stages_.all()) {
    if (each.key.stage == stage) text += ", " + describe(each.key);
  }
  return text;
}

void Pipeline::set_name(std::string_view name) {
  const std::lock_guard lock(name_mutex_);
  name_.assign(name.begin(), name.end());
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
