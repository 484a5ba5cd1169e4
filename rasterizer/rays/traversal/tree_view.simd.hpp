// A tree as rays of one octant see it, and the box test.
#pragma once

#include <utility>

#include "rasterizer/rays/structure.hpp"
#include "rasterizer/rays/traversal/frame.simd.hpp"
#include "rasterizer/simd/octets.simd.hpp"

SCORIA_TIER_BEGIN

// What leaves change as rays hit them.
struct Reach {
  Register t_min;
  Register t_max;
  LaneMask stopped;
};

class TreeView {
 public:
  TreeView() = default;
  SCORIA_INLINE TreeView(const Structure& tree, uint32_t octant)
      : starts_{reinterpret_cast<const std::byte*>(tree.nodes()),
                reinterpret_cast<const std::byte*>(&tree + 1)},
        strides_{sizeof(Node), Structure::record_bytes(tree.type)},
        octant_(octant) {
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      near_planes_[axis] = (axis * 2 + (octant >> axis & 1)) * kNodeWidth;
      far_planes_[axis] = near_planes_[axis] ^ kNodeWidth;
    }
  }

  uint32_t octant() const { return octant_; }
  const Node& node(Child child) const {
    return reinterpret_cast<const Node*>(starts_[0])[child.index()];
  }
  const float* near_planes(const Node& node, uint32_t axis) const {
    return reinterpret_cast<const float*>(&node) + near_planes_[axis];
  }
  const float* far_planes(const Node& node, uint32_t axis) const {
    return reinterpret_cast<const float*>(&node) + far_planes_[axis];
  }

  SCORIA_INLINE void prefetch(Child child) const {
    const size_t kind = child.is_leaf() ? 1 : 0;
    const std::byte* start = starts_[kind] + child.index() * strides_[kind];
    for (size_t offset = 0; offset < 256; offset += 64) __builtin_prefetch(start + offset);
  }

  // The rays that enter one child.
  SCORIA_INLINE LaneMask enter_together(const Node& node, uint32_t slot, const Frame& frame,
                                        const Reach& reach) const {
    const auto [enters, leaves] = cross<F32>(
        node, frame, reach, [slot](const float* planes) { return F32(planes[slot]); },
        [](const Register& values) { return F32(values); });
    return to_bits(enters <= leaves);
  }

  // The slots that one ray enters, and where.
  SCORIA_INLINE uint32_t enter_alone(const Node& node, const Frame& frame, const Reach& reach,
                                     uint32_t lane, float* entries) const {
    const auto [enters, leaves] = cross<F8>(
        node, frame, reach, [](const float* planes) { return F8::load(planes); },
        [lane](const Register& values) { return F8(values.f[lane]); });
    enters.store(entries);
    return to_bits(enters <= leaves);
  }

 private:
  template <class V, class Planes, class Read>
  SCORIA_INLINE std::pair<V, V> cross(const Node& node, const Frame& frame, const Reach& reach,
                                      Planes planes, Read read) const {
    V enters[3];
    V leaves[3];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      const V origin = read(frame.origin[axis]);
      enters[axis] = (planes(near_planes(node, axis)) - origin) * read(frame.near_scale[axis]);
      leaves[axis] = (planes(far_planes(node, axis)) - origin) * read(frame.far_scale[axis]);
    }
    return {max(max(enters[0], enters[1]), max(enters[2], read(reach.t_min))),
            min(min(leaves[0], leaves[1]), min(leaves[2], read(reach.t_max)))};
  }

  const std::byte* starts_[2];  // Of nodes and of records, as is the next.
  size_t strides_[2];
  uint32_t octant_;
  uint32_t near_planes_[3];
  uint32_t far_planes_[3];
};

SCORIA_TIER_END
