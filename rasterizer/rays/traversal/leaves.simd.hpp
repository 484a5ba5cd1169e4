// What rays do at the leaves of a bottom-level tree.
#pragma once

#include "rasterizer/rays/traversal/findings.simd.hpp"
#include "rasterizer/rays/traversal/triangles.simd.hpp"

SCORIA_TIER_BEGIN

// The instance that rays are in.
struct Inside {
  const Instance& instance;
  uint32_t index;
  uint64_t place;
};

class BoxLeaves {
 public:
  BoxLeaves(Search& search, Inside inside) : search_(search), inside_(inside) {}

  void visit(Child leaf, Places places, LaneMask lanes) {
    const PrimitiveName name = inside_.instance.structure->boxes()[leaf.index()];
    const LaneMask see_opaque = search_.flagged.seeing_opaque(inside_.instance, name);
    lanes &= ~search_.flagged.culled_by_opacity(see_opaque);
    search_.candidates.note(lanes, {inside_.index, leaf, 0}, 0);
    store_lanes(search_.query.candidate.t, F32(search_.reach.t_max), lanes);
    store_lanes(search_.query.candidate_is_opaque, select(to_mask(see_opaque), U32(1), U32(0)),
                lanes);
    search_.suspend(lanes, inside_.place, places.end());
  }
  void visit_alone(Child leaf, auto find_places, uint32_t lane) {
    visit(leaf, find_places(), 1U << lane);
  }

 private:
  Search& search_;
  Inside inside_;
};

class TriangleLeaves {
 public:
  TriangleLeaves(Search& search, Inside inside, const Frame& frame, uint32_t heading, uint64_t from)
      : search_(search),
        inside_(inside),
        tree_(*inside.instance.structure),
        frame_(frame),
        axes_(axes_of(heading)),
        from_(from),
        flips_((inside.instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR) != 0
                   ? ~0U
                   : 0) {}

  void visit(Child leaf, Places places, LaneMask lanes) {
    if (static_cast<uint32_t>(std::popcount(lanes)) <= leaf.count()) {
      return for_each_bit(
          lanes, [&](uint32_t lane) { visit_alone(leaf, [places] { return places; }, lane); });
    }
    const TriangleLeaf triangles = tree_.triangles(leaf);
    const F32 origin[] = {F32(frame_.origin[axes_[0]]), F32(frame_.origin[axes_[1]]),
                          F32(frame_.origin[axes_[2]])};
    const F32 shear[] = {F32(frame_.shear[0]), F32(frame_.shear[1]), F32(frame_.shear[2])};
    Reach& reach = search_.reach;
    for (uint32_t left = unvisited(leaf, places); left != 0; left &= left - 1) {
      const uint32_t i = std::countr_zero(left);
      const auto corner = [&](uint32_t k, uint32_t axis) {
        return F32(triangles.coordinates(k, axes_[axis])[i]);
      };
      const TriangleTest<F32> test(origin, shear, corner, lanes & ~reach.stopped);
      if (test.inside() == 0) continue;
      const auto hits = test.hits(shear[2]);
      const LaneMask in_reach = to_bits((F32(reach.t_min) < hits.t) & (hits.t < F32(reach.t_max)));
      const LaneMask see_front = hits.front_faces ^ flips_;
      const Verdicts verdicts = judge(triangles.name(i), test.inside() & in_reach, see_front);
      const auto keep = [&](Findings& findings, LaneMask which) {
        findings.note(which, {inside_.index, leaf, i}, see_front);
        store_lanes(findings.hit().t, hits.t, which);
        store_lanes(findings.hit().attributes[0], hits.u, which);
        store_lanes(findings.hit().attributes[1], hits.v, which);
      };
      if (verdicts.opaque != 0) {
        keep(search_.committed, verdicts.opaque);
        store_lanes(reach.t_max, hits.t, verdicts.opaque);
      }
      if (verdicts.undecided != 0) keep(search_.candidates, verdicts.undecided);
      stop_rays(verdicts, places.part(i));
    }
  }

  [[gnu::noinline]] void visit_alone(Child leaf, auto find_places, uint32_t lane) {
    const TriangleLeaf triangles = tree_.triangles(leaf);
    const F8 origin[] = {frame_.origin[axes_[0]].f[lane], frame_.origin[axes_[1]].f[lane],
                         frame_.origin[axes_[2]].f[lane]};
    const F8 shear[] = {frame_.shear[0].f[lane], frame_.shear[1].f[lane], frame_.shear[2].f[lane]};
    const auto corner = [&](uint32_t k, uint32_t axis) {
      return F8::load(triangles.coordinates(k, axes_[axis]));
    };
    const TriangleTest<F8> test(origin, shear, corner,
                                unvisited(leaf, from_ != 0 ? find_places() : Places()));
    if (test.inside() == 0) return;

    const auto hits = test.hits(shear[2]);
    float t[kNodeWidth];
    float u[kNodeWidth];
    float v[kNodeWidth];
    hits.t.store(t);
    hits.u.store(u);
    hits.v.store(v);
    Reach& reach = search_.reach;
    for (uint32_t left = test.inside(); left != 0; left &= left - 1) {
      const uint32_t i = std::countr_zero(left);
      if (!(reach.t_min.f[lane] < t[i] && t[i] < reach.t_max.f[lane])) continue;
      const LaneMask see_front = -(hits.front_faces >> i & 1) ^ flips_;
      const Verdicts verdicts = judge(triangles.name(i), 1U << lane, see_front);
      if ((verdicts.opaque | verdicts.undecided) == 0) continue;
      if (verdicts.opaque != 0) reach.t_max.f[lane] = t[i];
      Findings& findings = verdicts.opaque != 0 ? search_.committed : search_.candidates;
      findings.note_alone(lane, {inside_.index, leaf, i}, see_front);
      findings.hit().t.f[lane] = t[i];
      findings.hit().attributes[0].f[lane] = u[i];
      findings.hit().attributes[1].f[lane] = v[i];
      stop_rays(verdicts, verdicts.undecided != 0 ? find_places().part(i) : Places());
      if ((reach.stopped >> lane & 1) != 0) return;
    }
  }

 private:
  struct Verdicts {
    LaneMask opaque;
    LaneMask undecided;
  };

  uint32_t unvisited(Child leaf, Places places) const {
    return ((1U << leaf.count()) - 1) & places.parts_from(from_);
  }

  SCORIA_INLINE Verdicts judge(PrimitiveName name, LaneMask lanes, LaneMask see_front) const {
    const FlaggedLanes& flagged = search_.flagged;
    const LaneMask see_opaque = flagged.seeing_opaque(inside_.instance, name);
    lanes &= ~(flagged.culled_by_opacity(see_opaque) |
               flagged.culled_by_facing(inside_.instance, see_front));
    return {lanes & see_opaque, lanes & ~see_opaque};
  }

  SCORIA_INLINE void stop_rays(Verdicts verdicts, Places triangle) {
    search_.reach.stopped |= verdicts.opaque & search_.flagged.end_at_first_hit;
    if (verdicts.undecided != 0) search_.suspend(verdicts.undecided, inside_.place, triangle.end());
  }

  Search& search_;
  Inside inside_;
  const Structure& tree_;
  const Frame& frame_;
  std::array<uint32_t, 3> axes_;
  uint64_t from_;
  LaneMask flips_;
};

SCORIA_TIER_END
