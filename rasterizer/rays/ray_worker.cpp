#include "rasterizer/rays/ray_worker.hpp"

#include <cstring>
#include <stdexcept>
#include <utility>

#include "common/arithmetic.hpp"
#include "rasterizer/rays/traversal/queries.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::raster {
namespace {

// Of shaders that call each other. Each takes some of the thread's stack.
constexpr uint32_t kMaxCallDepth = 64;

LaneMask lanes_equal(const Register& values, uint32_t value) {
  LaneMask lanes = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) lanes |= values.u[lane] == value ? 1U << lane : 0;
  return lanes;
}

LaneMask lanes_with(const Register& values, uint32_t bits) {
  LaneMask lanes = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane)
    lanes |= (values.u[lane] & bits) != 0 ? 1U << lane : 0;
  return lanes;
}

StageId read_id(VkDeviceAddress record, StageId GroupHandle::* id) {
  GroupHandle handle;
  std::memcpy(&handle, reinterpret_cast<const void*>(record), sizeof handle);
  return handle.*id;
}

template <class Call>
uint32_t payload_offset(const StageCall& call, const RayRequest& request) {
  return reinterpret_cast<std::byte*>(request.words + kRegistersIn<Call>) - call.batches[0].scratch;
}

}  // namespace

const RayWorker::Role RayWorker::kAnyHit = {VK_SHADER_STAGE_ANY_HIT_BIT_KHR,
                                            &RayLaunch::hitShaderBindingTableAddress,
                                            &GroupHandle::any_hit, &RayQuery::candidate};
const RayWorker::Role RayWorker::kIntersection = {VK_SHADER_STAGE_INTERSECTION_BIT_KHR,
                                                  &RayLaunch::hitShaderBindingTableAddress,
                                                  &GroupHandle::intersection, &RayQuery::candidate};
const RayWorker::Role RayWorker::kClosestHit = {VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR,
                                                &RayLaunch::hitShaderBindingTableAddress,
                                                &GroupHandle::main, &RayQuery::committed};
const RayWorker::Role RayWorker::kMiss = {VK_SHADER_STAGE_MISS_BIT_KHR,
                                          &RayLaunch::missShaderBindingTableAddress,
                                          &GroupHandle::main, &RayQuery::committed};
const RayWorker::Role RayWorker::kCallable = {VK_SHADER_STAGE_CALLABLE_BIT_KHR,
                                              &RayLaunch::callableShaderBindingTableAddress,
                                              &GroupHandle::main, &RayQuery::committed};

RayWorker::RayWorker(Tier tier)
    : start_query_(SCORIA_FOR_TIER(tier, start_query)),
      proceed_(SCORIA_FOR_TIER(tier, proceed)),
      commit_candidate_(SCORIA_FOR_TIER(tier, commit_candidate)) {
  const RayRoutine* queries = SCORIA_FOR_TIER(tier, query_routines)();
  routines_ = {queries[0],
               queries[1],
               queries[2],
               routine<&RayWorker::trace>,
               routine<&RayWorker::call_callables>,
               routine<&RayWorker::report_hits>};
}

void RayWorker::generate(const RayPipeline& pipeline, const RayLaunch& launch) {
  pipeline_ = &pipeline;
  launch_ = &launch;
  const VkDeviceAddress record = launch.raygenShaderRecordAddress;
  const RayStage* stage =
      record != 0 ? find_stage(read_id(record, &GroupHandle::main), VK_SHADER_STAGE_RAYGEN_BIT_KHR)
                  : nullptr;
  if (stage == nullptr) return;
  StageCall& call = call_at(0);
  call.batch_count = kMaxBatches;
  for (GraphicsBatch& batch : call.batches) inputs_of(batch).record_offset = {};
  run(call, *stage, record);
}

StageCall& RayWorker::call_at(uint32_t depth) {
  if (depth == kMaxCallDepth)
    throw std::runtime_error("ray tracing shaders called each other more than 64 deep");
  if (depth == calls_.size()) {
    calls_.push_back(std::make_unique_for_overwrite<StageCall>());
    calls_.back()->worker = this;
    calls_.back()->depth = depth;
  }
  return *calls_[depth];
}

// A record that names no stage of the pipeline runs nothing.
const RayStage* RayWorker::find_stage(StageId id, VkShaderStageFlagBits kind) const {
  const auto found = std::ranges::lower_bound(pipeline_->stages, id, {}, &RayStage::id);
  const bool exists = found != pipeline_->stages.end() && found->id == id && found->kind == kind;
  return exists ? &*found : nullptr;
}

