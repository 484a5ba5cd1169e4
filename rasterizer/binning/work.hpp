// Deferred work, as the renderer queues it for the front end and the tiles.
#pragma once

#include <cstdint>

#include "rasterizer/draw.hpp"
#include "rasterizer/geometry/assembly.hpp"
#include "rasterizer/geometry/geometry_plan.hpp"
#include "rasterizer/geometry/setup/varyings.hpp"
#include "rasterizer/tiles/fragment_plan.hpp"
#include "rasterizer/tiles/pass_plan.hpp"

namespace scoria::raster {

struct DrawPlan {
  const GraphicsState* state = nullptr;
  const QueryCounters* counters = nullptr;
  GeometryPlan geometry;
  FragmentPlan fragments;
  VaryingLayout varyings;
};

struct QueuedDraw : Draw {
  const DrawPlan* plan = nullptr;
};

// The mesh workgroups of one task workgroup, or of a draw without a task shader.
struct MeshGrid {
  std::array<uint32_t, 3> size;
  std::byte* payload;

  // None for a grid that is past the device's limits.
  uint32_t count() const {
    if (std::ranges::max(size) > kMaxMeshWorkgroupsAlongAxis) return 0;
    const uint64_t all = uint64_t{size[0]} * size[1] * size[2];
    return all <= kMaxMeshWorkgroups ? static_cast<uint32_t>(all) : 0;
  }
};

inline uint32_t task_payload_bytes(const GraphicsState& state) {
  const StageProgram* task = state.stages[kTaskStage];
  return std::max(state.stages[kMeshStage]->info.payload_bytes,
                  task != nullptr ? task->info.payload_bytes : 0);
}

// Its segments count workgroups as instances.
struct QueuedMeshDraw : QueuedDraw {
  MeshGrid grid;
};

struct QueuedClear {
  uint32_t target = 0;
  Box box;
  ClearPattern pattern;
};

// The same primitives from each of some instances of a draw; or one layer of a clear.
struct Segment {
  const QueuedDraw* draw = nullptr;
  const QueuedClear* clear = nullptr;
  uint32_t layer = 0;  // For a draw, the view.
  uint32_t first_instance = 0;
  uint32_t instance_count = 0;
  uint32_t primitive_count = 0;
  PrimitiveCursor start;
};

// Adds to a statistic, if a query wants it.
inline void count_statistic(const QueryCounters* counters, Statistic statistic, uint64_t amount) {
  if (counters != nullptr && counters->statistics != nullptr) {
    counters->statistics[statistic].fetch_add(amount, std::memory_order_relaxed);
  }
}

}  // namespace scoria::raster
