// The stages of all the pipelines of one vkCreate*Pipelines call.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <vector>

#include "icd/caches/statistics.hpp"
#include "icd/stages/stage_set.hpp"

namespace scoria::icd {

class Device;
class PipelineCache;

struct StagesRequest {
  VkPipelineCreateFlags2 flags = 0;
  const void* chain = nullptr;  // The pipeline's pNext, for creation feedback and robustness.
  std::span<const VkPipelineShaderStageCreateInfo> stages;
  std::vector<Stage> ready;  // From libraries and binaries.
};

// The keys of a request's stages, with no look in any cache.
std::vector<Hash128> entry_keys(Device& device, const StagesRequest& request);

// The outcome is that of creating the pipelines one after another, but their misses are compiled
// side by side.
class StageBatch {
 public:
  StageBatch(Device& device, VkPipelineCache cache, std::span<const StagesRequest> requests);
  ~StageBatch();

  // Gives a pipeline its stages, puts them in the cache and writes its creation feedback. Indices
  // must rise. Throws Error, also for VK_PIPELINE_COMPILE_REQUIRED.
  std::vector<Stage> take(size_t index);

 private:
  struct Lookup;
  struct Job;

  void start_from(size_t index);
  void look_up(Job& job, const VkPipelineShaderStageCreateInfo& stage);
  void compile(Lookup& lookup);
  void complete(Job& job);

  Device& device_;
  PipelineCache* cache_;
  std::vector<Job> jobs_;
  size_t started_ = 0;
  Stopwatch clock_;
};

}  // namespace scoria::icd
