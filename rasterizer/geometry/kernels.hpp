// The parts of the front end that work on 16 vertices or triangles at a time.
#pragma once

#include <array>
#include <cstdint>

#include "common/abi/shader_abi.hpp"
#include "common/system/tier.hpp"
#include "rasterizer/binning/work.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"
#include "rasterizer/texels/codec.hpp"

namespace scoria::raster {

class PrimitiveWriter;

// A vertex attribute that the shader reads.
struct AttributeSource {
  const std::byte* data = nullptr;  // Null if even the first element is out of bounds.
  uint32_t last_element = 0;
  uint32_t last_near_element = 0;  // The last within kLaneReachBytes.
  uint32_t stride_bytes = 0;
  uint32_t divisor = 1;
  uint32_t first_slot = 0;
  uint32_t words = 0;  // The number of channels if they need no conversion, else zero.
  bool per_instance = false;
  Codec codec;
};

// A projected vertex is a row of x, y, depth and 1/w. Below the sub-pixels of x are these bits,
// and below those of y a bit for each negative clip or cull distance.
namespace outcode {
inline constexpr int32_t kBits = 8;
inline constexpr int32_t kOutsidePlanes = 0x3f;  // A bit for each side of the view volume.
inline constexpr int32_t kNeedsClipping = 0x40;
inline constexpr int32_t kDistances = 0xff;
}  // namespace outcode

// The outputs of the last stage before rasterization, by vertex.
struct ShadedVertices {
  Row* projected;
  Row* positions;
  Row* extras;     // Point size, layer and viewport, if the stage writes any of them.
  Row* distances;  // Two rows each, if the stage writes clip distances.
  const Row** varyings;
  const Row* flat_varyings;  // If not null, these stand for the provoking vertex's.
};

// Both arrays can be read in whole vectors of primitives.
struct PrimitiveList {
  const uint32_t* corners;
  const uint32_t* ids;
  uint32_t count;
  bool continues_strip = false;  // Whether the first line keeps the stipple counter.
};

struct GeometryKernels {
  // Fills the vertex shader's inputs for 16 vertices from `first` on.
  void (*fetch_attributes)(std::span<const AttributeSource> sources, const VertexBatch& vertices,
                           uint32_t first, uint32_t first_instance, Register* inputs);
  // Stores 16 vertices from `first` on, and their varyings at `varyings`.
  void (*store_vertices)(const QueuedDraw& draw, const Register* outputs,
                         const ShadedVertices& vertices, uint32_t first, Row* varyings);
  // Projects 16 vertices that were clipped, to the same bits as store_vertices gives.
  void (*project_clipped)(const ViewportPlan& viewport, const Row* positions, Row* projected);
  // Culls, sets up and bins triangles. Those that need clipping go back to the writer, in order.
  void (*set_up_triangles)(PrimitiveWriter& writer, const ShadedVertices& vertices,
                           const PrimitiveList& triangles);
};

SCORIA_DECLARE_PER_TIER(void fetch_attributes(std::span<const AttributeSource> sources,
                                              const VertexBatch& vertices, uint32_t first,
                                              uint32_t first_instance, Register* inputs))
SCORIA_DECLARE_PER_TIER(void store_vertices(const QueuedDraw& draw, const Register* outputs,
                                            const ShadedVertices& vertices, uint32_t first,
                                            Row* varyings))
SCORIA_DECLARE_PER_TIER(void project_clipped(const ViewportPlan& viewport, const Row* positions,
                                             Row* projected))
SCORIA_DECLARE_PER_TIER(void set_up_triangles(PrimitiveWriter& writer,
                                              const ShadedVertices& vertices,
                                              const PrimitiveList& triangles))

inline GeometryKernels geometry_kernels(Tier tier) {
  return {SCORIA_FOR_TIER(tier, fetch_attributes), SCORIA_FOR_TIER(tier, store_vertices),
          SCORIA_FOR_TIER(tier, project_clipped), SCORIA_FOR_TIER(tier, set_up_triangles)};
}

}  // namespace scoria::raster
