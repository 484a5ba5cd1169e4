// Takes rays of one octant down a tree: together while many go the same way, and then each alone
// against eight boxes at a time. A ray meets the same leaves in the same order either way.
#pragma once

#include "common/arithmetic.hpp"
#include "rasterizer/rays/traversal/frame.simd.hpp"
#include "rasterizer/rays/traversal/places.hpp"
#include "rasterizer/simd/octets.simd.hpp"

SCORIA_TIER_BEGIN

// What leaves change as rays hit them.
struct Reach {
  Register t_min;
  Register t_max;
  LaneMask stopped;
};

// Leaves has visit(leaf, places, lanes) and visit_alone(leaf, places, lane).
template <class Leaves>
class Walk {
 public:
  // Skips what lies before the place `from`.
  Walk(const Structure& tree, const Frame& frame, uint32_t octant, uint64_t from,
       const Reach& reach, Leaves& leaves)
      : nodes_(tree.nodes()),
        frame_(frame),
        reach_(reach),
        leaves_(leaves),
        from_(from),
        octant_(octant) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      near_planes_[axis] = (axis * 2 + (octant >> axis & 1)) * kNodeWidth;
      far_planes_[axis] = near_planes_[axis] ^ kNodeWidth;
    }
  }

  void run(LaneMask lanes) { enter(nodes_[0], {}, lanes); }

 private:
  // With fewer, testing a node's boxes one by one costs more than it saves.
  static constexpr int kFewestInPacket = 4;

  void enter(const Node& node, Places places, LaneMask lanes) {
    if (std::popcount(lanes) >= kFewestInPacket) return visit(node, places, lanes);
    for (; lanes != 0; lanes &= lanes - 1) visit_alone(node, places, std::countr_zero(lanes));
  }

  // Where rays enter and leave boxes; plane(offset) reads those of one side.
  template <class V, class Plane, class Read>
  SCORIA_INLINE std::pair<V, V> cross(Plane plane, Read read) const {
    V enters[3];
    V leaves[3];
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const V origin = read(frame_.origin[axis]);
      enters[axis] = (plane(near_planes_[axis]) - origin) * read(frame_.near_scale[axis]);
      leaves[axis] = (plane(far_planes_[axis]) - origin) * read(frame_.far_scale[axis]);
    }
    return {max(max(enters[0], enters[1]), max(enters[2], read(reach_.t_min))),
            min(min(leaves[0], leaves[1]), min(leaves[2], read(reach_.t_max)))};
  }

  static const float* planes_of(const Node& node) { return reinterpret_cast<const float*>(&node); }

  void visit(const Node& node, Places places, LaneMask lanes) {
    const uint32_t occupied = to_bits(F8::load(node.planes[0][0]) <= F8::load(node.planes[0][1]));
    for (uint32_t ranks = kRanksOfSlots[octant_][occupied] & places.parts_from(from_); ranks != 0;
         ranks &= ranks - 1) {
      const uint32_t rank = std::countr_zero(ranks);
      const uint32_t slot = rank ^ octant_;
      const auto [enters, leaves] =
          cross<F32>([&](uint32_t offset) { return F32(planes_of(node)[offset + slot]); },
                     [](const Register& values) { return F32(values); });
      const LaneMask entering = lanes & to_bits(enters <= leaves);
      if (entering == 0) continue;
      const Child child = node.children[slot];
      if (child.is_leaf()) {
        leaves_.visit(child, places.part(rank), entering);
      } else {
        enter(nodes_[child.index()], places.part(rank), entering);
      }
      lanes &= ~reach_.stopped;
      if (lanes == 0) return;
    }
  }

  void visit_alone(const Node& node, Places places, uint32_t lane) {
    const auto [enters, leaves] =
        cross<F8>([&](uint32_t offset) { return F8::load(planes_of(node) + offset); },
                  [lane](const Register& values) { return F8(values.f[lane]); });
    float entries[kNodeWidth];
    enters.store(entries);
    for (uint32_t ranks =
             kRanksOfSlots[octant_][to_bits(enters <= leaves)] & places.parts_from(from_);
         ranks != 0; ranks &= ranks - 1) {
      const uint32_t rank = std::countr_zero(ranks);
      const uint32_t slot = rank ^ octant_;
      if (entries[slot] > reach_.t_max.f[lane]) continue;
      const Child child = node.children[slot];
      if (child.is_leaf()) {
        leaves_.visit_alone(child, places.part(rank), lane);
      } else if (child.exists()) {
        visit_alone(nodes_[child.index()], places.part(rank), lane);
      }
      if ((reach_.stopped >> lane & 1) != 0) return;
    }
  }

  const Node* nodes_;
  const Frame& frame_;
  const Reach& reach_;
  Leaves& leaves_;
  uint64_t from_;
  uint32_t octant_;
  uint32_t near_planes_[3];
  uint32_t far_planes_[3];
};

SCORIA_TIER_END
