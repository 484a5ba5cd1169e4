// The TexelRoutines that take a sampler: they choose faces, layers and levels, and call a
// PlaneFilter for each.
#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/routines.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using namespace texel_operand;

constexpr VkSamplerReductionMode kAverage = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;

// Filters the first level of each lane, and for the lanes that want it, the next.
template <class Filter>
SCORIA_INLINE void filter_levels(Lookup& lookup, MipLevels levels, VkSamplerReductionMode reduction,
                                 Filter filter, Register rgba[4]) {
  Register level;
  levels.first.store(level);
  lookup.level = &level;
  filter(lookup, rgba);

  const Mask between = levels.next_weight > 0.0F;
  const LaneMask active = lookup.active;
  if ((to_bits(between) & active) != 0) {
    select(between, levels.first + 1, levels.first).store(level);
    lookup.active &= to_bits(between);
    Register next[4];
    filter(lookup, next);
    lookup.active = active;
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      const F32 first(rgba[c]);
      select(between, reduce(reduction, first, F32(next[c]), levels.next_weight), first)
          .store(rgba[c]);
    }
  }
  lookup.level = nullptr;
}

// An instruction with any operands, on a view of any type, with any sampler.
class Sample {
 public:
  Sample(const Texture& texture, const Sampler& sampler, const TexelRequest& request, LaneMask mask,
         uint32_t operands)
      : texture_(texture),
        sampler_(sampler),
        request_(request),
        lookup_{texture, sampler, request, operands, mask} {
    lookup_.address_modes[0] = sampler.address_modes[0];
    lookup_.address_modes[1] = sampler.address_modes[1];
    lookup_.coordinates = coordinates_;
    place();
  }

  // Before the sampler's clamp. Also sets the number of probes and the line that they lie on.
  F32 biased_lod() {
    const F32 lod = has(kLod) ? F32(request_.lod) : lod_from_gradients();
    return add_bias(lod, sampler_, request_, lookup_.operands);
  }

  F32 clamped(F32 lod) const { return clamp_lod(lod, sampler_, request_, lookup_.operands); }

  void filter(Register rgba[4]) {
    const F32 lod = clamped(biased_lod());
    const LaneMask minified = to_bits(lod > 0.0F);
    lookup_.linear = (minified & lanes_if_linear(sampler_.min_filter)) |
                     (~minified & lanes_if_linear(sampler_.mag_filter));
    const MipLevels levels = choose_levels(lod, texture_, sampler_);
    if ((to_bits(probes_ > 1.0F) & lookup_.active) == 0) return filter_probe(levels, rgba);
    filter_anisotropic(levels, rgba);
  }

  void gather(uint32_t channel, Register texels[4]) {
    lookup_.linear = kAllLanes;
    gather_plane(lookup_, channel, texels);
  }

 private:
  bool has(uint32_t operand) const { return (lookup_.operands & operand) != 0; }
  bool is_volume() const { return texture_.type == VK_IMAGE_VIEW_TYPE_3D; }
  bool is_cube() const {
    return texture_.type == VK_IMAGE_VIEW_TYPE_CUBE ||
           texture_.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  }

  void set_layer(I32 layer) {
    layer.store(layer_);
    lookup_.layer = &layer_;
  }

  void place() {
    const Register* given = request_.coordinate;
    const uint32_t layers = texture_.levels[0].slices;
    if (is_cube()) return place_on_cube();
    coordinates_[0] = given[0];
    if (texture_.type == VK_IMAGE_VIEW_TYPE_1D || texture_.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) {
      axes_ = 1;
      F32(0.5F).store(coordinates_[1]);
      lookup_.address_modes[1] = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
      if (layers > 1) set_layer(nearest_layer(given[1], layers));
      return;
    }
    coordinates_[1] = given[1];
    if (is_volume()) {
      axes_ = 3;
      coordinates_[2] = given[2];
    } else if (layers > 1) {
      set_layer(nearest_layer(given[2], layers));
    }
  }

