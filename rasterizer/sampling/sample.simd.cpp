// The TexelRoutines that take a sampler: they choose faces, layers, levels and anisotropic probes.
#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/probes.simd.hpp"
#include "rasterizer/sampling/residency.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using namespace texel_operand;
using Role = Footprint::Role;

// Sums the filtered sites of an instruction, each with its share.
class Average {
 public:
  SCORIA_INLINE Average(FootprintQueue& queue, TexelRequest& request)
      : queue_(queue), request_(request) {}

  // Lanes in `outside` take the border instead.
  SCORIA_INLINE void add(const Lookup& lookup, const Site& site, Role role, F32 share,
                         LaneMask outside = 0) {
    Footprint& footprint = queue_.add(request_, role, share);
    find_footprint(lookup, site, footprint);
    if (outside != 0) {
      const Color border = border_color(Lookup(lookup));
      for (uint32_t c = 0; c < 4; ++c) {
        select(to_mask(outside), border[c], F32(footprint.settled[c])).store(footprint.settled[c]);
      }
      footprint.settled_lanes |= outside;
    }
  }

 private:
  FootprintQueue& queue_;
  TexelRequest& request_;
};

// The same, through the general filter, and for minimums and maximums too.
class Reduction {
 public:
  explicit Reduction(Register rgba[4]) : rgba_(rgba) {}

  [[gnu::noinline]] void add(const Lookup& lookup, const Site& site, Role role, const F32& share,
                             LaneMask outside = 0) {
    Register filtered[4];
    filter_any_plane(lookup, site, filtered);
    const Color border = outside != 0 ? border_color(lookup) : Color::load(filtered);
    const bool averages = lookup.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    for (uint32_t c = 0; c < 4; ++c) {
      const F32 value = select(to_mask(outside), border[c], F32(filtered[c]));
      if (role != Role::kNext) {
        (averages && role == Role::kFirst ? value * share : value).store(rgba_[c]);
        continue;
      }
      const F32 so_far(rgba_[c]);
      const F32 joined = averages ? mul_add(value, share, so_far)
                                  : reduce(lookup.sampler.reduction, so_far, value, 0.0F);
      select(share > 0.0F, joined, so_far).store(rgba_[c]);
    }
  }

 private:
  Register* rgba_;
};

// Finds the lanes that need a texel which has no memory.
class Absences {
 public:
  explicit Absences(LaneMask& lanes) : lanes_(lanes) {}

  [[gnu::noinline]] void add(const Lookup& lookup, const Site& site, Role, const F32& share,
                             LaneMask outside = 0) {
    lanes_ |= find_absent_in_plane(lookup, site, false) & to_bits(share > 0.0F) & ~outside;
  }

 private:
  LaneMask& lanes_;
};

// The views that a routine serves.
enum class Views { kPlanar, kAll };

// One image instruction. Everything inlines, so each routine keeps only what it can meet.
template <Views kViews>
class Sample {
 public:
  SCORIA_INLINE Sample(const Texture& texture, const Sampler& sampler, const TexelRequest& request,
                       uint32_t operands)
      : texture_(texture),
        sampler_(sampler),
        request_(request),
        lookup_{texture,
                sampler,
                request,
                operands,
                request.mask,
                lanes_if_linear(sampler.mag_filter),
                {sampler.address_modes[0], sampler.address_modes[1]}} {
    if (is_cube()) {
      place_on_cube();
    } else {
      place();
    }
  }

  // Before the sampler's clamp. Also sets the number of probes and the line that they lie on.
  SCORIA_INLINE F32 biased_lod() {
    const F32 lod = has(kLod) ? F32(request_.lod) : lod_from_gradients();
    return add_bias(lod, sampler_, request_, lookup_.operands);
  }

  SCORIA_INLINE F32 clamped(F32 lod) const {
    return clamp_lod(lod, sampler_, request_, lookup_.operands);
  }

