// What the front end derives from a state block, once for all the draws that share it.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/binning/arena.hpp"
#include "rasterizer/draw.hpp"
#include "rasterizer/geometry/assembly.hpp"
#include "rasterizer/geometry/setup/primitive.hpp"
#include "rasterizer/tiles/pass_plan.hpp"

namespace scoria::raster {

struct ViewportPlan {
  // From normalised device coordinates to sub-pixels and depth.
  float scale[3];
  float offset[3];
  float min_depth;  // What depth is clamped to before it is tested.
  float max_depth;
  Box scissor;
  // Triangles are clipped only to the guard band, so the viewport acts as their scissor too.
  Box triangle_scissor;
};

struct GeometryPlan {
  Topology topology;
  const StageProgram* last_stage = nullptr;
  std::span<const ViewportPlan> viewports;
  // About how many primitives each input primitive becomes.
  uint32_t amplification = 1;
  bool has_optional_stages = false;
  bool stipples_strips = false;  // The stipple counter runs on from one input line to the next.
  bool writes_point_size = false;
  bool writes_layer = false;
  bool writes_viewport = false;

  static GeometryPlan of(const GraphicsState& state, const PassPlan& pass, Arena& arena);
};

}  // namespace scoria::raster
