// The calling convention of compiled stages.
//
// Compiled code is the shader and nothing else. The rasterizer fetches vertices, interpolates,
// tests and blends, so no fixed-function state, format or layout is part of a stage's key.
// Code runs with denormals flushed, on a stack of at least 8 MiB.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "common/abi/descriptor.hpp"
#include "common/abi/matrices.hpp"
#include "common/abi/meshes.hpp"
#include "common/abi/rays.hpp"
#include "common/abi/slots.hpp"
#include "common/abi/stage_binary.hpp"
#include "common/abi/stage_kinds.hpp"
#include "common/lanes.hpp"

namespace scoria {

// One vertex of a patch, or the per-patch values, indexed by slot.
struct SlotValues {
  uint32_t slots[slot::kCount];
};

enum class InterpolateAt : uint32_t { kCentroid, kSample, kOffset };

struct InterpolationRequest {
  Register operand[2];  // The sample index, or the offset from the pixel's centre.
  Register result;
};

// One call of a graphics stage. The caller fills the `in` slots of StageInfo::inputs, and reads
// the `out` slots of StageInfo::outputs. Inactive lanes may hold anything.
//
// Vertex      A lane is a vertex.
// Control     One call runs a whole patch, barriers included, whatever `mask` is. It reads
//             control_points_in, and reads and writes control_points_out and patch.
// Evaluation  A lane is a point of one patch. It reads control_points_in and patch.
//             In both tessellation stages every lane of in[kPrimitiveId] is the patch's.
// Geometry    A lane is one invocation on one primitive; per-vertex inputs are in
//             primitive_vertices. EmitVertex calls emit_vertex, which reads `out`.
// Fragment    A lane is a pixel or a sample. With StageInfo::uses_quads, lanes 4q to 4q+3 are the
//             quad (0,0) (1,0) (0,1) (1,1), and those outside `mask` are its helpers, with valid
//             inputs; otherwise lanes are unrelated. The call clears discarded lanes from `mask`.
//             A shader that reads input attachments has kPosition and kLayer among its inputs,
//             and reads layer in[kLayer] + view_index. One call also runs the `more_batches` that
//             follow in memory, of which it reads only `in` and `mask`. There must be none if the
//             shader has side effects or calls `interpolate`.
// Ray tracing A lane is a ray, and `in` starts with a RayInputs. One call also runs the
//             `more_batches` that follow, of which it uses only `in`, `out` and `mask`.
struct GraphicsBatch {
  Register in[slot::kCount];
  Register out[slot::kCount];
  LaneMask mask;
  uint32_t more_batches;  // Below kMaxBatches.

  uint32_t view_index;
  uint32_t draw_index;
  int32_t base_vertex;
  uint32_t base_instance;
  uint32_t patch_vertices;   // The length of control_points_in.
  uint32_t output_vertices;  // Of control_points_out, for a shader that does not give it.

  std::byte* scratch;  // StageCode::scratch_bytes, aligned to 64.

  const SlotValues* control_points_in;  // kMaxPatchVertices are readable.
  SlotValues* control_points_out;
  SlotValues* patch;

  const Register (*primitive_vertices)[slot::kCount];  // Six are readable.
  // The callee drops vertices past StageInfo::output_vertices.
  void (*emit_vertex)(GraphicsBatch* batch, LaneMask mask, uint32_t stream);
  void (*end_primitive)(GraphicsBatch* batch, LaneMask mask, uint32_t stream);

  void (*interpolate)(GraphicsBatch* batch, uint32_t slot, InterpolateAt at,
                      InterpolationRequest* request);

  const RayRoutine* ray_routines;  // Indexed by RayOp.
  std::byte* payloads;             // With StageInfo::payload_bytes for each lane.
  const std::byte* shader_records;
  uint32_t launch_size[3];

  void* caller;  // For the callbacks.
};

// Where a stage with StageInfo::defers_additions sums its atomic additions, so that few need to
// lock memory. An entry is picked by its address. The stage adds one that it displaces to memory,
// and the caller applies those that are left.
struct DeferredAdditions {
  static constexpr uint32_t kEntries = 1024;

  void apply() const {
    for (uint32_t i = 0; i < kEntries; ++i) {
      if (sums[i] != 0) std::atomic_ref(*addresses[i]) += sums[i];
    }
  }

  uint32_t* addresses[kEntries];
  uint32_t sums[kEntries];
};

// One call of a compute, task or mesh stage runs one whole workgroup.
struct ComputeBatch {
  uint32_t workgroup_id[3];
  uint32_t workgroup_count[3];
  std::byte* shared;   // StageInfo::shared_bytes, aligned to 64.
  std::byte* scratch;  // StageCode::scratch_bytes, aligned to 64.
  DeferredAdditions* additions;
  const MatrixRoutine* matrix_routines;  // Indexed by MatrixOp.
  const RayRoutine* ray_routines;        // Indexed by RayOp.

  MeshOutputs* mesh;
  std::byte* task_payload;  // StageInfo::payload_bytes, padded as device memory is.
  uint32_t view_index;
  uint32_t draw_index;
};

static_assert(sizeof(RayInputs) <= slot::kUserCount * sizeof(Register));

// A stage's last argument is what its entry was found in. Only the interpreter looks at it.
template <class Batch>
void call_stage(const StageCode& code, const StageResources& resources, Batch& batch) {
  using Entry = void (*)(const StageResources*, Batch*, const StageCode*);
  reinterpret_cast<Entry>(const_cast<void*>(code.entry))(&resources, &batch, &code);
}

}  // namespace scoria
