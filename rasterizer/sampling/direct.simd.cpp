// The commonest sampling, with all stages in one routine and in registers: a tiled 2D texture of a
// common format, without anisotropy, repeating or clamped to the edge.
#include "rasterizer/sampling/averaging.simd.hpp"
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// One site's texels, from finding them to averaging them. With kRepeats, sizes are powers of two.
template <VkFormat Format, bool kRepeats>
class Bilinear {
 public:
  SCORIA_INLINE void locate(const Lookup& lookup, const Site& site) {
    plane_ = find_plane(lookup.texture, site.levels, site.layer);
    const U32 x = to_subtexels(site.coordinate[0], plane_.width());
    const U32 y = to_subtexels(site.coordinate[1], plane_.height());
    fractions_ = fractions_of(x, y);
    corners_ = corners_around(x, y);
    fits_ = has_windows(kBytes) &&
            find_windows<kRepeats>(kBytes, plane_, corners_, lookup.active, windows_);
  }

  // So it is in a full-screen pass that samples the centres of texels.
  SCORIA_INLINE bool is_single_texel() const { return !any(fractions_ != 0U); }

  SCORIA_INLINE Color read_single_texel(const Lookup& lookup) const {
    const U32 corner = wrapped(corners_.first);
    const I32 offsets =
        element_offset(true, kBytes, plane_, low_halves(corner), high_halves(corner));
    return to_color<Format>(lookup, read_elements(kBytes, lookup.texture.levels[0].data, offsets));
  }

  SCORIA_INLINE Color average(const Lookup& lookup) const {
    const std::byte* base = lookup.texture.levels[0].data;
    Words texels[4];
    if (fits_) [[likely]] {
      if constexpr (has_windows(kBytes)) {
        read_windows<kBytes, kIsUnorm8<Format>>(base, SpilledLanes(windows_.lines).lanes,
                                                windows_.indices, texels);
      }
    } else {
      Register offsets[4];
      scatter_corners(kBytes, plane_, {wrapped(corners_.first), wrapped(corners_.second)}, offsets);
      gather_for_average<Format, word_count(kBytes)>(base, offsets, texels);
    }
    return average_texels<Format>(lookup, texels, fractions_);
  }

 private:
  static constexpr uint32_t kBytes = kFormat<Format>.block_bytes;

  SCORIA_INLINE static U32 to_subtexels(F32 coordinate, I32 texels) {
    const F32 size = to_float(texels << kSubtexelBits);
    const F32 position = mul_add(coordinate, size, -kSubtexels / 2.0F);
    return round_to_int(kRepeats ? position : clamp(position, 0.0F, size - float{kSubtexels}))
        .as<uint32_t>();
  }

  SCORIA_INLINE U32 wrapped(U32 corner) const {
    return kRepeats ? corner & (plane_.extent - 0x00010001) : corner;
  }

  Plane plane_;
  Corners corners_;
  U32 fractions_;
  Windows windows_;
  bool fits_;
};

SCORIA_INLINE Site first_site(const Texture& texture, const TexelRequest& request) {
  Site site = {{F32(request.coordinate[0]), F32(request.coordinate[1])}, {0, 0}, 0};
  if (const uint32_t layers = texture.levels[0].slices; layers > 1) [[unlikely]] {
    site.layer = nearest_layer(request.coordinate[2], layers);
  }
  return site;
}

template <VkFormat Format>
SCORIA_INLINE void store_result(const Color& color, const Texture& texture, TexelRequest& request) {
  const uint32_t first_place = place_of_first_channel<Format>(texture);
  color[0].store(request.texel[first_place]);
  color[1].store(request.texel[1]);
  color[2].store(request.texel[2 - first_place]);
  color[3].store(request.texel[3]);
}

