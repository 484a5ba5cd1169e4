// Takes rays of one octant down a tree: together while many go the same way, and then each alone
// against eight boxes at a time. A ray meets the same leaves in the same order either way.
#pragma once

#include "common/arithmetic.hpp"
#include "rasterizer/rays/traversal/beam.simd.hpp"
#include "rasterizer/rays/traversal/places.hpp"
#include "rasterizer/rays/traversal/tree_view.simd.hpp"

SCORIA_TIER_BEGIN

// With fewer, testing a node's boxes one by one costs more than it saves.
inline constexpr int kFewestInPacket = 5;

// Leaves has visit(leaf, places, lanes), and visit_alone(leaf, find_places, lane).
template <class Leaves>
class Walk {
 public:
  // Skips what lies before the place `from`.
  Walk(const Structure& tree, const Frame& frame, uint32_t octant, uint64_t from,
       const Reach& reach, Leaves& leaves)
      : tree_(tree, octant),
        frame_(frame),
        reach_(reach),
        leaves_(leaves),
        from_(from),
        has_beam_(tree.node_count > 1) {}

  void run(LaneMask lanes) {
    if (has_beam_ && std::popcount(lanes) >= kFewestInPacket)
      beam_.assign(frame_, tree_.octant(), reach_.t_max, lanes);
    enter(tree_.node(Child::node(0)), {}, lanes);
  }

 private:
  void enter(const Node& node, Places places, LaneMask lanes) {
    if (std::popcount(lanes) >= kFewestInPacket) return visit(node, places, lanes);
    for (; lanes != 0; lanes &= lanes - 1) visit_alone(node, places, std::countr_zero(lanes));
  }

  SCORIA_INLINE uint32_t ranks_to_visit(const Node& node, uint32_t slots, Places places) const {
    if (has_beam_) for_each_bit(slots, [&](uint32_t slot) { tree_.prefetch(node.children[slot]); });
    return kRanksOfSlots[tree_.octant()][slots] & places.parts_from(from_);
  }

  void visit(const Node& node, Places places, LaneMask lanes) {
    const uint32_t reached =
        has_beam_
            ? beam_.reaches([&](uint32_t axis) { return F8::load(tree_.near_planes(node, axis)); },
                            [&](uint32_t axis) { return F8::load(tree_.far_planes(node, axis)); })
            : to_bits(F8::load(node.planes[0][0]) <= F8::load(node.planes[0][1]));
    for (uint32_t ranks = ranks_to_visit(node, reached, places); ranks != 0; ranks &= ranks - 1) {
      const uint32_t rank = std::countr_zero(ranks);
      const uint32_t slot = rank ^ tree_.octant();
      const LaneMask entering = lanes & tree_.enter_together(node, slot, frame_, reach_);
      if (entering == 0) continue;
      const Child child = node.children[slot];
      if (child.is_leaf()) {
        leaves_.visit(child, places.part(rank), entering);
      } else if (child.exists()) {
        enter(tree_.node(child), places.part(rank), entering);
      }
      lanes &= ~reach_.stopped;
      if (lanes == 0) return;
    }
  }

  void visit_alone(const Node& node, Places places, uint32_t lane) {
    float entries[kNodeWidth];
    const uint32_t entered = tree_.enter_alone(node, frame_, reach_, lane, entries);
    for (uint32_t ranks = ranks_to_visit(node, entered, places); ranks != 0; ranks &= ranks - 1) {
      const uint32_t rank = std::countr_zero(ranks);
      const uint32_t slot = rank ^ tree_.octant();
      if (entries[slot] > reach_.t_max.f[lane]) continue;
      const Child child = node.children[slot];
      if (child.is_leaf()) {
        leaves_.visit_alone(child, [part = places.part(rank)] { return part; }, lane);
      } else if (child.exists()) {
        visit_alone(tree_.node(child), places.part(rank), lane);
      }
      if ((reach_.stopped >> lane & 1) != 0) return;
    }
  }

  const TreeView tree_;
  const Frame& frame_;
  const Reach& reach_;
  Leaves& leaves_;
  const uint64_t from_;
  const bool has_beam_;  // A single node is not worth one.
  Beam beam_;
};

SCORIA_TIER_END