  void place_on_cube() {
    const Register* given = request_.coordinate;
    const F32 direction[3] = {F32(given[0]), F32(given[1]), F32(given[2])};
    const CubeFace face(direction);
    const FaceVector on_face = face.to_face(direction);
    const F32 scale = 0.5F / on_face.major;
    clamp(mul_add(on_face.s, scale, 0.5F), 0.0F, 1.0F).store(coordinates_[0]);
    clamp(mul_add(on_face.t, scale, 0.5F), 0.0F, 1.0F).store(coordinates_[1]);
    const uint32_t cubes = texture_.levels[0].slices / 6;
    set_layer(cubes > 1 ? face.index() + nearest_layer(given[3], cubes) * 6 : face.index());
    if (sampler_.seamless_cube) {
      lookup_.address_modes[0] = kAddressNextFace;
      lookup_.address_modes[1] = kAddressNextFace;
    }
    if (has(kLod)) return;

    // The quotient rule, on s / major and t / major.
    for (uint32_t along = 0; along < 2; ++along) {
      const F32 step[3] = {given_gradient(along, 0), given_gradient(along, 1),
                           given_gradient(along, 2)};
      const FaceVector change = face.to_face(step);
      const F32 growth = change.major * (scale + scale);
      gradients_[along][0] = (change.s - on_face.s * growth) * scale;
      gradients_[along][1] = (change.t - on_face.t * growth) * scale;
    }
  }

  SCORIA_INLINE F32 given_gradient(uint32_t along, uint32_t axis) const {
    if (has(kGradients)) return F32(along == 0 ? request_.ddx[axis] : request_.ddy[axis]);
    const F32 coordinate(request_.coordinate[axis]);
    return along == 0 ? derivative_x(coordinate) : derivative_y(coordinate);
  }

  F32 lod_from_gradients() {
    const Surface& base = texture_.levels[0];
    const uint32_t sizes[3] = {base.width, base.height, base.slices};
    F32 squared[2] = {0.0F, 0.0F};
    SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
      for (uint32_t axis = 0; axis < axes_; ++axis) {
        if (!is_cube()) gradients_[along][axis] = given_gradient(along, axis);
        const F32 texels = gradients_[along][axis] * static_cast<float>(sizes[axis]);
        squared[along] = mul_add(texels, texels, squared[along]);
      }
    }
    const F32 longer = max(squared[0], squared[1]);
    if (sampler_.max_anisotropy <= 1 || texture_.prepared.stored->is_integer()) {
      return lod_of_squared_scale(longer);
    }

