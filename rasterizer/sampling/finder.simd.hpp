// The short way from places to footprints, for a sampler with a linear filter and one address mode.
#pragma once

#include <cmath>

#include "rasterizer/sampling/position.simd.hpp"
#include "rasterizer/sampling/probes.simd.hpp"

SCORIA_TIER_BEGIN

SCORIA_INLINE void apply_swizzles(const Texture& texture, TexelRequest* requests, uint32_t which) {
  if (!texture.prepared.swizzled) return;
  for (TexelRequest& request : Requests(requests, which)) {
    apply_swizzle(texture.prepared, request.texel);
  }
}

// The layers of one call.
struct CallLayers {
  CallLayers() = default;

  // Of a 2D texture.
  SCORIA_INLINE CallLayers(const Texture& texture, const TexelRequest* requests, uint32_t which) {
    const uint32_t count = texture.levels[0].slices;
    if (count == 1) return;
    for_each_bit(which, [&](uint32_t i) {
      nearest_layer(F32(requests[i].coordinate[2]), count).store(each[i]);
    });
    find_shared(which);
  }

  SCORIA_INLINE void find_shared(uint32_t which) {
    shared = each[std::countr_zero(which)].u[0];
    is_shared = is_same_in_all(which, [&](uint32_t i) { return I32(each[i]); });
  }

  template <uint32_t kCount = kParts>
  SCORIA_INLINE I32 of(size_t request, Slice<kCount> slice = {}) const {
    return is_shared ? static_cast<int32_t>(shared) : slice.template load<int32_t>(each[request]);
  }

  bool is_shared = true;
  uint32_t shared = 0;
  Register each[kMaxBatches];
};

// One call of a routine, once its levels and layers are known. Texels beyond an edge come from the
// border or the next face.
struct Call {
  const Texture& texture;
  const Sampler& sampler;
  TexelRequest* requests;
  uint32_t operands;
  const CallLevels& levels;
  const CallLayers& layers;
};

// For a texture that is not in rows, and for places at an edge.
template <Wrap kWrap>
[[gnu::noinline]] void describe_slowly(const Call& call, uint32_t step, const Spot& spot,
                                       Footprint& footprint) {
  const TexelRequest& request = *footprint.request;
  const size_t index = &request - call.requests;
  const I32 first = call.levels.first_of(index);
  const Levels levels = step == 0 ? Levels::of(first) : next_levels(first, call.texture);
  const I32 layer = call.layers.of(index);
  const Grid<kWrap> grid(find_plane(call.texture, levels, layer), 1);
  const Lookup lookup = {call.texture,  call.sampler, request,
                         call.operands, request.mask, kAllLanes};
  const bool is_at_edge = has_edges(kWrap) && (to_bits(grid.is_clamped(spot)) & request.mask) != 0;
  if (kWrap == Wrap::kNextFace && is_at_edge) {
    const auto coordinate = [&](uint32_t axis) {
      return clamp((spot.along[axis] + kSubtexels / 2.0F) / grid.size[axis], 0.0F, 1.0F);
    };
    return cross_seams(lookup, {{coordinate(0), coordinate(1)}, levels, layer}, grid.overhang(spot),
                       footprint);
  }
  if (call.texture.prepared.order != TexelOrder::kRows) {
    describe_apart(call.texture, request.mask, grid.plane,
                   grid.find_corners(WholeSlice(), spot, footprint), footprint);
  }
  if (is_at_edge) mix_in_border(lookup, grid.overhang(spot), footprint);
}

// Queues the footprints of one call. places(i) gives the two coordinates of request i.
template <Wrap kWrap>
class Finder {
 public:
  using Role = Footprint::Role;

  SCORIA_INLINE Finder(const Call& call, FootprintQueue& queue)
      : call_(call),
        texture_(call.texture),
        texel_bytes_(texture_.levels[0].element_bytes),
        is_in_rows_(texture_.prepared.order == TexelOrder::kRows),
        has_offsets_(kWrap != Wrap::kNextFace && (call.operands & texel_operand::kOffset) != 0),
        queue_(queue) {}

