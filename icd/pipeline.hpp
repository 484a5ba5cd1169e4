// Graphics and compute pipelines.
#pragma once

#include "icd/object.hpp"
#include "icd/pipelines/graphics_settings.hpp"
#include "icd/shaders/pipeline_stages.hpp"

namespace scoria::icd {

class Pipeline : public Object<Pipeline, VkPipeline> {
 public:
  Pipeline(const HostAllocator& allocator, PipelineStages stages,
           const VkComputePipelineCreateInfo& info);
  Pipeline(const HostAllocator& allocator, PipelineStages stages,
           const VkGraphicsPipelineCreateInfo& info);

  const PipelineStages& stages() const { return stages_; }

  // Of a graphics pipeline.
  const GraphicsSettings& settings() const { return settings_; }
  const DynamicStates& dynamic_states() const { return dynamic_states_; }

 private:
  PipelineStages stages_;
  DynamicStates dynamic_states_;
  GraphicsSettings settings_;
};

}  // namespace scoria::icd
