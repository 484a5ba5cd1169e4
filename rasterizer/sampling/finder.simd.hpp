// The short way from places to footprints, for a sampler with a linear filter and one address mode.
#pragma once

#include "rasterizer/sampling/position.simd.hpp"
#include "rasterizer/sampling/probes.simd.hpp"

SCORIA_TIER_BEGIN

SCORIA_INLINE I32 layer_of(const Texture& texture, const TexelRequest& request) {
  const uint32_t layers = texture.levels[0].slices;
  return layers > 1 ? nearest_layer(request.coordinate[2], layers) : 0;
}

SCORIA_INLINE void apply_swizzles(const Texture& texture, TexelRequest* requests, uint32_t which) {
  if (!texture.prepared.swizzled) return;
  for (TexelRequest& request : Requests(requests, which)) {
    apply_swizzle(texture.prepared, request.texel);
  }
}

// The middle of each lane's footprint, and the line that its probes lie on.
struct ProbeLine {
  F32 centre[2];
  F32 step[2];
  I32 layer;
};

// Queues the footprints of one call. kBytes is the size of a texel, or zero for any.
template <Wrap kWrap, uint32_t kBytes>
class Finder {
 public:
  using Role = Footprint::Role;

  SCORIA_INLINE Finder(const Texture& texture, const Sampler& sampler, uint32_t operands,
                       FootprintQueue& queue)
      : texture_(texture),
        sampler_(sampler),
        has_edges_(kWrap == Wrap::kNextFace ||
                   (kWrap == Wrap::kClamp &&
                    sampler.address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)),
        texel_bytes_(kBytes != 0 ? kBytes : texture.levels[0].element_bytes),
        operands_(operands),
        queue_(queue) {}

  // For requests with no probes.
  SCORIA_INLINE void add_all(TexelRequest* requests, uint32_t which) {
    const CallLevels mips(texture_, sampler_, requests, which, operands_);
    const uint32_t blended = mips.blended;
    const auto layer_in = [&](const TexelRequest& request) { return layer_of(texture_, request); };
    const bool is_layered = texture_.levels[0].slices > 1;
    const bool on_one_plane =
        mips.is_shared && (!is_layered || is_same_in_all(requests, which, layer_in));
    const uint32_t layer = is_layered ? layer_in(requests[std::countr_zero(which)]).first() : 0;
    for (uint32_t step = 0; step < (blended != 0 ? 2 : 1); ++step) {
      const auto queue = [&](TexelRequest& request) -> Footprint& {
        const auto index = &request - requests;
        if ((blended >> index & 1) == 0) return queue_.add(request, Role::kWhole, 1.0F);
        const F32 weight = mips.each[index].next_weight;
        return step == 0 ? queue_.add(request, Role::kFirst, 1.0F - weight)
                         : queue_.add(request, Role::kNext, weight);
      };
      const Requests wanting(requests, step == 0 ? which : blended);
      magnified_ = true;
      if (on_one_plane) {
        const uint32_t level = std::min(mips.shared + step, texture_.level_count - 1);
        add_on_plane(wanting, plane_of_level(texture_, level, layer), queue);
        continue;
      }
      for (TexelRequest& request : wanting) {
        const I32 levels = mips.first_of(&request - requests);
        const Site site = {{F32(request.coordinate[0]), F32(request.coordinate[1])},
                           step == 0 ? Levels::of(levels) : next_levels(levels, texture_),
                           layer_in(request)};
        const Plane plane = find_plane(texture_, site.levels, site.layer);
        add(request, site, plane, queue(request));
      }
    }
  }

  // `lod` is still to be biased and clamped.
  SCORIA_INLINE MipLevels levels_at(F32 lod, const TexelRequest& request) const {
    if (!has_mipmaps(texture_, sampler_)) return {0, 0.0F};
    return levels_for(lod, texture_, sampler_, request, operands_);
  }

  // Lanes with one probe get the same bits as from the other ways.
  template <bool kHasProbes>
  SCORIA_INLINE void along_line(TexelRequest& request, const ProbeLine& line, const MipLevels& mip,
                                Probes probes) {
    const uint32_t levels = (to_bits(mip.next_weight > 0.0F) & request.mask) != 0 ? 2 : 1;
    Role role = kHasProbes || levels > 1 ? Role::kFirst : Role::kWhole;
    for (uint32_t level = 0; level < levels; ++level, role = Role::kNext) {
      Site site = {{line.centre[0], line.centre[1]},
                   level == 0 ? Levels::of(mip.first) : next_levels(mip.first, texture_),
                   line.layer};
      const Plane plane = find_plane(texture_, site.levels, line.layer);
      const F32 weight = level == 0 ? 1.0F - mip.next_weight : mip.next_weight;
      if constexpr (!kHasProbes) {
        add(request, site, plane, queue_.add(request, role, weight));
        continue;
      }
      if (level != 0) probes = probes.on_next_level();
      for (float probe = 0;; ++probe, role = Role::kNext) {
        const F32 share = probes.share(probe) * weight;
        if (role == Role::kNext && (to_bits(share > 0.0F) & request.mask) == 0) break;
        SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
          F32& place = site.coordinate[axis];
          place = mul_add(line.step[axis], probes.position(probe), line.centre[axis]);
          if (kWrap == Wrap::kNextFace) place = clamp(place, 0.0F, 1.0F);
        }
        add(request, site, plane, queue_.add(request, role, share));
      }
    }
  }

 private:
  SCORIA_INLINE Lookup lookup_of(const TexelRequest& request) const {
    return {texture_, sampler_, request, operands_, request.mask, kAllLanes};
  }

  SCORIA_INLINE bool touches_edge(const Position<kWrap>& position) const {
    return has_edges_ && position.is_clamped();
  }

  // What follows from the plane is worked out once.
  template <class Queue>
  SCORIA_INLINE void add_on_plane(Requests requests, const Plane& plane, Queue queue) {
    bool one_to_one = texture_.prepared.in_cells;
    for (TexelRequest& request : requests) {
      Footprint& footprint = queue(request);
      const Position<kWrap> position(plane, request, operands_, F32(request.coordinate[0]),
                                     F32(request.coordinate[1]));
      one_to_one = one_to_one && position.maps_pixels_to_texels();
      if (!one_to_one || !position.describe_as_shifted_cell(footprint))
        describe(position, footprint);
      if (touches_edge(position)) mix_in_border(lookup_of(request), position.overhang(), footprint);
    }
  }

  SCORIA_INLINE void add(TexelRequest& request, const Site& site, const Plane& plane,
                         Footprint& footprint) {
    const Position<kWrap> position(plane, request, operands_, site.coordinate[0],
                                   site.coordinate[1]);
    if (kWrap == Wrap::kNextFace && touches_edge(position)) [[unlikely]] {
      return cross_seams(lookup_of(request), Site(site), position.overhang(), footprint);
    }
    describe(position, footprint);
    if (kWrap == Wrap::kClamp && touches_edge(position)) [[unlikely]] {
      mix_in_border(lookup_of(request), position.overhang(), footprint);
    }
  }

  SCORIA_INLINE void describe(const Position<kWrap>& position, Footprint& footprint) {
    if (!texture_.prepared.in_cells) [[unlikely]]
      return position.stage(texture_, footprint);
    position.describe(texel_bytes_, magnified_, footprint);
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const bool has_edges_;
  const uint32_t texel_bytes_;
  const uint32_t operands_;
  FootprintQueue& queue_;
  bool magnified_ = true;  // Until a request shows otherwise.
};

SCORIA_TIER_END
