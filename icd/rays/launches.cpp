// The commands that trace rays.
#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

using Region = VkStridedDeviceAddressRegionKHR;

raster::RayPipeline snapshot_pipeline(VkCommandBuffer handle) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const RayBindings& bound = commands.rays();
  if (bound.pipeline == nullptr) throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
  Arena& arena = commands.arena();
  const std::vector<Stage>& all = bound.pipeline->stages().all();
  const std::span<raster::RayStage> stages = arena.allocate<raster::RayStage>(all.size());
  std::ranges::transform(all, stages.begin(), [&](const Stage& stage) {
    StageResources resources = stage.resources(commands.push_constants().snapshot(arena));
    resources.bindings = bound.sets.table(arena, *stage.program);
    return raster::RayStage{id_of(stage), stage.kind, stage.program, resources};
  });
  std::ranges::sort(stages, {}, &raster::RayStage::id);
  return {stages, bound.pipeline->groups().forced_ray_flags};
}

raster::RayLaunch with_tables(const Region& generation, const Region& miss, const Region& hit,
                              const Region& callable) {
  return {generation.deviceAddress,
          generation.size,
          miss.deviceAddress,
          miss.size,
          miss.stride,
          hit.deviceAddress,
          hit.size,
          hit.stride,
          callable.deviceAddress,
          callable.size,
          callable.stride};
}

// `size` is read when the command runs.
void record_launch(VkCommandBuffer commands, const raster::RayLaunch& tables, const void* size) {
  record(commands, [=, pipeline = snapshot_pipeline(commands)](Executor& executor) {
    const auto given = read_as<VkTraceRaysIndirectCommandKHR>(size);
    raster::RayLaunch launch = tables;
    launch.width = given.width;
    launch.height = given.height;
    launch.depth = given.depth;
    executor.trace(pipeline, launch);
  });
}

}  // namespace

void api::CmdTraceRaysKHR(VkCommandBuffer commands, const Region* generation, const Region* miss,
                          const Region* hit, const Region* callable, uint32_t width,
                          uint32_t height, uint32_t depth) {
  record_launch(commands, with_tables(*generation, *miss, *hit, *callable),
                CommandBuffer::from(commands)->arena().copy(
                    VkTraceRaysIndirectCommandKHR{width, height, depth}));
}

void api::CmdTraceRaysIndirectKHR(VkCommandBuffer commands, const Region* generation,
                                  const Region* miss, const Region* hit, const Region* callable,
                                  VkDeviceAddress size) {
  record_launch(commands, with_tables(*generation, *miss, *hit, *callable), host_address(size));
}

void api::CmdTraceRaysIndirect2KHR(VkCommandBuffer commands, VkDeviceAddress launch) {
  record(commands, [launch, pipeline = snapshot_pipeline(commands)](Executor& executor) {
    executor.trace(pipeline, read_as<raster::RayLaunch>(host_address(launch)));
  });
}

}  // namespace scoria::icd
