// Input assembly: from indices and a topology to primitives over distinct vertices.
#pragma once

#include <array>
#include <cstdint>

#include "common/lanes.hpp"
#include "rasterizer/draw.hpp"

namespace scoria::raster {

struct Topology {
  VkPrimitiveTopology type = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  uint32_t span = 1;     // Indices that the first primitive of a run takes.
  uint32_t step = 1;     // Indices that each further one takes.
  uint32_t corners = 1;  // Vertices that it hands on.
  bool restart = false;
  bool provoking_last = false;

  uint32_t primitives_in(uint32_t indices) const {
    return indices < span ? 0 : (indices - span) / step + 1;
  }

  // Adjacent vertices are dropped unless a geometry shader wants them.
  static Topology of(const AssemblyState& state, bool keep_adjacency);
};

// A place in one instance of a draw. A run is the indices between two restarts.
class PrimitiveCursor {
 public:
  PrimitiveCursor() = default;
  PrimitiveCursor(const Draw& draw, const Topology& topology);

  // Passes over up to `most` primitives, and returns their number. Unless `indices` is null it
  // receives the index of each of their corners.
  uint32_t advance(const Draw& draw, const Topology& topology, uint32_t most, uint32_t* indices);

  uint32_t primitive_id() const { return primitive_id_; }
  uint32_t restarts() const { return restarts_; }
  bool at_run_start() const { return in_run_ == 0; }

  // How many primitives the current run has left; zero only at the end of the draw.
  uint32_t seek_run(const Draw& draw, const Topology& topology);

 private:
  uint32_t run_begin_ = 0;
  uint32_t run_end_ = 0;
  uint32_t in_run_ = 0;
  uint32_t primitive_id_ = 0;
  uint32_t restarts_ = 0;
};

// Primitives whose shared vertices are shaded once. It may span instances.
class VertexBatch {
 public:
  static constexpr uint32_t kMaxCorners = 3072;

  void clear() { vertex_count = primitive_count = 0; }
  // Takes the next `count` primitives of one instance, which must fit.
  void assign(const Draw& draw, const Topology& topology, PrimitiveCursor& cursor, uint32_t count,
              uint32_t instance);
  // Adds those same `count` primitives again, for another instance.
  void repeat(const Topology& topology, uint32_t count, uint32_t instance);
  // Repeats the last vertex and the last primitive, so that whole vectors can be read.
  void pad(const Topology& topology);

  uint32_t vertex_count = 0;
  uint32_t primitive_count = 0;
  alignas(64) uint32_t vertex_indices[kMaxCorners + kLanes];
  alignas(64) uint32_t instance_indices[kMaxCorners + kLanes];
  uint32_t corners[kMaxCorners + 3 * kLanes];  // Each is a vertex of this batch.
  uint32_t primitive_ids[kMaxCorners + kLanes];

 private:
  // A direct-mapped cache. Serial numbers keep rising, so it never needs clearing.
  struct Seen {
    uint32_t index = 0;
    uint32_t serial = 0;
  };
  static constexpr uint32_t kSeenBits = 12;

  void merge_equal_indices(uint32_t count, uint32_t index_offset);
  void merge_by_marking(uint32_t count, uint32_t index_offset, uint32_t least, uint32_t range);
  void merge_by_hashing(uint32_t count, uint32_t index_offset);

  uint32_t instance_vertices_ = 0;
  uint32_t next_serial_ = 1;
  std::array<Seen, 1 << kSeenBits> seen_;
};

}  // namespace scoria::raster
