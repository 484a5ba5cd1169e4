// Runs ray tracing pipelines on the pool.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>
#include <vector>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_binary.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::raster {

// Names a stage by its contents, so it is the same in every pipeline and every run. Zero is none.
using StageId = uint64_t;

// The start of a shader record.
struct GroupHandle {
  StageId main = 0;  // The closest-hit shader, or the group's only one.
  StageId any_hit = 0;
  StageId intersection = 0;
  uint64_t padding = 0;
};

struct RayStage {
  StageId id;
  VkShaderStageFlagBits kind;
  const StageProgram* program;
  StageResources resources;
};

struct RayPipeline {
  std::span<const RayStage> stages;  // Sorted by id.
  uint32_t forced_ray_flags = 0;
};

using RayLaunch = VkTraceRaysIndirectCommand2KHR;

class RayWorker;

// One for each queue; it keeps the workers' memory between launches.
class Tracer {
 public:
  explicit Tracer(Engine engine);
  ~Tracer();

  // Returns when all rays have finished.
  void trace(const RayPipeline& pipeline, const RayLaunch& launch);

 private:
  Engine engine_;
  std::vector<std::unique_ptr<RayWorker>> workers_;
};

}  // namespace scoria::raster
