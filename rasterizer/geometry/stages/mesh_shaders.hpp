// Task and mesh shaders. Task shaders run while a draw is queued, on all threads. So the queue
// knows how many mesh workgroups there are, and cuts them into jobs like any other primitives.
#pragma once

#include <functional>

#include "rasterizer/compute/workgroup_memory.hpp"
#include "rasterizer/engine.hpp"
#include "rasterizer/geometry/setup/primitive_writer.hpp"

namespace scoria::raster {

// Runs one workgroup of either stage at a time.
class MeshWorkgroup {
 public:
  explicit MeshWorkgroup(Tier tier);

  // `index` counts along x first.
  const MeshOutputs& run(const Draw& draw, GraphicsStage stage, uint32_t view, const MeshGrid& grid,
                         uint32_t index);

 private:
  ComputeBatch batch_ = {};
  WorkgroupMemory memory_;
  std::unique_ptr<MeshOutputs> outputs_;
};

class TaskStage {
 public:
  explicit TaskStage(Engine engine) : engine_(engine), workers_(engine.pool.size()) {}

  // Calls launch(grid) for each task workgroup in order, or once if the draw has no task shader.
  void run(const Draw& draw, uint32_t view, const std::function<void(const MeshGrid&)>& launch);

 private:
  Engine engine_;
  std::vector<std::unique_ptr<MeshWorkgroup>> workers_;
  std::vector<MeshGrid> grids_;
  AlignedBytes payloads_;
};

class MeshStage {
 public:
  explicit MeshStage(Tier tier) : workgroup_(tier) {}

  // Gives the number of primitives that the shader made and did not cull.
  uint32_t run(const QueuedMeshDraw& draw, uint32_t view, uint32_t index);
  // Hands those to the writer. `outputs` is room for 16 vertices.
  void write(PrimitiveWriter& writer, Register* outputs);

 private:
  void give_primitives_own_vertices(PrimitiveWriter& writer, Register* outputs, uint32_t first);

  MeshWorkgroup workgroup_;
  const GeometryPlan* plan_ = nullptr;
  const MeshOutputs* mesh_ = nullptr;
  uint32_t vertex_count_ = 0;
  uint32_t primitive_count_ = 0;
  // By primitive, without those that are culled. Each can be read in whole vectors.
  uint32_t kept_[kMaxMeshElements + kLanes] = {};
  uint32_t ids_[kMaxMeshElements + kLanes] = {};
  uint32_t corners_[3 * (kMaxMeshElements + kLanes)] = {};
};

}  // namespace scoria::raster