    // A footprint is never narrower than a texel, so magnification needs no probes.
    const F32 shorter = max(min(squared[0], squared[1]), 1.0F);
    const F32 ratio = clamp(sqrt(longer / shorter), 1.0F, sampler_.max_anisotropy);
    constexpr float kRatioWithoutProbe = 0.125F;
    probes_ = ceil(ratio - kRatioWithoutProbe);
    for (uint32_t axis = 0; axis < axes_; ++axis) {
      gradients_[0][axis] =
          select(squared[0] > squared[1], gradients_[0][axis], gradients_[1][axis]);
    }
    return lod_of_squared_scale(longer / (ratio * ratio));
  }

  // Spaces the probes evenly along the longer gradient.
  void filter_anisotropic(MipLevels levels, Register rgba[4]) {
    const Mask several = probes_ > 1.0F;
    const F32 spacing = 1.0F / probes_;
    F32 centre[3];
    for (uint32_t axis = 0; axis < axes_; ++axis) centre[axis] = F32(coordinates_[axis]);
    const LaneMask active = lookup_.active;
    Color total;
    for (int probe = 0;; ++probe) {
      const Mask wanted = probes_ > static_cast<float>(probe);
      lookup_.active = active & to_bits(wanted);
      if (lookup_.active == 0) break;
      const F32 position = mul_add(min(static_cast<float>(probe), probes_) + 0.5F, spacing, -0.5F);
      for (uint32_t axis = 0; axis < axes_; ++axis) {
        const F32 moved = mul_add(gradients_[0][axis], position, centre[axis]);
        select(several, is_cube() ? clamp(moved, 0.0F, 1.0F) : moved, centre[axis])
            .store(coordinates_[axis]);
      }
      filter_probe(levels, rgba);
      for (uint32_t c = 0; c < 4; ++c) {
        const F32 value(rgba[c]);
        if (probe == 0) {
          total[c] = value;
        } else if (sampler_.reduction == kAverage) {
          total[c] = select(wanted, total[c] + value, total[c]);
        } else {
          total[c] = select(wanted, reduce(sampler_.reduction, total[c], value, 0.0F), total[c]);
        }
      }
    }
    for (uint32_t c = 0; c < 4; ++c) {
      (sampler_.reduction == kAverage ? select(several, total[c] / probes_, total[c]) : total[c])
          .store(rgba[c]);
    }
  }

  void filter_probe(MipLevels levels, Register rgba[4]) {
    const auto filter = [this](Lookup&, Register result[4]) {
      is_volume() ? filter_volume(result) : filter_plane(result);
    };
    filter_levels(lookup_, levels, sampler_.reduction, filter, rgba);
  }

  void filter_plane(Register rgba[4]) const {
    const bool fast = sampler_.reduction == kAverage && !(axes_ == 1 && has(kOffset));
    (fast ? texture_.prepared.filter : filter_any_plane)(lookup_, rgba);
  }

  // A volume's texels are those of the two slices around the place.
  void filter_volume(Register rgba[4]) {
    const U32 base_depth = texture_.levels[0].slices;
    const F32 depth = to_float(max(shift_right(base_depth, U32(*lookup_.level)), 1U).as<int32_t>());
    const F32 w(coordinates_[2]);
    const Span span = find_span(sampler_.unnormalized ? w : w * depth, to_mask(lookup_.linear));
    const F32 offset = has(kOffset) ? to_float(I32(request_.offset[2])) : 0.0F;
    filter_slice(span.texel[0] + offset, depth, rgba);

    const Mask between = span.texel[1] > span.texel[0];
    if ((to_bits(between) & lookup_.active) == 0) return;
    Register next[4];
    filter_slice(span.texel[1] + offset, depth, next);
    for (uint32_t c = 0; c < 4; ++c) {
      const F32 first(rgba[c]);
      select(between, reduce(sampler_.reduction, first, F32(next[c]), span.second_weight), first)
          .store(rgba[c]);
    }
  }

  void filter_slice(F32 slice, F32 depth, Register rgba[4]) {
    const VkSamplerAddressMode mode = sampler_.address_modes[2];
    set_layer(wrap(mode, slice, depth));
    filter_plane(rgba);
    if (mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) return;
    const Color border = border_color(lookup_);
    for (uint32_t c = 0; c < 4; ++c) {
      select(is_outside(slice, depth), border[c], F32(rgba[c])).store(rgba[c]);
    }
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const TexelRequest& request_;
  Lookup lookup_;
  uint32_t axes_ = 2;
  Register coordinates_[3];  // For a cube, on its face.
  Register layer_;
  F32 gradients_[2][3];  // Of coordinates_, along x and along y.
  F32 probes_ = 1.0F;
};

void sample_any(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                LaneMask mask, uint32_t operands) {
  Sample(*texture, *sampler, *request, mask, operands).filter(request->texel);
  apply_swizzle(texture->prepared, request->texel);
}

