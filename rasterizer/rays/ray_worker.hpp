// One thread's part in a launch. A stage pauses where it traces or calls, and the rays of all its
// batches are then sorted by the shader that they need next, so that lanes stay full.
#pragma once

#include <exception>

#include "rasterizer/rays/stage_call.hpp"

namespace scoria::raster {

class RayWorker {
 public:
  explicit RayWorker(Tier tier);

  // The caller gives these their launch IDs and masks, and generate() then runs them.
  std::span<GraphicsBatch, kMaxBatches> first_batches() { return call_at(0).batches; }
  void generate(const RayPipeline& pipeline, const RayLaunch& launch);

 private:
  // Which shader of a group to run, and what it is given.
  struct Role {
    VkShaderStageFlagBits kind;
    VkDeviceAddress RayLaunch::* table;
    StageId GroupHandle::* id;
    RayHit RayQuery::* hit;
  };
  static const Role kAnyHit, kIntersection, kClosestHit, kMiss, kCallable;

  template <void (RayWorker::*kServe)(StageCall&, const RayRequest*, uint32_t)>
  static void routine(void* first_batch, const RayRequest* requests, uint32_t which);
  void trace(StageCall& call, const RayRequest* requests, uint32_t which);
  void call_callables(StageCall& call, const RayRequest* requests, uint32_t which);
  void report_hits(StageCall& call, const RayRequest* requests, uint32_t which);

  // Leaves the rays that have a candidate.
  void advance(StageCall& call, RaySet& going) const;
  void find_hit_records(StageCall::Outgoing& rays, const TraceCall& given, const RayHit& hit,
                        LaneMask lanes) const;
  // Gives the rays whose candidates were accepted.
  RaySet judge_candidates(StageCall& owner, RaySet rays, uint32_t depth);
  template <class After>
  void run_shaders(StageCall& owner, const RaySet& rays, const Role& role, uint32_t depth,
                   After after);
  void run_shaders(StageCall& owner, const RaySet& rays, const Role& role);
  const RayStage* find_stage(StageId id, VkShaderStageFlagBits kind) const;
  void run(StageCall& call, const RayStage& stage, VkDeviceAddress records);
  StageCall& call_at(uint32_t depth);

  void (*start_query_)(RayQuery&, LaneMask);
  void (*proceed_)(const RayRequest*, uint32_t, LaneMask*);
  void (*commit_candidate_)(RayQuery&, LaneMask);
  std::array<RayRoutine, static_cast<size_t>(RayOp::kCount)> routines_;

  const RayPipeline* pipeline_ = nullptr;
  const RayLaunch* launch_ = nullptr;
  std::vector<std::unique_ptr<StageCall>> calls_;  // By depth.
  std::exception_ptr failure_;                     // It cannot cross compiled code.
};

}  // namespace scoria::raster