template <VkFormat Format, bool kRepeats>
void sample_linear(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                   LaneMask mask, uint32_t operands) {
  const Lookup lookup = {*texture, *sampler, *request, operands, mask};
  Site site = first_site(*texture, *request);
  F32 next_weight = 0.0F;
  bool two_levels = false;
  if (has_mipmaps(*texture, *sampler)) {
    F32 lod(request->lod);
    if ((operands & texel_operand::kLod) == 0) {
      const SquaredSteps steps =
          planar_steps(site.coordinate[0], site.coordinate[1], texture->levels[0]);
      lod = lod_of_squared_scale(max(steps.x, steps.y));
    }
    lod = clamp_lod(add_bias(lod, *sampler, *request, 0), *sampler, *request, 0);
    const MipLevels mip = choose_levels(lod, *texture, *sampler);
    site.levels = predictably(mip.first);
    next_weight = mip.next_weight;
    two_levels = (to_bits(next_weight > 0.0F) & mask) != 0;
  }

  Bilinear<Format, kRepeats> first;
  first.locate(lookup, site);
  Bilinear<Format, kRepeats> second = first;
  if (two_levels) {
    site.levels = next_levels(site.levels, *texture);
    second.locate(lookup, site);
  } else if (first.is_single_texel()) {
    return store_result<Format>(first.read_single_texel(lookup), *texture, *request);
  }
  Color color = first.average(lookup);
  if (two_levels) {
    const Color next = second.average(lookup);
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      if (kFormat<Format>.channels[c].size_bits == 0) continue;
      const F32 both = mul_add(next[c], next_weight, color[c] * (1.0F - next_weight));
      color[c] = kFormat<Format>.numeric == Numeric::kSfloat
                     ? select(next_weight > 0.0F, both, color[c])
                     : both;
    }
  }

  store_result<Format>(color, *texture, *request);
}

// A texture of one level, as most are that are read with the nearest filter.
template <VkFormat Format>
void sample_nearest(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                    LaneMask mask, uint32_t operands) {
  if (has_mipmaps(*texture, *sampler))
    return sample_planar(texture, sampler, request, mask, operands);
  const Site site = first_site(*texture, *request);
  const Plane plane = find_plane(*texture, site.levels, site.layer);
  const I32 sizes[2] = {plane.width(), plane.height()};
  I32 texel[2];
  SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
    F32 u = site.coordinate[axis];
    if (sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_REPEAT) u -= floor(u);
    const F32 size = to_float(sizes[axis]);
    texel[axis] = truncate_to_int(clamp(u * size, 0.0F, size - 1.0F));
  }
  const int32_t bytes = constant_or<Format>(*texture->prepared.stored).block_bytes;
  const Words texels = read_elements(bytes, texture->levels[0].data,
                                     element_offset(true, bytes, plane, texel[0], texel[1]));
  const Lookup lookup = {*texture, *sampler, *request, operands, mask};
  store_result<Format>(to_color<Format>(lookup, texels), *texture, *request);
}

constexpr RoutineTable kOtherFormatRoutines = make_routine_table(
    sample_generally, sample_planar, sample_planar, sample_planar, sample_nearest<kAnyFormat>);

template <VkFormat Format, bool kPowersOfTwo>
constexpr RoutineTable kRoutines = make_routine_table(
    sample_generally, sample_planar, kPowersOfTwo ? sample_linear<Format, true> : sample_planar,
    sample_linear<Format, false>, sample_nearest<Format>);

template <VkFormat... Formats>
const RoutineTable* choose_among(const Surface& base) {
  const bool powers_of_two = std::has_single_bit(base.width) && std::has_single_bit(base.height);
  const RoutineTable* table = &kOtherFormatRoutines;
  ((table = representative_of(base.format) != Formats ? table
            : powers_of_two                           ? &kRoutines<Formats, true>
                                                      : &kRoutines<Formats, false>),
   ...);
  return table;
}

}  // namespace

const RoutineTable* find_direct_routines(const Texture& texture) {
  if (!texture.prepared.in_cells || texture.prepared.swizzled) return nullptr;
#if HWY_TARGET == HWY_SSE4
  // Four-lane code is large, and gains little.
  return choose_among<VK_FORMAT_R8G8B8A8_UNORM>(texture.levels[0]);
#else
  return choose_among<VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8_UNORM,
                      VK_FORMAT_R16_UNORM, VK_FORMAT_R32_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT>(
      texture.levels[0]);
#endif
}

SCORIA_TIER_END
