// What one call of proceed() has found. Hits are noted in a few words, and written out in full only
// at the end, since most are replaced by nearer ones.
#pragma once

#include <vulkan/vulkan_core.h>

#include "rasterizer/rays/traversal/walk.simd.hpp"

SCORIA_TIER_BEGIN

SCORIA_INLINE void store_lanes(Register& target, U32 values, LaneMask lanes) {
  select(to_mask(lanes), values, U32(target)).store(target);
}

SCORIA_INLINE void store_lanes(Register& target, F32 values, LaneMask lanes) {
  store_lanes(target, values.as<uint32_t>(), lanes);
}

SCORIA_INLINE void store_pair(Register (&target)[2], uint32_t lane, uint64_t value) {
  target[0].u[lane] = static_cast<uint32_t>(value);
  target[1].u[lane] = static_cast<uint32_t>(value >> 32);
}

SCORIA_INLINE uint64_t load_pair(const Register (&source)[2], uint32_t lane) {
  return uint64_t{source[1].u[lane]} << 32 | source[0].u[lane];
}

SCORIA_INLINE LaneMask lanes_with(U32 words, uint32_t bits) {
  return to_bits((words & bits) != 0U);
}

// The lanes that have each of the flags.
struct FlaggedLanes {
  SCORIA_INLINE explicit FlaggedLanes(U32 flags)
      : opaque(lanes_with(flags, ray_flag::kOpaque)),
        no_opaque(lanes_with(flags, ray_flag::kNoOpaque)),
        end_at_first_hit(lanes_with(flags, ray_flag::kEndAtFirstHit)),
        cull_back_faces(lanes_with(flags, ray_flag::kCullBackFaces)),
        cull_front_faces(lanes_with(flags, ray_flag::kCullFrontFaces)),
        cull_opaque(lanes_with(flags, ray_flag::kCullOpaque)),
        cull_no_opaque(lanes_with(flags, ray_flag::kCullNoOpaque)),
        skip_triangles(lanes_with(flags, ray_flag::kSkipTriangles)),
        skip_boxes(lanes_with(flags, ray_flag::kSkipBoxes)) {}

  LaneMask seeing_opaque(const Instance& instance, PrimitiveName name) const {
    const bool is_opaque =
        (instance.flags & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR) != 0 ||
        (name.is_opaque() && (instance.flags & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR) == 0);
    return opaque | (is_opaque ? ~no_opaque : 0);
  }
  LaneMask culled_by_opacity(LaneMask see_opaque) const {
    return (see_opaque & cull_opaque) | (~see_opaque & cull_no_opaque);
  }
  LaneMask culled_by_facing(const Instance& instance, LaneMask see_front) const {
    if ((instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR) != 0) return 0;
    return (see_front & cull_front_faces) | (~see_front & cull_back_faces);
  }

  LaneMask opaque, no_opaque, end_at_first_hit, cull_back_faces, cull_front_faces, cull_opaque,
      cull_no_opaque, skip_triangles, skip_boxes;
};

// The candidates, or the committed hits.
class Findings {
 public:
  explicit Findings(RayHit& hit) : hit_(hit) {}

  RayHit& hit() const { return hit_; }
  LaneMask lanes() const { return lanes_; }

  struct Primitive {
    uint32_t instance;
    Child leaf;
    uint32_t index;  // In its leaf.
  };

  SCORIA_INLINE void note(LaneMask lanes, Primitive primitive, LaneMask see_front) {
    lanes_ |= lanes;
    see_front_ = (see_front_ & ~lanes) | (see_front & lanes);
    store_lanes(instances_, U32(primitive.instance << 3 | primitive.index), lanes);
    store_lanes(leaves_, U32(std::bit_cast<uint32_t>(primitive.leaf)), lanes);
  }

  SCORIA_INLINE void note_alone(uint32_t lane, Primitive primitive, LaneMask see_front) {
    lanes_ |= 1U << lane;
    see_front_ = (see_front_ & ~(1U << lane)) | (see_front & 1U << lane);
    instances_.u[lane] = primitive.instance << 3 | primitive.index;
    leaves_.u[lane] = std::bit_cast<uint32_t>(primitive.leaf);
  }

