#include "rasterizer/rays/stage_call.hpp"

#include "common/arithmetic.hpp"

namespace scoria::raster {
namespace {

constexpr uint32_t kLaunchId = SCORIA_REGISTER_OF(RayInputs, launch_id);
constexpr uint32_t kPayloadOffset = SCORIA_REGISTER_OF(RayInputs, payload_offset);

// Where the first batch has an input, and how many registers further on the next has it.
struct InputSource {
  const Register* first;
  size_t stride;
};

InputSource find_input(const StageCall& from, RayHit RayQuery::* hit, uint32_t slot) {
  constexpr uint32_t kHit = SCORIA_REGISTER_OF(RayInputs, hit);
  constexpr size_t kStride = kRegistersIn<StageCall::Outgoing>;
  const StageCall::Outgoing& first = from.outgoing[0];
  if (slot == SCORIA_REGISTER_OF(Ray, flags)) return {&first.given_flags, kStride};
  if (slot < kHit) return {reinterpret_cast<const Register*>(&first.query.ray) + slot, kStride};
  if (slot < kLaunchId)
    return {reinterpret_cast<const Register*>(&(first.query.*hit)) + (slot - kHit), kStride};
  if (slot < kPayloadOffset) return {&from.batches[0].in[slot], kRegistersIn<GraphicsBatch>};
  return {&first.record_offsets, kStride};
}

}  // namespace

void StageCall::take_rays(StageCall& from, const RaySet& rays, RayHit RayQuery::* hit,
                          const StageInfo& info) {
  owner = &from;
  uint32_t count = 0;
  batch_count = 0;
  for (uint8_t batch = 0; batch < kMaxBatches; ++batch) {
    if (rays[batch] == 0) continue;
    count += std::popcount(rays[batch]);
    batches[batch_count].mask = rays[batch];
    source_batches[batch_count++] = batch;
  }
  is_packed = divide_up(count, kLanes) < batch_count;
  if (is_packed) {
    batch_count = divide_up(count, kLanes);
    uint32_t next = 0;
    const auto add = [&](Source source) {
      sources[next / kLanes][next % kLanes] = source;
      ++next;
    };
    for (uint8_t batch = 0; batch < kMaxBatches; ++batch)
      for_each_bit(rays[batch], [&](uint8_t lane) { add({batch, lane}); });
    while (next % kLanes != 0) add(sources[0][0]);
    for (uint32_t batch = 0; batch < batch_count; ++batch)
      batches[batch].mask = (1U << std::min(count - batch * kLanes, kLanes)) - 1;
  }

  // A shader that this one calls may want the launch ID.
  SlotSet wanted = info.inputs;
  for (uint32_t axis = 0; axis < 3; ++axis) wanted.insert(kLaunchId + axis);
  wanted.for_each([&](uint32_t slot) {
    const InputSource input = find_input(from, hit, slot);
    for (uint32_t batch = 0; batch < batch_count; ++batch) {
      Register& to = batches[batch].in[slot];
      if (slot == kPayloadOffset && !is_packed) {
        std::ranges::fill(to.u, from.outgoing[source_batches[batch]].payload_offset);
      } else if (slot == kPayloadOffset) {
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
          const Source source = sources[batch][lane];
          to.u[lane] = from.outgoing[source.batch].payload_offset + (source.lane - lane) * 4;
        }
      } else if (!is_packed) {
        to = input.first[source_batches[batch] * input.stride];
      } else {
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
          const Source source = sources[batch][lane];
          to.u[lane] = input.first[source.batch * input.stride].u[source.lane];
        }
      }
    }
  });
}

RaySet StageCall::active_lanes() const {
  RaySet lanes = {};
  for (uint32_t batch = 0; batch < batch_count; ++batch) lanes[batch] = batches[batch].mask;
  return lanes;
}

}  // namespace scoria::raster