// The common case: a 2D texture or array with a SamplerKind::kPlain sampler.
SCORIA_INLINE void sample_planar(const Texture& texture, const Sampler& sampler,
                                 TexelRequest& request, LaneMask mask, uint32_t operands) {
  Lookup lookup = {texture,
                   sampler,
                   request,
                   operands,
                   mask,
                   lanes_if_linear(sampler.mag_filter),
                   {sampler.address_modes[0], sampler.address_modes[1]},
                   request.coordinate};
  Register layer;
  if (texture.levels[0].slices > 1) {
    nearest_layer(request.coordinate[2], texture.levels[0].slices).store(layer);
    lookup.layer = &layer;
  }
  if (texture.level_count == 1 || sampler.max_lod <= 0) {
    texture.prepared.filter(lookup, request.texel);
  } else {
    F32 lod = (operands & kLod) != 0 ? F32(request.lod)
                                     : planar_lod(F32(request.coordinate[0]),
                                                  F32(request.coordinate[1]), texture.levels[0]);
    lod = clamp_lod(add_bias(lod, sampler, request, operands), sampler, request, operands);
    filter_levels(lookup, choose_levels(lod, texture, sampler), kAverage, texture.prepared.filter,
                  request.texel);
  }
  apply_swizzle(texture.prepared, request.texel);
}

template <uint32_t kOperands>
void sample_planar_with(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                        LaneMask mask, uint32_t) {
  sample_planar(*texture, *sampler, *request, mask, kOperands);
}

void sample_planar_any(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                       LaneMask mask, uint32_t operands) {
  if ((operands & kGradients) != 0) return sample_any(texture, sampler, request, mask, operands);
  sample_planar(*texture, *sampler, *request, mask, operands);
}

void gather(const Texture* texture, const Sampler* sampler, TexelRequest* request, LaneMask mask,
            uint32_t operands) {
  const uint32_t source = texture->prepared.sources[operands >> kGatherComponentShift & 3];
  if (source >= kSourceZero) {
    const F32 constant = source == kSourceZero ? F32(0.0F) : one_of(*texture->prepared.stored);
    for (Register& texel : request->texel) constant.store(texel);
    return;
  }
  Sample(*texture, *sampler, *request, mask, operands | kLod).gather(source, request->texel);
}

void query_lod(const Texture* texture, const Sampler* sampler, TexelRequest* request, LaneMask mask,
               uint32_t operands) {
  Sample sample(*texture, *sampler, *request, mask, operands);
  const F32 lod = sample.biased_lod();
  const MipLevels levels = choose_levels(sample.clamped(lod), *texture, *sampler);
  (to_float(levels.first) + levels.next_weight).store(request->texel[0]);
  lod.store(request->texel[1]);
}

// A row for each SamplerKind, and a column for each SampleOp.
// clang-format off
constexpr TexelRoutine kAnyRoutines[kSampleRoutineCount] = {
    sample_any, sample_any, sample_any, sample_any, gather, query_lod,
    sample_any, sample_any, sample_any, sample_any, gather, query_lod};
constexpr TexelRoutine kPlanarRoutines[kSampleRoutineCount] = {
    sample_any, sample_any, sample_any, sample_any, gather, query_lod,
    sample_planar_with<0>, sample_planar_with<kLod>, sample_planar_any, sample_planar_any, gather,
    query_lod};
constexpr TexelRoutine kYcbcrRoutines[kSampleRoutineCount] = {
    sample_ycbcr, sample_ycbcr, sample_ycbcr, sample_ycbcr, sample_ycbcr, query_lod,
    sample_ycbcr, sample_ycbcr, sample_ycbcr, sample_ycbcr, sample_ycbcr, query_lod};
// clang-format on

}  // namespace

void choose_sample_routines(Texture& texture) {
  texture.prepared.filter = find_averaging_filter(*texture.prepared.decoded);
  if (texture.ycbcr.format != VK_FORMAT_UNDEFINED) {
    texture.sample_routines = kYcbcrRoutines;
  } else if (texture.type == VK_IMAGE_VIEW_TYPE_2D || texture.type == VK_IMAGE_VIEW_TYPE_2D_ARRAY) {
    texture.sample_routines = kPlanarRoutines;
  } else {
    texture.sample_routines = kAnyRoutines;
  }
}

SCORIA_TIER_END