  // All but the distance and the attributes, which are in place.
  void write_out(const Ray& ray) const {
    constexpr int kFewestForVectors = 4;
    for (LaneMask left = lanes_; left != 0;) {
      const uint32_t lane = std::countr_zero(left);
      const auto same = [&](const Register& words) { return U32(words) == words.u[lane]; };
      const LaneMask alike = left & ~(see_front_ ^ -(see_front_ >> lane & 1)) &
                             to_bits(same(instances_) & same(leaves_) & same(ray.structure[0]) &
                                     same(ray.structure[1]));
      left ^= alike;
      if (std::popcount(alike) >= kFewestForVectors) {
        describe(ray, lane,
                 [&](Register& target, uint32_t value) { store_lanes(target, U32(value), alike); });
        continue;
      }
      for_each_bit(alike, [&](uint32_t i) {
        describe(ray, i, [i](Register& target, uint32_t value) { target.u[i] = value; });
      });
    }
  }

 private:
  template <class Set>
  SCORIA_INLINE void describe(const Ray& ray, uint32_t lane, Set set) const {
    const auto set_address = [&](Register(&target)[2], const void* address) {
      set(target[0], static_cast<uint32_t>(reinterpret_cast<uint64_t>(address)));
      set(target[1], static_cast<uint32_t>(reinterpret_cast<uint64_t>(address) >> 32));
    };
    const auto* top = reinterpret_cast<const Structure*>(load_pair(ray.structure, lane));
    const Instance& instance = top->instances()[instances_.u[lane] >> 3];
    const Structure& bottom = *instance.structure;
    const auto leaf = std::bit_cast<Child>(leaves_.u[lane]);
    PrimitiveName name;
    if (bottom.type == PrimitiveType::kTriangles) {
      const uint32_t index = instances_.u[lane] & 7;
      const TriangleLeaf triangles = bottom.triangles(leaf);
      name = triangles.name(index);
      set(hit_.type, kTriangleHit);
      set(hit_.kind, (see_front_ >> lane & 1) != 0 ? kFrontFaceKind : kBackFaceKind);
      set_address(hit_.corners, triangles.words + index);
      set(hit_.corner_stride, leaf.count() * sizeof(float));
    } else {
      name = bottom.boxes()[leaf.index()];
      set(hit_.type, kProceduralHit);
    }
    set(hit_.primitive, name.primitive);
    set(hit_.geometry, name.geometry());
    set(hit_.instance_index, instances_.u[lane] >> 3);
    set(hit_.custom_index, instance.custom_index);
    set(hit_.record_offset, instance.record_offset);
    set_address(hit_.transforms, &instance.transforms);
  }

  RayHit& hit_;
  LaneMask lanes_ = 0;
  LaneMask see_front_ = 0;
  Register instances_ = {};  // Times eight, plus the index in the leaf.
  Register leaves_ = {};
};

// The state of one batch in a call of proceed().
struct Search {
  explicit Search(RayQuery& query)
      : query(query),
        flagged(U32(query.ray.flags)),
        reach{query.ray.t_min, query.committed.t, 0},
        candidates(query.candidate),
        committed(query.committed) {}

  // Stops rays for a shader. They go on in the same instance, from `bottom_place`.
  void suspend(LaneMask lanes, uint64_t top_place, uint64_t bottom_place) {
    reach.stopped |= lanes;
    for_each_bit(lanes, [&](uint32_t lane) {
      store_pair(query.top_place, lane, top_place);
      store_pair(query.bottom_place, lane, bottom_place);
    });
  }

  RayQuery& query;
  const FlaggedLanes flagged;
  Reach reach;
  Findings candidates;
  Findings committed;
  Frame world;
  Frame lone_frame;  // Of the rays that are Loners now.
  LaneMask lone_lanes = 0;
};

SCORIA_TIER_END