  // Adds every site to the sum.
  template <class Sum>
  SCORIA_INLINE void filter(Sum sum) {
    const bool one_filter = sampler_.min_filter == sampler_.mag_filter;
    const bool one_level = !has_mipmaps(texture_, sampler_);
    if (kViews == Views::kPlanar && one_filter && one_level && !may_be_anisotropic()) {
      return sum.add(lookup_, site_, Role::kWhole, 1.0F);
    }

    const F32 lod = clamped(biased_lod());
    if (!one_filter) lookup_.linear ^= to_bits(lod > 0.0F);
    const MipLevels mip = choose_levels(lod, texture_, sampler_);
    const bool two_levels = is_wanted(mip.next_weight);
    const F32 centre[3] = {site_.coordinate[0], site_.coordinate[1], depth_};
    Role role = two_levels || probing_ || is_volume() ? Role::kFirst : Role::kWhole;
    for (uint32_t level = 0; level < (two_levels ? 2 : 1); ++level) {
      site_.levels = level == 0 ? Levels::of(mip.first) : next_levels(mip.first, texture_);
      const F32 weight = level == 0 ? 1.0F - mip.next_weight : mip.next_weight;
      const Probes probes = level != 0 && probing_ ? probes_.on_next_level() : probes_;
      for (int32_t probe = 0;; ++probe) {
        F32 share = weight;
        if (probing_) {
          share = probes.share(static_cast<float>(probe));
          if (!is_wanted(share)) break;
          share *= weight;
          move_to_probe(centre, probes.position(static_cast<float>(probe)));
        }
        if (is_volume()) {
          add_slices(sum, role, share, probing_ || two_levels);
        } else {
          sum.add(lookup_, site_, role, share);
        }
        role = Role::kNext;
        if (!probing_) break;
      }
    }
  }

  SCORIA_INLINE void gather(uint32_t channel, Register texels[4]) {
    lookup_.linear = kAllLanes;
    gather_plane(lookup_, site_, channel, texels);
  }

  SCORIA_INLINE LaneMask find_absent_in_gather() {
    lookup_.linear = kAllLanes;
    return find_absent_in_plane(lookup_, site_, true);
  }

 private:
  SCORIA_INLINE bool has(uint32_t operand) const { return (lookup_.operands & operand) != 0; }
  SCORIA_INLINE bool is_wanted(F32 share) const {
    return (to_bits(share > 0.0F) & lookup_.active) != 0;
  }
  SCORIA_INLINE bool is(VkImageViewType type) const {
    return kViews == Views::kAll && texture_.type == type;
  }
  SCORIA_INLINE bool is_line() const {
    return is(VK_IMAGE_VIEW_TYPE_1D) || is(VK_IMAGE_VIEW_TYPE_1D_ARRAY);
  }
  SCORIA_INLINE bool is_cube() const {
    return is(VK_IMAGE_VIEW_TYPE_CUBE) || is(VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
  }
  SCORIA_INLINE bool is_volume() const { return is(VK_IMAGE_VIEW_TYPE_3D); }
  SCORIA_INLINE bool may_be_anisotropic() const {
    return !has(kLod) && sampler_.max_anisotropy > 1 && !texture_.prepared.stored->is_integer();
  }

  SCORIA_INLINE void place() {
    const Register* given = request_.coordinate;
    site_.coordinate[0] = F32(given[0]);
    site_.coordinate[1] = is_line() ? 0.5F : F32(given[1]);
    if (is_line()) lookup_.address_modes[1] = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    if (is_volume()) {
      depth_ = F32(given[2]);
    } else if (const uint32_t layers = texture_.levels[0].slices; layers > 1) {
      site_.layer = nearest_layer(F32(given[is_line() ? 1 : 2]), layers);
    }
  }

  SCORIA_INLINE void place_on_cube() {
    const CubePlace place(texture_, request_);
    site_.coordinate[0] = place.u;
    site_.coordinate[1] = place.v;
    site_.layer = place.layer;
    if (sampler_.seamless_cube) {
      lookup_.address_modes[0] = kAddressNextFace;
      lookup_.address_modes[1] = kAddressNextFace;
    }
    if (has(kLod)) return;

    SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
      place.find_gradient(request_, has(kGradients), along, gradients_[along]);
    }
  }

  SCORIA_INLINE F32 given_gradient(uint32_t along, uint32_t axis) const {
    if (has(kGradients)) return F32(along == 0 ? request_.ddx[axis] : request_.ddy[axis]);
    const F32 coordinate(request_.coordinate[axis]);
    return along == 0 ? derivative_x(coordinate) : derivative_y(coordinate);
  }

