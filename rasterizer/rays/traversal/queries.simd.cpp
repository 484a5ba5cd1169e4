#include "rasterizer/rays/traversal/queries.hpp"

#include <utility>

#include "rasterizer/rays/traversal/loners.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

SCORIA_INLINE LaneMask lanes_like(const Register& values, uint32_t lane) {
  return to_bits(U32(values) == values.u[lane]);
}

SCORIA_INLINE LaneMask lanes_like(const Register (&pairs)[2], uint32_t lane) {
  return to_bits((U32(pairs[0]) == pairs[0].u[lane]) & (U32(pairs[1]) == pairs[1].u[lane]));
}

SCORIA_INLINE Point point_of(const Register (&values)[3]) {
  return {F32(values[0]), F32(values[1]), F32(values[2])};
}

constexpr uint32_t kFewestNodesForLoners = 32;

// The leaves of a top-level tree.
class InstanceLeaves {
 public:
  InstanceLeaves(Search& search, Loners& loners, const Structure& top, uint64_t top_from,
                 uint64_t bottom_from)
      : search_(search),
        loners_(loners),
        top_(top),
        top_from_(top_from),
        bottom_from_(bottom_from) {}

  void visit(Child leaf, Places places, LaneMask lanes) {
    const Inside inside = {top_.instances()[leaf.index()], leaf.index(), places.first};
    const Structure* bottom = inside.instance.structure;
    if (bottom == nullptr || bottom->primitive_count == 0 ||
        bottom->type == PrimitiveType::kInstances) {
      return;
    }
    const bool has_triangles = bottom->type == PrimitiveType::kTriangles;
    lanes &= lanes_with(U32(search_.query.ray.cull_mask), inside.instance.mask) &
             ~(has_triangles ? search_.flagged.skip_triangles : search_.flagged.skip_boxes);
    if (lanes == 0) return;
    move_rays_into(inside.instance);

    const uint64_t from = places.first == top_from_ ? bottom_from_ : 0;
    for (lanes &= frame_.valid; lanes != 0;) {
      const uint32_t first = std::countr_zero(lanes);
      const uint32_t heading = frame_.heading.u[first];
      const LaneMask packet = lanes & lanes_like(frame_.heading, first);
      lanes ^= packet;
      if (has_triangles && from == 0 && std::popcount(packet) < kFewestInPacket &&
          bottom->node_count >= kFewestNodesForLoners) {
        for_each_bit(packet, [&](uint32_t lane) { loners_.add(search_, lane, inside, frame_); });
        // They come back to the top-level tree afterwards, unless that has nothing more.
        search_.suspend(
            packet, top_.primitive_count == 1 ? uint64_t{RayQuery::kEnded} << 32 : places.end(), 0);
      } else if (has_triangles) {
        TriangleLeaves leaves(search_, inside, frame_, heading, from);
        Walk(*bottom, frame_, heading % 8, from, search_.reach, leaves).run(packet);
      } else {
        BoxLeaves leaves(search_, inside);
        Walk(*bottom, frame_, heading % 8, from, search_.reach, leaves).run(packet);
      }
    }
  }
  void visit_alone(Child leaf, auto find_places, uint32_t lane) {
    visit(leaf, find_places(), 1U << lane);
  }

 private:
  // All lanes move, since others are likely to come to the same instance next.
  void move_rays_into(const Instance& instance) {
    if (std::exchange(framed_, &instance) == &instance) return;
    const Point origin = point_of(search_.query.ray.origin);
    const Point direction = point_of(search_.query.ray.direction);
    Point moved_origin;
    Point moved_direction;
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      const float(&row)[4] = instance.transforms.world_to_object[axis];
      moved_origin[axis] = origin[0] * row[0] + origin[1] * row[1] + origin[2] * row[2] + row[3];
      moved_direction[axis] = direction[0] * row[0] + direction[1] * row[1] + direction[2] * row[2];
    }
    frame_.assign<true>(moved_origin, moved_direction);
  }

  Search& search_;
  Loners& loners_;
  const Structure& top_;
  uint64_t top_from_;
  uint64_t bottom_from_;
  const Instance* framed_ = nullptr;
  Frame frame_;
};

// For rays that have the same structure, and are at the same place in it.
void search_structure(Search& search, Loners& loners, LaneMask lanes) {
  const Frame& world = search.world;
  const RayQuery& query = search.query;
  const uint32_t first = std::countr_zero(lanes);
  const auto* top = reinterpret_cast<const Structure*>(load_pair(query.ray.structure, first));
  if (top == nullptr || top->instance_count() == 0) return;
  const uint64_t from = load_pair(query.top_place, first);
  InstanceLeaves leaves(search, loners, *top, from, load_pair(query.bottom_place, first));
  while (lanes != 0) {
    const uint32_t octant = world.heading.u[std::countr_zero(lanes)];
    const LaneMask packet = lanes & lanes_like(world.heading, std::countr_zero(lanes));
    lanes ^= packet;
    Walk(*top, world, octant, from, search.reach, leaves).run(packet);
  }
}

