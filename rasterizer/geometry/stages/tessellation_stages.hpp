// Runs the control shader, the tessellator and the evaluation shader, a patch at a time.
#pragma once

#include <array>
#include <cstdint>

#include "rasterizer/binning/work.hpp"
#include "rasterizer/geometry/stages/mesh.hpp"
#include "rasterizer/geometry/stages/tessellator.hpp"

namespace scoria::raster {

class TessellationStages {
 public:
  void begin_draw(const QueuedDraw& draw);
  // The result lasts until the next call.
  Mesh& run(const Mesh& patches, uint32_t patch, GeometryBatch& batch);

 private:
  void run_control(const Mesh& patches, uint32_t patch, GeometryBatch& batch);
  void subdivide();
  void run_evaluation(GeometryBatch& batch);

  const QueuedDraw* draw_ = nullptr;
  TessellationMode mode_;
  uint32_t output_points_ = 0;

  SlotValues points_in_[kMaxPatchVertices];
  SlotValues points_out_[kMaxPatchVertices];
  SlotValues patch_values_;

  // Neighbouring patches often have the same levels, and so the same subdivision.
  bool subdivision_is_current_ = false;
  std::array<float, 4> outer_levels_ = {};
  std::array<float, 2> inner_levels_ = {};
  TessellatedPatch subdivision_;

  VertexValues vertices_;
  Mesh mesh_;
};

}  // namespace scoria::raster
