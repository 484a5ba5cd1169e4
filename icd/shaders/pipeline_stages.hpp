// The loaded stages of one pipeline.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>
#include <vector>

#include "common/stage_binary.hpp"

namespace scoria::icd {

class Device;

struct StagesRequest {
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
  const void* chain = nullptr;  // The pipeline's pNext, for creation feedback and robustness.
  std::span<const VkPipelineShaderStageCreateInfo> stages;
};

class PipelineStages {
 public:
  // Finds each stage in a cache or compiles it, misses in parallel, and writes the creation
  // feedback. Throws Error, also for VK_PIPELINE_COMPILE_REQUIRED.
  PipelineStages(Device& device, const StagesRequest& request);
  ~PipelineStages();

  // Null if the pipeline lacks the stage.
  const StageProgram* find(VkShaderStageFlagBits stage) const;

 private:
  struct Stage;
  std::vector<Stage> stages_;
};

}  // namespace scoria::icd