// Takes rays on until each has ended, has a candidate or is among the loners.
void advance(Search& search, Loners& loners, LaneMask lanes) {
  const RayQuery& query = search.query;
  for (lanes &= to_bits(U32(query.top_place[1]) != RayQuery::kEnded); lanes != 0;) {
    const uint32_t first = std::countr_zero(lanes);
    const LaneMask alike = lanes & lanes_like(query.ray.structure, first) &
                           lanes_like(query.top_place, first) &
                           lanes_like(query.bottom_place, first);
    lanes ^= alike;
    search_structure(search, loners, alike);
  }
}

LaneMask finish(const Search& search, LaneMask lanes) {
  RayQuery& query = search.query;
  const LaneMask ended = lanes & ~search.candidates.lanes();
  store_lanes(query.top_place[1], U32(RayQuery::kEnded), ended);
  store_lanes(query.candidate.type, U32(kNoHit), ended);
  search.committed.write_out(query.ray);
  search.candidates.write_out(query.ray);
  return search.candidates.lanes();
}

void serve_proceed(void*, const RayRequest* requests, uint32_t which) {
  LaneMask candidates[kMaxBatches];
  proceed(requests, which, candidates);
}

template <auto kFunction>
void serve(void*, const RayRequest* requests, uint32_t which) {
  for_each_bit(which, [&](uint32_t i) {
    kFunction(*reinterpret_cast<RayQuery*>(requests[i].words), requests[i].mask);
  });
}

}  // namespace

void start_query(RayQuery& query, LaneMask lanes) {
  static constexpr InstanceTransforms kNothing = {};
  const auto nothing = reinterpret_cast<uint64_t>(&kNothing);
  const Mask mask = to_mask(lanes);
  const auto set = [&](Register& target, U32 value) {
    (lanes == kAllLanes ? value : select(mask, value, U32(target))).store(target);
  };
  for (RayHit* hit : {&query.candidate, &query.committed}) {
    set(hit->type, kNoHit);
    set(hit->corner_stride, 0U);
    for (uint32_t half = 0; half < 2; ++half) {
      set(hit->transforms[half], static_cast<uint32_t>(nothing >> (half * 32)));
      set(hit->corners[half], static_cast<uint32_t>(nothing >> (half * 32)));
    }
  }
  set(query.committed.t, U32(query.ray.t_max));
  for (uint32_t half = 0; half < 2; ++half) {
    set(query.top_place[half], 0U);
    set(query.bottom_place[half], 0U);
  }
}

void proceed(const RayRequest* requests, uint32_t which, LaneMask* candidates) {
  std::optional<Search> searches[kMaxBatches];
  Loners loners;
  uint32_t waiting = 0;  // Batches that have loners.
  const auto settle = [&](uint32_t i) {
    if (searches[i]->lone_lanes != 0) {
      waiting |= 1U << i;
    } else {
      candidates[i] = finish(*searches[i], requests[i].mask);
    }
  };
  for_each_bit(which, [&](uint32_t i) {
    Search& search = searches[i].emplace(*reinterpret_cast<RayQuery*>(requests[i].words));
    const RayQuery& query = search.query;
    search.world.assign<false>(point_of(query.ray.origin), point_of(query.ray.direction));
    advance(search, loners,
            requests[i].mask & search.world.valid &
                to_bits(F32(query.ray.t_min) <= F32(query.committed.t)));
    settle(i);
  });
  while (waiting != 0) {
    loners.run();
    for_each_bit(std::exchange(waiting, 0), [&](uint32_t i) {
      Search& search = *searches[i];
      advance(search, loners, std::exchange(search.lone_lanes, 0) & ~search.reach.stopped);
      settle(i);
    });
  }
}

void commit_candidate(RayQuery& query, LaneMask lanes) {
  const F32 t(query.candidate.t);
  lanes &= to_bits((U32(query.candidate.type) != kNoHit) & (F32(query.ray.t_min) <= t) &
                   (t <= F32(query.committed.t)));
  const auto* from = reinterpret_cast<const Register*>(&query.candidate);
  auto* to = reinterpret_cast<Register*>(&query.committed);
  for (uint32_t i = 0; i < kRegistersIn<RayHit>; ++i) store_lanes(to[i], U32(from[i]), lanes);
  store_lanes(query.top_place[1], U32(RayQuery::kEnded),
              lanes & lanes_with(U32(query.ray.flags), ray_flag::kEndAtFirstHit));
}

const RayRoutine* query_routines() {
  static constexpr RayRoutine kRoutines[] = {serve<start_query>, serve_proceed,
                                             serve<commit_candidate>};
  static_assert(std::size(kRoutines) == static_cast<size_t>(RayOp::kTrace));
  return kRoutines;
}

SCORIA_TIER_END
