// Graphics, compute and ray tracing pipelines, and their libraries.
#pragma once

#include "icd/pipelines/state_table.hpp"
#include "icd/rays/shader_groups.hpp"
#include "icd/stages/stage_batch.hpp"

namespace scoria::icd {

class Pipeline : public Object<Pipeline, VkPipeline> {
 public:
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
           const VkComputePipelineCreateInfo& info);
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
           const VkGraphicsPipelineCreateInfo& info);
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
           const VkRayTracingPipelineCreateInfoKHR& info);

  const StageSet& stages() const { return stages_; }
  StageSet& stages() { return stages_; }
  const FixedState& fixed_state() const { return fixed_state_; }
  const ShaderGroups& groups() const { return groups_; }

 private:
  StageSet stages_;
  FixedState fixed_state_;
  ShaderGroups groups_;
};

StagesRequest stages_of(const VkComputePipelineCreateInfo& info);
StagesRequest stages_of(const VkGraphicsPipelineCreateInfo& info);
StagesRequest stages_of(const VkRayTracingPipelineCreateInfoKHR& info);

std::span<const VkPipeline> libraries_of(const VkRayTracingPipelineCreateInfoKHR& info);

}  // namespace scoria::icd
