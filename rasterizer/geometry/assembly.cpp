#include "rasterizer/geometry/assembly.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace scoria::raster {
namespace {

// Calls visit(indices, readable) with the draw's indices, and how many of them the buffer holds.
template <class Visit>
auto with_indices(const Draw& draw, Visit visit) {
  const uint64_t first = std::min<uint64_t>(draw.first, draw.indices.count);
  const uint32_t readable = std::min<uint64_t>(draw.indices.count - first, draw.count);
  const std::byte* data = draw.indices.data;
  switch (draw.indices.index_bytes) {
    case 1: return visit(reinterpret_cast<const uint8_t*>(data) + first, readable);
    case 2: return visit(reinterpret_cast<const uint16_t*>(data) + first, readable);
    default: return visit(reinterpret_cast<const uint32_t*>(data) + first, readable);
  }
}

uint32_t find_run_end(const Draw& draw, const Topology& topology, uint32_t begin) {
  if (!topology.restart || draw.indices.index_bytes == 0) return draw.count;
  return with_indices(draw, [&]<class Index>(const Index* indices, uint32_t readable) {
    const uint32_t given = draw.state->assembly.restart_index;
    const uint32_t restart = given == ~0U ? std::numeric_limits<Index>::max() : given;
    for (uint32_t i = begin; i < readable; ++i) {
      if (indices[i] == restart) return i;
    }
    return draw.count;
  });
}

using Corners = std::array<uint32_t, 6>;

// See "Triangle Strips With Adjacency" in the specification.
Corners adjacent_strip_corners(uint32_t i, bool is_last, bool provoking_last) {
  const uint32_t v = 2 * i;
  const uint32_t behind = i == 0 ? 1 : v - 2;
  const uint32_t ahead = is_last ? v + 5 : v + 6;
  if (i % 2 == 0) return {v, behind, v + 2, ahead, v + 4, v + 3};
  if (provoking_last) return {v + 2, behind, v, v + 3, v + 4, ahead};
  return {v, v + 3, v + 4, ahead, v + 2, behind};
}

// Places in the run. The provoking vertex comes first or last, as the state says.
Corners corners_of(const Topology& topology, uint32_t i, bool is_last) {
  const uint32_t v = i * topology.step;
  const uint32_t odd = i % 2;
  const bool adjacency = topology.corners == topology.span;
  switch (topology.type) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
      return topology.provoking_last ? Corners{v + odd, v + 1 - odd, v + 2}
                                     : Corners{v, v + 1 + odd, v + 2 - odd};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      return topology.provoking_last ? Corners{0, v + 1, v + 2} : Corners{v + 1, v + 2, 0};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY:
      return adjacency ? Corners{v, v + 1, v + 2, v + 3} : Corners{v + 1, v + 2};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return {v, v + 2, v + 4};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: {
      const Corners all = adjacent_strip_corners(i, is_last, topology.provoking_last);
      return adjacency ? all : Corners{all[0], all[2], all[4]};
    }
    default: return {v, v + 1};
  }
}

void read_list(const Draw& draw, uint32_t begin, uint32_t count, uint32_t* out) {
  if (draw.indices.index_bytes == 0) return std::iota(out, out + count, begin);
  with_indices(draw, [&](const auto* indices, uint32_t readable) {
    const uint32_t present = std::min(count, readable - std::min(begin, readable));
    if (present != 0) std::copy_n(indices + begin, present, out);
    std::fill(out + present, out + count, 0);
  });
}

void replace_places_with_indices(const Draw& draw, uint32_t* places, uint32_t count) {
  if (draw.indices.index_bytes == 0) return;
  with_indices(draw, [&](const auto* indices, uint32_t readable) {
    for (uint32_t i = 0; i < count; ++i) places[i] = places[i] < readable ? indices[places[i]] : 0;
  });
}

}  // namespace

