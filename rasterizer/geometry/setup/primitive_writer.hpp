// Takes shaded vertices and the primitives over them, and leaves Primitives in a thread's bins.
#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "rasterizer/binning/bins.hpp"
#include "rasterizer/geometry/kernels.hpp"
#include "rasterizer/geometry/setup/clipper.hpp"

namespace scoria::raster {

struct LineEnd;

class PrimitiveWriter {
 public:
  PrimitiveWriter(BlockPool& pool, Tier tier)
      : kernels_(geometry_kernels(tier)), bins_(pool), primitives_(pool), varyings_(pool) {}

  Bins& bins() { return bins_; }
  // Roughly the cycles that the tiles will spend on what was written.
  uint64_t tile_cost() const { return tile_cost_; }
  // Forgets what was written, once the tiles are drawn.
  void reset();

  void begin_job(const PassPlan& pass, uint32_t job);
  void write_clear(const QueuedClear& clear, uint32_t layer);
  void begin_draw(const QueuedDraw& draw, uint32_t view);

  // Replaces the vertices. They then come 16 at a time, from a stage's outputs.
  void begin_vertices(uint32_t count);
  void store_vertices(uint32_t first, const Register* outputs);
  // Primitives of one, two or three corners.
  void write(const PrimitiveList& list, uint32_t corners);

  // For triangle setup.
  const QueuedDraw& draw() const { return *draw_; }
  const ViewportPlan& viewport() const { return *viewport_; }
  void write_clipped_triangle(const uint32_t* corners, uint32_t id);

  // Room for consecutive primitives, which the caller fills and bins.
  struct Reservation {
    std::byte* memory;
    size_t primitive_bytes;
    const PrimitiveGroup* group;
    uint32_t first_tag;  // Lacks the shape and the facing.
    int32_t layer_base;
  };
  Reservation reserve(uint32_t count) {
    if (next_tag_ >= kLastTag) [[unlikely]]
      open_group();
    return {primitives_.allocate_streamed(primitive_bytes_ * count, alignof(Primitive)),
            primitive_bytes_, group_,
            std::exchange(next_tag_, next_tag_ + (count << tag::kOrderShift)), layer_base_};
  }
  void add_tile_cost(uint64_t cells) { tile_cost_ += cells * cell_cost_; }

 private:
  static constexpr uint32_t kLastTag = 1U << 31;

  // The primitive that is being clipped.
  struct Source {
    std::span<const uint32_t> corners;
    uint32_t id = 0;
    bool front_facing = true;
    double depth_bias = 0;
  };

  void open_group();
  // Its tag has the shape and the facing.
  void write_one(const Primitive& primitive);
  // Selects the primitive's layer and viewport; false if there is no such layer.
  bool select_destination(const uint32_t* corners, uint32_t corner_count);
  bool is_culled(const Source& source) const;
  ClipPolygon clip(const Source& source, Clipper::Sides sides) const;
  const Row* varyings_at(const Source& source, const ClipVertex& vertex);
  const Row* provoking_varyings(const Source& source) const;

  void write_triangles(const PrimitiveList& list);
  void write_lines(const PrimitiveList& list);
  void write_points(const PrimitiveList& list);
  void write_unfilled_triangle(Source source);
  void write_line(const Source& source, const ClipVertex& from, const ClipVertex& to);
  void write_point(const Source& source, const ClipVertex& centre);
  void write_rectangular_line(const Source& source, const LineEnd& a, const LineEnd& b);
  void write_bresenham_line(const Source& source, const LineEnd& a, const LineEnd& b);
  void write_outline(const Source& source, Primitive outline, const Box& bounds,
                     const LineEnd& origin, const LineEnd& end);

  GeometryKernels kernels_;
  Bins bins_;
  Arena primitives_;
  Arena varyings_;
  uint64_t tile_cost_ = 0;

  const PassPlan* pass_ = nullptr;
  const QueuedDraw* draw_ = nullptr;
  const ViewportPlan* viewport_ = nullptr;
  size_t primitive_bytes_ = sizeof(Primitive);
  uint64_t cell_cost_ = 0;

  PrimitiveGroup wanted_group_;
  const PrimitiveGroup* group_ = nullptr;
  uint64_t next_order_ = 0;
  uint32_t next_tag_ = kLastTag;  // At kLastTag, the next primitive opens a group.
  int32_t layer_base_ = 0;

  AlignedBytes vertex_memory_;
  ShadedVertices vertices_ = {};
  uint32_t stipple_counter_ = 0;
};

}  // namespace scoria::raster
