#include "rasterizer/geometry/geometry_plan.hpp"

#include <cmath>
#include <limits>

namespace scoria::raster {
namespace {

// Levels are unknown until the control shader has run.
constexpr uint32_t kTypicalPatchPrimitives = 128;

// In primitives: a workgroup is not free, however few it makes.
constexpr uint32_t kLeastMeshCost = 8;

VkPrimitiveTopology list_of(PrimitiveKind kind) {
  return kind == PrimitiveKind::kTriangles ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST
         : kind == PrimitiveKind::kLines   ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST
                                           : VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
}

// The first pixel whose centre is not before the coordinate.
int32_t first_pixel_from(float coordinate) {
  return static_cast<int32_t>(std::ceil(std::fmin(std::fmax(coordinate - 0.5F, -1.0F), 65536.0F)));
}

// Never -0.0, which would be stored.
float depth_limit(float depth) { return depth > 0 ? std::min(depth, 1.0F) : 0; }

ViewportPlan plan_viewport(const VkViewport& viewport, const Box& scissor,
                           const RasterState& raster, bool unrestricted_depth) {
  constexpr float kFarthest = std::numeric_limits<float>::max();
  const float depth_range = viewport.maxDepth - viewport.minDepth;
  const float far_y = viewport.y + viewport.height;
  const Box pixels = {first_pixel_from(viewport.x), first_pixel_from(std::min(viewport.y, far_y)),
                      first_pixel_from(viewport.x + viewport.width) - 1,
                      first_pixel_from(std::max(viewport.y, far_y)) - 1};
  ViewportPlan plan = {
      .scale = {viewport.width * kPixelCentre, viewport.height * kPixelCentre, depth_range},
      .offset = {(viewport.x + viewport.width / 2) * kSubpixels,
                 (viewport.y + viewport.height / 2) * kSubpixels, viewport.minDepth},
      .min_depth = unrestricted_depth ? -kFarthest : 0,
      .max_depth = unrestricted_depth ? kFarthest : 1,
      .scissor = scissor,
      .triangle_scissor = scissor & pixels,
  };
  if (raster.negative_one_to_one) {
    plan.scale[2] = depth_range / 2;
    plan.offset[2] = (viewport.minDepth + viewport.maxDepth) / 2;
  }
  if (raster.depth_clamp) {
    const auto [near, far] = std::minmax(viewport.minDepth, viewport.maxDepth);
    plan.min_depth = unrestricted_depth ? near : depth_limit(near);
    plan.max_depth = unrestricted_depth ? far : depth_limit(far);
  }
  return plan;
}

}  // namespace

GeometryPlan GeometryPlan::of(const GraphicsState& state, const PassPlan& pass, Arena& arena) {
  const StageProgram* evaluation = state.stages[kEvaluationStage];
  const StageProgram* geometry = state.stages[kGeometryStage];

  GeometryPlan plan;
  plan.topology = Topology::of(state.assembly, geometry != nullptr);
  plan.last_stage = state.stages[kVertexStage];
  if (evaluation != nullptr) {
    plan.last_stage = evaluation;
    plan.amplification = kTypicalPatchPrimitives;
  }
  if (geometry != nullptr) {
    plan.last_stage = geometry;
    plan.amplification *=
        std::max(geometry->info.invocations * geometry->info.output_vertices / 2, 1U);
  }
  if (const StageProgram* mesh = state.stages[kMeshStage]) {
    plan.last_stage = mesh;
    plan.topology = Topology::of({.topology = list_of(mesh->info.output_primitive),
                                  .provoking_vertex_last = state.assembly.provoking_vertex_last},
                                 false);
    plan.amplification = std::max(mesh->info.output_primitives, kLeastMeshCost);
  }
  plan.has_optional_stages = evaluation != nullptr || geometry != nullptr;
  plan.stipples_strips = state.raster.line.stipple && !plan.has_optional_stages &&
                         plan.topology.corners == 2 && plan.topology.step == 1;

  const SlotSet& outputs = plan.last_stage->info.outputs;
  plan.writes_point_size = outputs.contains(slot::kPointSize);
  plan.writes_layer = outputs.contains(slot::kLayer);
  plan.writes_viewport = outputs.contains(slot::kViewportIndex);

  const size_t given = std::min(state.viewports.size(), state.scissors.size());
  const size_t count = plan.writes_viewport ? std::clamp<size_t>(given, 1, kMaxViewports) : 1;
  ViewportPlan* viewports = arena.allocate<ViewportPlan>(count);
  for (size_t i = 0; i < count; ++i) {
    viewports[i] = i < given
                       ? plan_viewport(state.viewports[i], Box::of(state.scissors[i]) & pass.area,
                                       state.raster, pass.unrestricted_depth)
                       : ViewportPlan{};
  }
  plan.viewports = {viewports, count};
  return plan;
}

}  // namespace scoria::raster