  SCORIA_INLINE F32 gradient(uint32_t along, uint32_t axis) const {
    if ((axis == 1 && is_line()) || (axis == 2 && !is_volume())) return 0.0F;
    return is_cube() ? gradients_[along][axis % 2] : given_gradient(along, axis);
  }

  SCORIA_INLINE F32 squared_step(uint32_t along) const {
    const Surface& base = texture_.levels[0];
    const F32 du = gradient(along, 0) * static_cast<float>(base.width);
    const F32 dv = gradient(along, 1) * static_cast<float>(base.height);
    const F32 planar = mul_add(dv, dv, du * du);
    if (!is_volume()) return planar;
    const F32 dw = gradient(along, 2) * static_cast<float>(base.slices);
    return mul_add(dw, dw, planar);
  }

  SCORIA_INLINE F32 lod_from_gradients() {
    const SquaredSteps steps =
        kViews == Views::kPlanar && !has(kGradients)
            ? planar_steps(site_.coordinate[0], site_.coordinate[1], texture_.levels[0])
            : SquaredSteps{squared_step(0), squared_step(1)};
    if (!may_be_anisotropic() || (to_bits(is_long_and_thin(steps)) & lookup_.active) == 0) {
      return lod_of_squared_scale(max(steps.x, steps.y));
    }

    F32 lod;
    probing_ = true;
    probes_ = Probes::of(count_probes(steps, sampler_, lod));
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      probe_line_[axis] = select(steps.x > steps.y, gradient(0, axis), gradient(1, axis));
    }
    return lod;
  }

  SCORIA_INLINE void move_to_probe(const F32 centre[3], F32 position) {
    site_.coordinate[0] = moved(centre[0], probe_line_[0], position);
    site_.coordinate[1] = moved(centre[1], probe_line_[1], position);
    if (is_volume()) depth_ = moved(centre[2], probe_line_[2], position);
  }

  SCORIA_INLINE F32 moved(F32 centre, F32 line, F32 position) const {
    const F32 place = mul_add(line, position, centre);
    return select(probes_.are_several(), is_cube() ? clamp(place, 0.0F, 1.0F) : place, centre);
  }

  // A volume's sites are on the two slices around the place.
  template <class Sum>
  SCORIA_INLINE void add_slices(Sum& sum, Role role, F32 share, bool among_others) {
    const U32 slices =
        shift_right(U32(texture_.levels[0].slices), site_.levels.each.as<uint32_t>());
    const F32 size = to_float(max(slices, 1U).as<int32_t>());
    const VkSamplerAddressMode mode = sampler_.address_modes[2];
    const Span span = find_span(sampler_.unnormalized ? depth_ : near_zero(mode, depth_) * size,
                                to_mask(lookup_.linear));
    const F32 second_weight = select(span.texel[1] > span.texel[0], span.second_weight, 0.0F);
    const uint32_t count = is_wanted(second_weight) ? 2 : 1;
    if (count == 1 && !among_others) role = Role::kWhole;

    for (uint32_t i = 0; i < count; ++i, role = Role::kNext) {
      F32 slice = i == 0 ? span.texel[0] : span.texel[1];
      if (has(kOffset)) slice += to_float(I32(request_.offset[2]));
      site_.layer = wrap(mode, slice, size);
      sum.add(
          lookup_, site_, role, share * (i == 0 ? 1.0F - second_weight : second_weight),
          mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ? to_bits(is_outside(slice, size)) : 0);
    }
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const TexelRequest& request_;
  Lookup lookup_;
  Site site_ = {{0.0F, 0.0F}, Levels::first(), 0};
  F32 depth_ = 0.0F;     // The third coordinate of a volume.
  F32 gradients_[2][2];  // On a cube's face, along x and along y.
  bool probing_ = false;
  Probes probes_;
  F32 probe_line_[3];
};

using GeneralSample = Sample<Views::kAll>;

template <Views kViews>
void average(const Texture* texture, const Sampler* sampler, TexelRequest* requests, uint32_t which,
             uint32_t operands) {
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  for (TexelRequest& request : Requests(requests, which)) {
    Sample<kViews>(*texture, *sampler, request, operands).filter(Average(queue, request));
  }
  queue.flush();
  for (TexelRequest& request : Requests(requests, which)) {
    apply_swizzle(texture->prepared, request.texel);
  }
}