Topology Topology::of(const AssemblyState& state, bool keep_adjacency) {
  const auto make = [&](uint32_t span, uint32_t step, uint32_t corners) {
    return Topology{state.topology,
                    span,
                    step,
                    keep_adjacency ? span : corners,
                    state.primitive_restart,
                    state.provoking_vertex_last};
  };
  switch (state.topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return make(1, 1, 1);
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return make(2, 2, 2);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return make(2, 1, 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: return make(3, 3, 3);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return make(3, 1, 3);
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return make(4, 4, 2);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return make(4, 1, 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return make(6, 6, 3);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return make(6, 2, 3);
    default: {
      const uint32_t size = std::clamp(state.patch_vertices, 1U, kMaxPatchVertices);
      return make(size, size, size);
    }
  }
}

PrimitiveCursor::PrimitiveCursor(const Draw& draw, const Topology& topology)
    : run_end_(find_run_end(draw, topology, 0)) {}

uint32_t PrimitiveCursor::seek_run(const Draw& draw, const Topology& topology) {
  while (true) {
    const uint32_t left = topology.primitives_in(run_end_ - run_begin_) - in_run_;
    if (left != 0 || run_end_ == draw.count) return left;
    run_begin_ = run_end_ + 1;
    run_end_ = find_run_end(draw, topology, run_begin_);
    in_run_ = 0;
    ++restarts_;
  }
}

uint32_t PrimitiveCursor::advance(const Draw& draw, const Topology& topology, uint32_t most,
                                  uint32_t* indices) {
  uint32_t done = 0;
  for (uint32_t left; done < most && (left = seek_run(draw, topology)) != 0;) {
    const uint32_t count = std::min(left, most - done);
    if (indices != nullptr) {
      uint32_t* out = indices + done * topology.corners;
      if (topology.step == topology.span && topology.corners == topology.span) {
        read_list(draw, run_begin_ + in_run_ * topology.step, count * topology.corners, out);
      } else {
        for (uint32_t i = 0; i < count; ++i) {
          const Corners places = corners_of(topology, in_run_ + i, i + 1 == left);
          for (uint32_t k = 0; k < topology.corners; ++k) {
            out[i * topology.corners + k] = run_begin_ + places[k];
          }
        }
        replace_places_with_indices(draw, out, count * topology.corners);
      }
    }
    in_run_ += count;
    done += count;
  }
  primitive_id_ += done;
  return done;
}

void VertexBatch::assign(const Draw& draw, const Topology& topology, PrimitiveCursor& cursor,
                         uint32_t count, uint32_t instance) {
  const uint32_t corner_count = count * topology.corners;
  std::iota(primitive_ids, primitive_ids + count, cursor.primitive_id());
  primitive_count = cursor.advance(draw, topology, count, corners);

  if (draw.indices.index_bytes != 0) {
    merge_equal_indices(corner_count, static_cast<uint32_t>(draw.vertex_offset));
  } else if (topology.step < topology.span) {
    merge_equal_indices(corner_count, draw.first);
  } else {
    std::transform(corners, corners + corner_count, vertex_indices,
                   [first = draw.first](uint32_t place) { return first + place; });
    std::iota(corners, corners + corner_count, 0);
    vertex_count = corner_count;
  }
  instance_vertices_ = vertex_count;
  std::fill_n(instance_indices, vertex_count, instance);
}

void VertexBatch::repeat(const Topology& topology, uint32_t count, uint32_t instance) {
  std::transform(corners, corners + size_t{count} * topology.corners,
                 corners + size_t{primitive_count} * topology.corners,
                 [first = vertex_count](uint32_t vertex) { return first + vertex; });
  std::copy_n(primitive_ids, count, primitive_ids + primitive_count);
  std::copy_n(vertex_indices, instance_vertices_, vertex_indices + vertex_count);
  std::fill_n(instance_indices + vertex_count, instance_vertices_, instance);
  primitive_count += count;
  vertex_count += instance_vertices_;
}

// Turns the corners from indices into vertices of the batch.
void VertexBatch::merge_equal_indices(uint32_t count, uint32_t index_offset) {
  uint32_t least = std::numeric_limits<uint32_t>::max();
  uint32_t most = 0;
  for (uint32_t i = 0; i < count; ++i) {
    least = std::min(least, corners[i]);
    most = std::max(most, corners[i]);
  }
  if (most - least < count) {
    merge_by_marking(count, index_offset, least, most - least + 1);
  } else {
    merge_by_hashing(count, index_offset);
  }
}

// For indices in a narrow range. It keeps vertices in the order of their memory, and no step
// waits for the one before.
void VertexBatch::merge_by_marking(uint32_t count, uint32_t index_offset, uint32_t least,
                                   uint32_t range) {
  uint16_t places[kMaxCorners];
  std::fill_n(places, range, 0);
  for (uint32_t i = 0; i < count; ++i) places[corners[i] - least] = 1;
  if (std::reduce(places, places + range, uint16_t{0}) == range) {
    std::iota(vertex_indices, vertex_indices + range, least + index_offset);
    for (uint32_t i = 0; i < count; ++i) corners[i] -= least;
    vertex_count = range;
    return;
  }
  uint32_t next = 0;
  for (uint32_t i = 0; i < range; ++i) {
    vertex_indices[next] = least + i + index_offset;
    next += std::exchange(places[i], static_cast<uint16_t>(next));
  }
  for (uint32_t i = 0; i < count; ++i) corners[i] = places[corners[i] - least];
  vertex_count = next;
}

// Free of branches: whether an index repeats is as good as random to the predictor.
void VertexBatch::merge_by_hashing(uint32_t count, uint32_t index_offset) {
  if (next_serial_ > std::numeric_limits<int32_t>::max()) {
    seen_ = {};
    next_serial_ = 1;
  }
  const uint32_t first = next_serial_;
  uint32_t next = first;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t index = corners[i];
    Seen& seen = seen_[(index + (index >> kSeenBits) * 1777) % seen_.size()];
    const uint32_t known = seen.index == index ? seen.serial : 0;
    const uint32_t is_new = known < first ? 1 : 0;
    const uint32_t serial = known + ((next - known) & (0 - is_new));
    vertex_indices[next - first] = index + index_offset;
    seen = {index, serial};
    corners[i] = serial - first;
    next += is_new;
  }
  vertex_count = next - first;
  next_serial_ = next;
}

void VertexBatch::pad(const Topology& topology) {
  std::fill_n(vertex_indices + vertex_count, kLanes, vertex_indices[vertex_count - 1]);
  std::fill_n(instance_indices + vertex_count, kLanes, instance_indices[vertex_count - 1]);
  std::fill_n(corners + primitive_count * topology.corners, 3 * kLanes, 0);
}

}  // namespace scoria::raster