void RayWorker::run(StageCall& call, const RayStage& stage, VkDeviceAddress records) {
  const StageCode& code = stage.program->code();
  GraphicsBatch& first = call.batches[0];
  first.more_batches = call.batch_count - 1;
  // Programs get away with a payload that is smaller in the caller than in the shader it reaches.
  constexpr size_t kSpareWords = 256;
  first.scratch = call.scratch.at_least(code.scratch_bytes + kSpareWords * sizeof(Register));
  first.ray_routines = routines_.data();
  first.payloads = call.owner != nullptr ? call.owner->batches[0].scratch : nullptr;
  first.shader_records = reinterpret_cast<const std::byte*>(records + sizeof(GroupHandle));
  first.launch_size[0] = launch_->width;
  first.launch_size[1] = launch_->height;
  first.launch_size[2] = launch_->depth;
  first.caller = &call;
  call_stage(code, stage.resources, first);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  stop_if_interrupted(stage.resources);
}

template <void (RayWorker::*kServe)(StageCall&, const RayRequest*, uint32_t)>
void RayWorker::routine(void* first_batch, const RayRequest* requests, uint32_t which) {
  StageCall& call = *static_cast<StageCall*>(static_cast<GraphicsBatch*>(first_batch)->caller);
  RayWorker& self = *call.worker;
  try {
    if (!self.failure_) (self.*kServe)(call, requests, which);
  } catch (...) {
    self.failure_ = std::current_exception();
  }
}

template <class After>
void RayWorker::run_shaders(StageCall& owner, const RaySet& rays, const Role& role, uint32_t depth,
                            After after) {
  struct Group {
    StageId id;
    RaySet rays;
  };
  const VkDeviceAddress table = launch_->*role.table;
  if (table == 0) return;
  Group groups[kMaxBatches * kLanes];
  Group* end = groups;
  for (uint32_t batch = 0; batch < kMaxBatches; ++batch) {
    const Register& offsets = owner.outgoing[batch].record_offsets;
    for (LaneMask left = rays[batch]; left != 0;) {
      const uint32_t offset = offsets.u[std::countr_zero(left)];
      const LaneMask alike = left & lanes_equal(offsets, offset);
      left ^= alike;
      const StageId id = read_id(table + offset, role.id);
      Group* group = std::ranges::find(groups, end, id, &Group::id);
      if (group == end) *end++ = {id, {}};
      group->rays[batch] |= alike;
    }
  }
  for (const Group& group : std::span(groups, end)) {
    const RayStage* stage = find_stage(group.id, role.kind);
    if (stage == nullptr) continue;
    StageCall& call = call_at(depth);
    call.take_rays(owner, group.rays, role.hit, stage->program->info);
    run(call, *stage, table);
    after(call);
  }
}

void RayWorker::run_shaders(StageCall& owner, const RaySet& rays, const Role& role) {
  run_shaders(owner, rays, role, owner.depth + 1, [](const StageCall&) {});
}

RaySet RayWorker::judge_candidates(StageCall& owner, RaySet rays, uint32_t depth) {
  RaySet ending = {};
  run_shaders(owner, RaySet(rays), kAnyHit, depth, [&](const StageCall& call) {
    call.for_each_source(call.active_lanes(), [&](uint32_t batch, uint32_t lane, auto source) {
      const uint32_t verdict = call.batches[batch].out[0].u[lane];
      rays[source.batch] &= ~(LaneMask{verdict == kHitIgnored} << source.lane);
      ending[source.batch] |= LaneMask{verdict == kHitEndsRay} << source.lane;
    });
  });
  for (uint32_t batch = 0; batch < kMaxBatches; ++batch) {
    RayQuery& query = owner.outgoing[batch].query;
    if (rays[batch] != 0) commit_candidate_(query, rays[batch]);
    for_each_bit(ending[batch], [&](uint32_t i) { query.top_place[1].u[i] = RayQuery::kEnded; });
  }
  return rays;
}

void RayWorker::find_hit_records(StageCall::Outgoing& rays, const TraceCall& given,
                                 const RayHit& hit, LaneMask lanes) const {
  if (lanes == 0) return;
  const auto stride = static_cast<uint32_t>(launch_->hitShaderBindingTableStride);
  Register offsets;
  for (uint32_t i = 0; i < kLanes; ++i) {
    offsets.u[i] = stride * (hit.record_offset.u[i] + given.record_offset.u[i] +
                             hit.geometry.u[i] * given.record_stride.u[i]);
  }
  rays.record_offsets = offsets;
}

void RayWorker::advance(StageCall& call, RaySet& going) const {
  RayRequest queries[kMaxBatches];
  uint32_t which = 0;
  for (uint32_t i = 0; i < kMaxBatches; ++i) {
    queries[i] = {reinterpret_cast<Register*>(&call.outgoing[i].query), going[i]};
    which |= going[i] != 0 ? 1U << i : 0;
  }
  proceed_(queries, which, going.data());
}