  // For requests with no probes.
  template <class Places>
  SCORIA_INLINE void add_all(uint32_t which, Places places) {
    const CallLevels& mips = call_.levels;
    const uint32_t blended = mips.blended & which;
    for (uint32_t step = 0; step < (blended != 0 ? 2 : 1); ++step) {
      const auto queue = [&](uint32_t i) -> Footprint& {
        if ((blended >> i & 1) == 0) return queue_.add(call_.requests[i], Role::kWhole);
        const F32 weight(mips.each[i].next_weight);
        return step == 0 ? queue_.add(call_.requests[i], Role::kFirst, 1.0F - weight)
                         : queue_.add(call_.requests[i], Role::kNext, weight);
      };
      uint32_t left = step == 0 ? which : blended;
      if (!mips.is_shared || !call_.layers.is_shared) {
        for_each_bit(left, [&](uint32_t i) {
          make_levels_readable(i, step);
          add(step, places(i), queue(i), [&](auto slice) { return grid_of(slice, i, step); });
        });
        continue;
      }
      const uint32_t level = std::min(mips.shared + step, texture_.level_count - 1);
      const Grid<kWrap> grid(plane_of_level(texture_, level, call_.layers.shared), texel_bytes_);
      if (blended == 0 && may_map_one_to_one(grid, places(std::countr_zero(left)))) {
        left = add_squares(left, grid.plane, places);
      }
      for_each_bit(left, [&](uint32_t i) {
        add(step, places(i), queue(i), [&](auto) -> const Grid<kWrap>& { return grid; });
      });
    }
  }

