// What task and mesh shaders leave behind. They run as workgroups, as compute shaders do.
#pragma once

#include <cstdint>

#include "common/abi/slots.hpp"
#include "common/lanes.hpp"

namespace scoria {

namespace slot {
// A mesh shader's primitives borrow slots that it has no other use for.
inline constexpr uint32_t kPrimitiveIndices = kTessCoord;  // Three slots.
inline constexpr uint32_t kCullPrimitive = kFrontFacing;
}  // namespace slot

struct MeshOutputs {
  // One slot of every vertex or primitive. The padding spreads slots over the cache's sets.
  using Column = uint32_t[kMaxMeshElements + kLanes];

  uint32_t has_counts;  // The caller clears it.
  // A task shader's mesh workgroups along each axis, or a mesh shader's vertices and primitives.
  uint32_t counts[3];
  // StageInfo::flat tells the slots of primitives from those of vertices.
  alignas(Register) Column columns[slot::kCount];
};

}  // namespace scoria
