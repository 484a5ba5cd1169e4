// Shades listed fragments: packs them into full batches, runs the shader, and writes its results.
#pragma once

#include "common/shader_abi.hpp"
#include "rasterizer/geometry/work.hpp"
#include "rasterizer/tiles/blend.simd.hpp"
#include "rasterizer/tiles/fragment_list.hpp"

SCORIA_TIER_BEGIN

// The lanes of one call of the shader.
struct ShadedLanes {
  const Primitive* const* primitives;  // One for the cell, for each quad, or for each pixel.
  Placement place;
  Coverage live;
  Coverage covered;
};

class FragmentShader {
 public:
  void bind(const Tile& tile, const PrimitiveGroup& group);
  // Adds what was shaded since bind() to the draw's queries.
  void report();

  void shade_cell(const ShadedLanes& lanes);
  void shade_quads(const ShadedLanes& lanes);
  void shade_pixels(const ShadedLanes& lanes);

 private:
  template <uint32_t kPrimitives>
  friend class Invocation;

  static void interpolate(GraphicsBatch* batch, uint32_t index, InterpolateAt at,
                          InterpolationRequest* request);
  Coverage coverage_after_shader(Coverage live);

  const Tile* tile_ = nullptr;
  const QueuedDraw* draw_ = nullptr;
  const DrawPlan* plan_ = nullptr;
  const ViewportPlan* viewport_ = nullptr;
  GraphicsEntry entry_ = nullptr;
  const StageResources* resources_ = nullptr;
  // Whether a batch needs only varyings before the shader and color writes after it.
  bool is_plain_ = false;
  uint32_t color_count_ = 0;
  ColorWriter colors_[kMaxColorAttachments];

  // For the interpolation callback.
  const ShadedLanes* lanes_ = nullptr;
  uint32_t sample_ = 0;

  uint64_t invocations_ = 0;
  uint64_t samples_passed_ = 0;
  AlignedBytes scratch_;
  GraphicsBatch batch_;
};

// Shades the list in order, and empties it.
void shade_fragments(const Tile& tile, FragmentList& fragments, FragmentShader& shader);

SCORIA_TIER_END
