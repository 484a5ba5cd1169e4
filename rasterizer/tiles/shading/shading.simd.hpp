// Shades listed fragments: packs them into full batches, runs the shader, and writes its results.
#pragma once

#include "common/abi/shader_abi.hpp"
#include "rasterizer/binning/work.hpp"
#include "rasterizer/tiles/output/blend.simd.hpp"
#include "rasterizer/tiles/shading/fragment_list.hpp"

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
  static constexpr uint32_t kQueueLength = kMaxBatches;

  void bind(const Tile& tile, const PrimitiveGroup& group);
  // Adds what was shaded since bind() to the draw's queries.
  void report();
  // Must come between tiles.
  void unbind() { viewport_ = nullptr; }

  // The colors may not be written until finish().
  void shade_cell(const ShadedLanes& lanes);
  void shade_quads(const ShadedLanes& lanes);
  void shade_pixels(const ShadedLanes& lanes);
  // The inside of a large primitive: kQueueLength fragments from `first` on, which have every
  // pixel of their cells. Only for a shader that takes_spans().
  void shade_span(const FragmentList& fragments, uint32_t first);
  // Only for such a shader too. Its inputs are interpolated later, beside those of other cells.
  SCORIA_INLINE void queue_cell(const Primitive& primitive, uint32_t cell, Coverage live) {
    const uint32_t index = queued_++;
    batches_[index].mask = lanes_of_any_sample(live);
    invocations_ += static_cast<uint64_t>(std::popcount(batches_[index].mask));
    queued_resources_[index] = resources_;
    queued_colors_[index] = {batches_[index].out, {.cell = cell}, live};
    cell_primitives_[cell_count_] = &primitive;
    cell_batches_[cell_count_++] = index;
    if (queued_ == kQueueLength) finish();
  }
  void finish();

  bool takes_spans() const { return queues_ && only_colors_follow_; }

 private:
  template <uint32_t kPrimitives>
  friend class Invocation;

  static void interpolate(GraphicsBatch* batch, uint32_t index, InterpolateAt at,
                          InterpolationRequest* request);
  void prepare(GraphicsBatch& batch, uint32_t viewport);
  void interpolate_cells();
  void fade_smooth_lines(GraphicsBatch& batch) const;
  Coverage coverage_after_shader(GraphicsBatch& batch, Coverage live) const;
  Coverage test_late(uint32_t index, Coverage live);

  const Tile* tile_ = nullptr;
  const DrawPlan* plan_ = nullptr;
  const ViewportPlan* viewport_ = nullptr;
  uint32_t layer_ = 0;
  const StageCode* code_ = nullptr;
  const StageResources* resources_ = nullptr;
  // Whether inputs are at the centre, and the shader need not see earlier batches' results.
  bool queues_ = false;
  bool only_colors_follow_ = false;
  uint32_t color_count_ = 0;
  ColorWriter colors_[kMaxColorAttachments];

  // For the interpolation callback.
  const ShadedLanes* lanes_ = nullptr;
  uint32_t sample_ = 0;

  uint64_t invocations_ = 0;
  uint64_t samples_passed_ = 0;
  AlignedBytes scratch_;
  Register covered_share_;  // Of smooth lines, whose batches are not queued.

  uint32_t queued_ = 0;
  const StageResources* queued_resources_[kQueueLength];
  ShadedColors queued_colors_[kQueueLength];
  Register queued_pixels_[kQueueLength];
  uint32_t cell_count_ = 0;  // Of those from queue_cell(), which have no inputs yet.
  const Primitive* cell_primitives_[kQueueLength];
  uint32_t cell_batches_[kQueueLength];
  struct {
    Register z[kMaxSamples];
    LaneMask front_facing;
  } queued_for_tests_[kQueueLength];
  GraphicsBatch batches_[kQueueLength];
};

// Shades the list in order, and empties it.
void shade_fragments(const Tile& tile, FragmentList& fragments, FragmentShader& shader);

SCORIA_TIER_END
