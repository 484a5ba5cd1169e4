// Runs the geometry shader, 16 invocations at a time, and assembles the strips that they emit.
#pragma once

#include <array>
#include <cstdint>

#include "rasterizer/binning/work.hpp"
#include "rasterizer/geometry/stages/mesh.hpp"

namespace scoria::raster {

class GeometryStage {
 public:
  // Runs the invocations from `first` on; those of a primitive are consecutive.
  void run(const QueuedDraw& draw, const Mesh& input, uint32_t first, GeometryBatch& batch);
  // What the last run emitted, in order. It lasts until the next call.
  Mesh& output(uint32_t stream);

 private:
  struct Emitted {
    uint16_t vertex;
    uint8_t stream;
    bool starts_strip;
  };
  struct Invocation {
    uint32_t count;
    uint32_t open_strips;  // A bit for each stream.
    Emitted emitted[kMaxGeometryOutputVertices];
  };

  // These are called from compiled code, which exceptions cannot cross, so they do not allocate.
  static void emit_vertex(GraphicsBatch* batch, LaneMask mask, uint32_t stream);
  static void end_primitive(GraphicsBatch* batch, LaneMask mask, uint32_t stream);

  const StageInfo* info_ = nullptr;
  bool provoking_last_ = false;
  uint32_t most_vertices_ = 0;
  uint32_t vertex_count_ = 0;
  uint32_t used_streams_ = 0;
  Register inputs_[6][slot::kCount];
  std::array<Invocation, kLanes> invocations_;
  VertexValues vertices_;
  Mesh mesh_;
};

}  // namespace scoria::raster