void RayWorker::trace(StageCall& call, const RayRequest* requests, uint32_t which) {
  const auto given = [&](uint32_t i) -> const TraceCall& {
    return *reinterpret_cast<const TraceCall*>(requests[i].words);
  };
  RaySet going = {};
  for_each_bit(which, [&](uint32_t i) {
    StageCall::Outgoing& rays = call.outgoing[i];
    rays.query.ray = given(i).ray;
    rays.given_flags = rays.query.ray.flags;
    for (uint32_t& flags : rays.query.ray.flags.u) flags |= pipeline_->forced_ray_flags;
    rays.payload_offset = payload_offset<TraceCall>(call, requests[i]);
    start_query_(rays.query, kAllLanes);
    going[i] = requests[i].mask;
  });

  while (!is_empty(going)) {
    RaySet triangles = {};
    RaySet boxes = {};
    advance(call, going);
    for_each_bit(which, [&](uint32_t i) {
      const RayQuery& query = call.outgoing[i].query;
      if (going[i] == 0) return;
      find_hit_records(call.outgoing[i], given(i), query.candidate, going[i]);
      triangles[i] = going[i] & lanes_equal(query.candidate.type, kTriangleHit);
      boxes[i] = going[i] ^ triangles[i];
    });
    if (!is_empty(triangles)) judge_candidates(call, triangles, call.depth + 1);
    if (!is_empty(boxes)) run_shaders(call, boxes, kIntersection);
  }

  RaySet hits = {};
  RaySet misses = {};
  for_each_bit(which, [&](uint32_t i) {
    StageCall::Outgoing& rays = call.outgoing[i];
    misses[i] = requests[i].mask & lanes_equal(rays.query.committed.type, kNoHit);
    hits[i] = requests[i].mask ^ misses[i];
    if (hits[i] != 0) hits[i] &= ~lanes_with(rays.given_flags, ray_flag::kSkipClosestHit);
    find_hit_records(rays, given(i), rays.query.committed, hits[i]);
  });
  if (!is_empty(hits)) run_shaders(call, hits, kClosestHit);
  if (is_empty(misses)) return;
  const auto stride = static_cast<uint32_t>(launch_->missShaderBindingTableStride);
  for_each_bit(which, [&](uint32_t i) {
    Register offsets = given(i).miss_index;
    for (uint32_t& offset : offsets.u) offset *= stride;
    call.outgoing[i].record_offsets = offsets;
  });
  run_shaders(call, misses, kMiss);
}

void RayWorker::call_callables(StageCall& call, const RayRequest* requests, uint32_t which) {
  const auto stride = static_cast<uint32_t>(launch_->callableShaderBindingTableStride);
  RaySet callers = {};
  for_each_bit(which, [&](uint32_t i) {
    StageCall::Outgoing& calls = call.outgoing[i];
    calls.record_offsets = reinterpret_cast<const CallableCall*>(requests[i].words)->index;
    for (uint32_t& offset : calls.record_offsets.u) offset *= stride;
    calls.payload_offset = payload_offset<CallableCall>(call, requests[i]);
    callers[i] = requests[i].mask;
  });
  run_shaders(call, callers, kCallable);
}

void RayWorker::report_hits(StageCall& call, const RayRequest* requests, uint32_t which) {
  const auto report = [&](uint32_t i) -> ReportCall& {
    return *reinterpret_cast<ReportCall*>(requests[i].words);
  };
  StageCall& owner = *call.owner;
  RaySet reporting = {};
  for_each_bit(which, [&](uint32_t i) { reporting[i] = requests[i].mask; });
  RaySet opaque = {};
  RaySet undecided = {};
  call.for_each_source(reporting, [&](uint32_t batch, uint32_t lane, StageCall::Source ray) {
    RayQuery& query = owner.outgoing[ray.batch].query;
    const float t = report(batch).t.f[lane];
    if (!(query.ray.t_min.f[ray.lane] <= t && t <= query.committed.t.f[ray.lane])) return;
    query.candidate.t.f[ray.lane] = t;
    query.candidate.kind.u[ray.lane] = report(batch).kind.u[lane];
    for (uint32_t i = 0; i < kHitAttributeWords; ++i)
      query.candidate.attributes[i].u[ray.lane] = report(batch).attributes[i].u[lane];
    (query.candidate_is_opaque.u[ray.lane] != 0 ? opaque : undecided)[ray.batch] |= 1U << ray.lane;
  });

  RaySet accepted =
      is_empty(undecided) ? RaySet{} : judge_candidates(owner, undecided, call.depth + 1);
  for (uint32_t batch = 0; batch < kMaxBatches; ++batch) {
    if (opaque[batch] != 0) commit_candidate_(owner.outgoing[batch].query, opaque[batch]);
    accepted[batch] |= opaque[batch];
  }
  call.for_each_source(reporting, [&](uint32_t batch, uint32_t lane, StageCall::Source ray) {
    const RayQuery& query = owner.outgoing[ray.batch].query;
    report(batch).t.f[lane] = query.committed.t.f[ray.lane];
    report(batch).verdict.u[lane] = (accepted[ray.batch] >> ray.lane & 1) == 0 ? kHitIgnored
                                    : query.top_place[1].u[ray.lane] == RayQuery::kEnded
                                        ? kHitEndsRay
                                        : kHitAccepted;
  });
}

}  // namespace scoria::raster
