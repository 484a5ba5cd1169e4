// Graphics and compute pipelines.
#pragma once

#include <array>
#include <mutex>
#include <string>
#include <string_view>

#include "common/descriptor.hpp"
#include "icd/object.hpp"
#include "icd/pipelines/graphics_settings.hpp"
#include "icd/stages/pipeline_stages.hpp"

namespace scoria::icd {

class Pipeline : public Object<Pipeline, VkPipeline> {
 public:
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, PipelineStages stages,
           const VkComputePipelineCreateInfo& info);
  Pipeline(const HostAllocator& allocator, Interrupt& interrupt, PipelineStages stages,
           const VkGraphicsPipelineCreateInfo& info);

  const PipelineStages& stages() const { return stages_; }

  // Leaves the bindings to the caller. `stage` is a raster::GraphicsState stage, or 0 for compute.
  StageResources resources(uint32_t stage, const std::byte* push_constants) const {
    return {.push_constants = push_constants, .interrupt = &interrupt_, .owner = &owners_[stage]};
  }
  // Names the pipeline and the stage behind a StageResources::owner.
  static std::string describe_owner(const void* owner);
  void set_name(std::string_view name);

  // Of a graphics pipeline.
  const GraphicsSettings& settings() const { return settings_; }
  const DynamicStates& dynamic_states() const { return dynamic_states_; }

 private:
  struct StageOwner {
    const Pipeline* pipeline = nullptr;
    VkShaderStageFlagBits stage = {};
  };

  Interrupt& interrupt_;
  PipelineStages stages_;
  DynamicStates dynamic_states_;
  GraphicsSettings settings_;
  std::array<StageOwner, raster::kGraphicsStageCount> owners_;

  mutable std::mutex name_mutex_;  // A pipeline may be named while it runs.
  HostVector<char> name_{allocator()};
};

}  // namespace scoria::icd
