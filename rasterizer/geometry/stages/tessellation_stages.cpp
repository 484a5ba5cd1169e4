#include "rasterizer/geometry/stages/tessellation_stages.hpp"

#include <cstring>

namespace scoria::raster {

void TessellationStages::begin_draw(const QueuedDraw& draw) {
  const StageInfo& control = draw.state->stages[kControlStage]->info;
  const StageInfo& evaluation = draw.state->stages[kEvaluationStage]->info;
  // An unspecified mode is zero, and where both stages give one they agree.
  mode_ = {.domain = std::max(control.domain, evaluation.domain),
           .spacing = std::max({control.spacing, evaluation.spacing, TessSpacing::kEqual}),
           .winding = std::max(control.winding, evaluation.winding),
           .point_mode = control.point_mode || evaluation.point_mode,
           .lower_left_origin = draw.state->assembly.lower_left_domain_origin};
  output_points_ = std::max(control.output_vertices, evaluation.output_vertices);
  draw_ = &draw;
  subdivision_is_current_ = false;
  mesh_.vertices = &vertices_;
  mesh_.corners_each = mode_.point_mode ? 1 : mode_.domain == TessDomain::kIsolines ? 2 : 3;
}

Mesh& TessellationStages::run(const Mesh& patches, uint32_t patch, GeometryBatch& batch) {
  std::ranges::fill(batch.in[slot::kPrimitiveId].u, patches.ids[patch]);
  batch.patch = &patch_values_;
  run_control(patches, patch, batch);
  subdivide();
  run_evaluation(batch);
  mesh_.corners.assign(subdivision_.indices.begin(), subdivision_.indices.end());
  mesh_.ids.assign(mesh_.corners.size() / mesh_.corners_each, patches.ids[patch]);
  return mesh_;
}

void TessellationStages::run_control(const Mesh& patches, uint32_t patch, GeometryBatch& batch) {
  draw_->state->stages[kVertexStage]->info.outputs.for_each([&](uint32_t index) {
    for (uint32_t point = 0; point < patches.corners_each; ++point) {
      points_in_[point].slots[index] = patches.vertex(patch, point).slots[index];
    }
  });
  std::fill_n(patch_values_.slots + slot::kTessLevelOuter, 6, 0);
  batch.control_points_in = points_in_;
  batch.control_points_out = points_out_;
  batch.patch_vertices = patches.corners_each;
  batch.output_vertices = output_points_;
  batch.mask = kAllLanes;
  run_stage(*draw_->state->stages[kControlStage], draw_->resources[kControlStage], batch);
  count_statistic(draw_->counters, kControlPatches, 1);
}

void TessellationStages::subdivide() {
  std::array<float, 4> outer;
  std::array<float, 2> inner;
  std::memcpy(outer.data(), patch_values_.slots + slot::kTessLevelOuter, sizeof(outer));
  std::memcpy(inner.data(), patch_values_.slots + slot::kTessLevelInner, sizeof(inner));
  if (subdivision_is_current_ && outer == outer_levels_ && inner == inner_levels_) return;
  tessellate(mode_, outer, inner, subdivision_);
  outer_levels_ = outer;
  inner_levels_ = inner;
  subdivision_is_current_ = true;
}

void TessellationStages::run_evaluation(GeometryBatch& batch) {
  const StageProgram& program = *draw_->state->stages[kEvaluationStage];
  const auto count = static_cast<uint32_t>(subdivision_.points.size());
  vertices_.resize(count);
  batch.control_points_in = points_out_;
  batch.patch_vertices = output_points_;
  for (uint32_t first = 0; first < count; first += kLanes) {
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      const std::array<float, 3>& point = subdivision_.points[std::min(first + lane, count - 1)];
      for (uint32_t axis = 0; axis < 3; ++axis) {
        batch.in[slot::kTessCoord + axis].f[lane] = point[axis];
      }
    }
    batch.mask = first_lanes(count - first);
    run_stage(program, draw_->resources[kEvaluationStage], batch);
    vertices_.store(first, program.info.outputs, batch.out, first_lanes(count - first));
  }
  count_statistic(draw_->counters, kEvaluationInvocations, count);
}

}  // namespace scoria::raster