  // Lanes with one probe get the same bits as from add_all().
  SCORIA_INLINE void add_probes(uint32_t index, const Register* centre, const ProbeLine& line) {
    TexelRequest& request = call_.requests[index];
    const bool is_blended = (call_.levels.blended >> index & 1) != 0;
    const F32 next_weight = is_blended ? F32(call_.levels.each[index].next_weight) : 0.0F;
    const Register* offsets = has_offsets_ ? request.offset : nullptr;
    Probes probes = Probes::of(F32(line.count));
    Role role = Role::kFirst;
    for (uint32_t step = 0; step < (is_blended ? 2 : 1); ++step) {
      make_levels_readable(index, step);
      const Grid<kWrap> grid = grid_of(WholeSlice(), index, step);
      const F32 weight = step == 0 ? 1.0F - next_weight : next_weight;
      if (step != 0) probes = probes.on_next_level();
      const Spot middle = grid.spot_of(WholeSlice(), F32(centre[0]), F32(centre[1]), offsets);
      const F32 lengths[2] = {F32(line.step[0]) * grid.size[0], F32(line.step[1]) * grid.size[1]};
      const auto spot_at = [&](F32 position) {
        Spot spot;
        SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
          F32& along = spot.along[axis];
          along = Grid<kWrap>::kIsLinear
                      ? mul_add(lengths[axis], position, middle.along[axis])
                      : mul_add(F32(line.step[axis]), position, F32(centre[axis]));
          constexpr float kHalf = kSubtexels / 2.0F;
          if (kWrap == Wrap::kNextFace) along = clamp(along, -kHalf, grid.size[axis] - kHalf);
        }
        return Grid<kWrap>::kIsLinear
                   ? spot
                   : grid.spot_of(WholeSlice(), spot.along[0], spot.along[1], offsets);
      };
      const F32 later_share = probes.each_share * weight;
      const F32 wanted = select(weight > 0.0F, probes.count, 1.0F);
      F32 share = probes.first_share() * weight;
      for (float probe = 0;;) {
        Footprint& footprint = queue_.add(request, std::exchange(role, Role::kNext), share);
        const Spot spot = spot_at(probes.position(probe));
        const I32 more = is_in_rows_ ? grid.describe(WholeSlice(), spot, footprint) : -1;
        if (any(more < 0)) finish(step, footprint, [&] { return spot; });
        const Mask goes_on = wanted > ++probe;
        if ((to_bits(goes_on) & request.mask) == 0) break;
        share = select(goes_on, later_share, 0.0F);
      }
    }
  }

 private:
  SCORIA_INLINE void make_levels_readable(uint32_t index, uint32_t step) const {
    if (texture_.prepared.decoded_image == nullptr) return;
    const I32 first = call_.levels.first_of(index);
    make_readable(texture_.prepared, step == 0 ? first : next_levels(first, texture_).each);
  }

  template <uint32_t kCount>
  SCORIA_INLINE Grid<kWrap> grid_of(Slice<kCount> slice, uint32_t index, uint32_t step) const {
    const CallLevels& mips = call_.levels;
    static constexpr Register kZeroes = {};
    const PreparedTexture::Level* table = texture_.prepared.levels + step;
    LevelLanes own(slice, mips.is_shared ? table + mips.shared : table,
                   mips.is_shared ? kZeroes : mips.each[index].first, mips.is_same_in_quads);
    if (texture_.levels[0].slices > 1) {
      own.first_layer.offset += call_.layers.of(index, slice) * own.slice_pitch.as<int32_t>();
    }
    return {own.first_layer, texel_bytes_};
  }

  template <uint32_t kCount>
  SCORIA_INLINE Spot spot_of(const Grid<kWrap>& grid, Slice<kCount> slice, const Register* place,
                             const TexelRequest& request) const {
    return grid.spot_of(slice, slice.floats(place[0]), slice.floats(place[1]),
                        has_offsets_ ? request.offset : nullptr);
  }

  template <class GridOf>
  SCORIA_INLINE void add(uint32_t step, const Register* place, Footprint& footprint,
                         GridOf grid_for) const {
    const TexelRequest& request = *footprint.request;
    if (is_in_rows_) [[likely]] {
      I32 more = 0;
      for_each_slice([&](Slice<1> slice) {
        const Grid<kWrap>& grid = grid_for(slice);
        more = more | grid.describe(slice, spot_of(grid, slice, place, request), footprint);
      });
      if (!any(more < 0)) [[likely]]
        return;
    }
    finish(step, footprint,
           [&] { return spot_of(grid_for(WholeSlice()), WholeSlice(), place, request); });
  }

  template <class FindSpot>
  SCORIA_INLINE void finish(uint32_t step, Footprint& footprint, FindSpot find_spot) const {
    if (repeats(kWrap) && is_in_rows_) [[likely]]
      return scatter_pairs(texel_bytes_, footprint);
    describe_slowly<kWrap>(call_, step, find_spot(), footprint);
  }

  SCORIA_INLINE bool may_map_one_to_one(const Grid<kWrap>& grid, const Register* place) const {
    const float step = (place[0].f[1] - place[0].f[0]) * grid.size[0].first();
    return kWrap != Wrap::kNextFace && is_in_rows_ && std::abs(step - kSubtexels) < 1;
  }

  // Gives the requests that are not squares.
  template <class Places>
  SCORIA_INLINE uint32_t add_squares(uint32_t which, const Plane& plane, Places places) {
    const Grid<kWrap> grid(plane, texel_bytes_);
    uint32_t others = 0;
    for_each_bit(which, [&](uint32_t i) {
      TexelRequest& request = call_.requests[i];
      const Spot spot = spot_of(grid, WholeSlice(), places(i), request);
      if (grid.describe_as_square(spot, texel_bytes_, queue_.add(request, Role::kWhole))) return;
      queue_.drop_last();
      others |= 1U << i;
    });
    return others;
  }

  const Call& call_;
  const Texture& texture_;
  const uint32_t texel_bytes_;
  const bool is_in_rows_;
  const bool has_offsets_;
  FootprintQueue& queue_;
};

SCORIA_TIER_END
