// Graphics pipelines, their libraries, and compute pipelines.
#pragma once

#include "icd/pipelines/state_table.hpp"
#include "icd/stages/stage_batch.hpp"

namespace scoria::icd {

class Pipeline : public Object<Pipeline, VkPipeline> {
 public:
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
           const VkComputePipelineCreateInfo& info);
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
           const VkGraphicsPipelineCreateInfo& info);

  const StageSet& stages() const { return stages_; }
  StageSet& stages() { return stages_; }
  const FixedState& fixed_state() const { return fixed_state_; }

 private:
  StageSet stages_;
  FixedState fixed_state_;
};

StagesRequest stages_of(const VkComputePipelineCreateInfo& info);
StagesRequest stages_of(const VkGraphicsPipelineCreateInfo& info);

}  // namespace scoria::icd
