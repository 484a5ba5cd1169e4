// One thread's front end: from segments of draws to binned primitives.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "rasterizer/geometry/setup/primitive_writer.hpp"
#include "rasterizer/geometry/stages/geometry_stage.hpp"
#include "rasterizer/geometry/stages/mesh_shaders.hpp"
#include "rasterizer/geometry/stages/tessellation_stages.hpp"

namespace scoria::raster {

class FrontEnd {
 public:
  FrontEnd(BlockPool& pool, Tier tier);

  // A thread must take its jobs in rising order.
  void run(const PassPlan& pass, uint32_t job, std::span<const Segment> segments);
  PrimitiveWriter& writer() { return writer_; }

 private:
  void begin_draw(const QueuedDraw& draw, uint32_t view);
  void bind_attributes(const VertexInput& input, const StageProgram& shader);
  void run_segment(const Segment& segment);
  void run_mesh_workgroups(const Segment& segment);
  void finish_batch();
  void shade_vertices(uint32_t first);
  void run_optional_stages();
  void run_geometry_stage(Mesh& mesh);
  void emit(Mesh& mesh, uint32_t stream);
  // Counts primitives that leave the last stage, and says whether they are rasterized.
  bool count_generated(uint32_t count, uint32_t stream);

  Tier tier_;
  GeometryKernels kernels_;
  PrimitiveWriter writer_;
  const QueuedDraw* draw_ = nullptr;
  bool continues_strip_ = false;

  const VertexInput* bound_input_ = nullptr;
  const StageProgram* bound_shader_ = nullptr;
  const DrawPlan* bound_plan_ = nullptr;
  uint32_t attribute_count_ = 0;
  std::array<AttributeSource, kMaxLocations> attributes_;
  SlotSet missing_outputs_;  // That rasterization reads, and the last stage does not write.

  VertexBatch vertices_;
  GeometryBatch batch_;

  VertexValues vertex_values_;
  Mesh mesh_;
  std::unique_ptr<TessellationStages> tessellation_;
  std::unique_ptr<GeometryStage> geometry_;
  std::unique_ptr<MeshStage> mesh_stage_;
};

}  // namespace scoria::raster
