// The loaded stages of one pipeline.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>
#include <vector>

#include "common/stage_binary.hpp"
#include "common/stage_key.hpp"

namespace scoria::icd {

class Device;
struct LoadedStage;

struct StagesRequest {
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
  const void* chain = nullptr;  // The pipeline's pNext, for creation feedback and robustness.
  std::span<const VkPipelineShaderStageCreateInfo> stages;
};

class PipelineStages {
 public:
  struct Stage {
    StageKey key;
    std::shared_ptr<const LoadedStage> code;
    // Kept only if internal representations were asked for. They are made when they are read, so
    // that asking neither costs time nor turns a hit into a miss.
    std::vector<uint32_t> spirv;
  };

  // Finds each stage in a cache or compiles it, misses in parallel, and writes the creation
  // feedback. Throws Error, also for VK_PIPELINE_COMPILE_REQUIRED.
  PipelineStages(Device& device, const StagesRequest& request);

  // Null if the pipeline lacks the stage.
  const StageProgram* find(VkShaderStageFlagBits stage) const;

  // In the order of the request.
  const std::vector<Stage>& all() const { return stages_; }

 private:
  std::vector<Stage> stages_;
};

}  // namespace scoria::icd