LaneMask find_absent_lanes(const Texture& texture, const Sampler* sampler,
                           const TexelRequest& request, uint32_t operands) {
  if (texture.prepared.sparse == nullptr) return 0;
  if ((operands & kAsFetch) != 0) return find_absent_texels(texture, request, operands);
  const bool gathers = (operands & kAsGather) != 0;
  GeneralSample sample(texture, *sampler, request, operands | (gathers ? kLod : 0));
  if (gathers) return sample.find_absent_in_gather();
  LaneMask absent = 0;
  sample.filter(Absences(absent));
  return absent;
}

void find_absent(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                 uint32_t which, uint32_t operands) {
  for (TexelRequest& request : Requests(requests, which)) {
    select(to_mask(find_absent_lanes(*texture, sampler, request, operands)), U32(1), U32(0))
        .store(request.texel[0]);
  }
}

constexpr RoutineTable make_uniform_table(TexelRoutine general, TexelRoutine averaging) {
  return make_routine_table(general, averaging, averaging, averaging, averaging, averaging);
}

const RoutineTable& find_routines(const Texture& texture) {
  static constexpr RoutineTable kYcbcr = make_uniform_table(sample_ycbcr, sample_ycbcr);
  static constexpr RoutineTable kLine = make_uniform_table(sample_generally, sample_generally);
  static constexpr RoutineTable kPlanar = make_uniform_table(sample_generally, sample_planar);
  static constexpr RoutineTable kVolume =
      make_routine_table(sample_generally, sample_spatial, sample_repeating_volume,
                         sample_clamped_volume, sample_spatial, sample_spatial);
  static constexpr RoutineTable kCube = make_routine_table(
      sample_generally, sample_spatial, sample_cube, sample_cube, sample_cube, sample_spatial);
  if (texture.ycbcr.format != VK_FORMAT_UNDEFINED) return kYcbcr;
  switch (texture.type) {
    case VK_IMAGE_VIEW_TYPE_1D:
    case VK_IMAGE_VIEW_TYPE_1D_ARRAY: return kLine;
    case VK_IMAGE_VIEW_TYPE_2D:
    case VK_IMAGE_VIEW_TYPE_2D_ARRAY: {
      const RoutineTable* direct = find_direct_routines(texture);
      return direct != nullptr ? *direct : kPlanar;
    }
    case VK_IMAGE_VIEW_TYPE_3D: return kVolume;
    default: return kCube;
  }
}

}  // namespace

void sample_generally(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                      uint32_t which, uint32_t operands) {
  for (TexelRequest& request : Requests(requests, which)) {
    GeneralSample(*texture, *sampler, request, operands).filter(Reduction(request.texel));
    apply_swizzle(texture->prepared, request.texel);
  }
}

void sample_planar(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                   uint32_t which, uint32_t operands) {
  average<Views::kPlanar>(texture, sampler, requests, which, operands);
}

void sample_spatial(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  average<Views::kAll>(texture, sampler, requests, which, operands);
}

void gather_components(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                       uint32_t which, uint32_t operands) {
  const uint32_t source = texture->prepared.sources[operands >> kGatherComponentShift & 3];
  for (TexelRequest& request : Requests(requests, which)) {
    if (source < kSourceZero) {
      GeneralSample(*texture, *sampler, request, operands | kLod).gather(source, request.texel);
      continue;
    }
    const F32 constant = source == kSourceZero ? F32(0.0F) : one_of(*texture->prepared.stored);
    for (Register& texel : request.texel) constant.store(texel);
  }
}

void query_lod(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
               uint32_t which, uint32_t operands) {
  for (TexelRequest& request : Requests(requests, which)) {
    GeneralSample sample(*texture, *sampler, request, operands);
    const F32 lod = sample.biased_lod();
    const MipLevels levels = choose_levels(sample.clamped(lod), *texture, *sampler);
    (to_float(levels.first) + levels.next_weight).store(request.texel[0]);
    lod.store(request.texel[1]);
  }
}

void choose_sample_routines(Texture& texture) {
  texture.prepared.filter = find_footprint_filter(*texture.prepared.decoded);
  texture.sample_routines = find_routines(texture).data();
  texture.find_absent = find_absent;
}

SCORIA_TIER_END
