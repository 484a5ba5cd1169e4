// One call of a ray tracing stage, and the rays that it traces in turn.
#pragma once

#include <array>
#include <bit>

#include "common/abi/shader_abi.hpp"
#include "rasterizer/binning/arena.hpp"
#include "rasterizer/rays/tracer.hpp"

namespace scoria::raster {

// Some of the lanes of each batch of a call.
using RaySet = std::array<LaneMask, kMaxBatches>;

inline bool is_empty(const RaySet& rays) { return rays == RaySet{}; }

inline RayInputs& inputs_of(GraphicsBatch& batch) { return reinterpret_cast<RayInputs&>(batch.in); }

struct StageCall {
  // The ray of `owner` that a lane stands for.
  struct Source {
    uint8_t batch;
    uint8_t lane;
  };

  // What a batch has asked for.
  struct Outgoing {
    RayQuery query;
    Register given_flags;     // Without those that the pipeline adds.
    Register record_offsets;  // Of the shader that each lane is to run.
    uint32_t payload_offset;  // From the call's scratch memory.
  };

  // Gives the batches a lane for each of the rays, with the inputs that the stage reads. Rays stay
  // in their lanes unless packing them saves a batch.
  void take_rays(StageCall& from, const RaySet& rays, RayHit RayQuery::* hit,
                 const StageInfo& info);

  // Calls visit(batch, lane, source) for each lane of these.
  template <class Visit>
  void for_each_source(const RaySet& lanes, Visit visit) const {
    for (uint32_t batch = 0; batch < batch_count; ++batch) {
      for (LaneMask left = lanes[batch]; left != 0; left &= left - 1) {
        const auto lane = static_cast<uint8_t>(std::countr_zero(left));
        visit(batch, lane, is_packed ? sources[batch][lane] : Source{source_batches[batch], lane});
      }
    }
  }

  RaySet active_lanes() const;

  GraphicsBatch batches[kMaxBatches];
  uint32_t batch_count = 0;
  AlignedBytes scratch;
  Outgoing outgoing[kMaxBatches];

  RayWorker* worker = nullptr;
  uint32_t depth = 0;
  StageCall* owner = nullptr;
  bool is_packed = false;
  Source sources[kMaxBatches][kLanes];  // If it is packed.
  uint8_t source_batches[kMaxBatches];  // If not.
};

}  // namespace scoria::raster
