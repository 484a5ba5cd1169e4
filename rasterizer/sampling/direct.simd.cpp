// The commonest sampling, with all stages in one routine and in registers: a tiled 2D texture of a
// common format, without anisotropy, repeating or clamped.
#include "rasterizer/sampling/averaging.simd.hpp"
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/neighbours.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// A site in subtexels from the centre of the first texel. With kRepeats, sizes are powers of two.
template <bool kRepeats>
struct Position {
  SCORIA_INLINE Position(const Lookup& lookup, const Site& site)
      : plane(find_plane(lookup.texture, site.levels, site.layer)) {
    x = to_subtexels(site.coordinate[0], plane.width());
    y = to_subtexels(site.coordinate[1], plane.height());
  }

  SCORIA_INLINE bool touches_border(const Lookup& lookup) const {
    return !kRepeats &&
           lookup.sampler.address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
           (clamped & lookup.active) != 0;
  }

  SCORIA_INLINE U32 to_subtexels(F32 coordinate, I32 texels) {
    const F32 size = to_float(texels << kSubtexelBits);
    const F32 position = mul_add(coordinate, size, -kSubtexels / 2.0F);
    if (kRepeats) return round_to_int(position).as<uint32_t>();
    const F32 inside = clamp(position, 0.0F, size - float{kSubtexels});
    clamped |= to_bits(inside != position);
    return round_to_int(inside).as<uint32_t>();
  }

  Plane plane;
  U32 x;
  U32 y;
  LaneMask clamped = 0;
};

// Whether pixels map one to one to texels, as in post-processing, and all those are on the surface.
SCORIA_INLINE bool is_shifted_cell(const Surface& surface, U32 x, U32 y) {
  const U32 first_x = x - (column_in_cell() << kSubtexelBits).as<uint32_t>();
  const U32 first_y = y - (row_in_cell() << kSubtexelBits).as<uint32_t>();
  if (any(((first_x ^ x.first()) | (first_y ^ y.first())) != 0U)) return false;
  constexpr uint64_t kSquare = kCellSize * kSubtexels;
  return surface.slices == 1 && x.first() + kSquare <= surface.width * kSubtexels &&
         y.first() + kSquare <= surface.height * kSubtexels;
}

// All lanes then have the same weights, and an axis that needs no filtering gets none.
template <VkFormat Format>
SCORIA_INLINE Color average_shifted_cell(const Lookup& lookup, uint32_t x, uint32_t y) {
  const uint32_t fractions[2] = {x % kSubtexels, y % kSubtexels};
  const uint32_t more_x = fractions[0] != 0;
  const uint32_t more_y = fractions[1] != 0;
  const ShiftedCell<kFormat<Format>.block_bytes> cell(lookup.texture.levels[0], x / kSubtexels,
                                                      y / kSubtexels, more_x, more_y);
  const Words first = cell.read(0, 0);
  if (more_x + more_y == 0) return to_color<Format>(lookup, first);

  const Words last = cell.read(more_x, more_y);
  if (kIsUnorm8<Format> || more_x + more_y == 2) {
    Words texels[4] = {first, cell.read(more_x, 0), cell.read(0, more_y), last};
    if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
    return average_texels<Format>(lookup, texels, fractions[0] | fractions[1] << 16);
  }
  const F32 weight = static_cast<float>(fractions[0] | fractions[1]) / kSubtexels;
  Color color = to_color<Format>(lookup, first);
  const Color other = to_color<Format>(lookup, last);
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (kFormat<Format>.channels[c].size_bits != 0)
      color[c] = weighted_sum(color[c], other[c], weight);
  }
  return color;
}

// One site's texels, from finding them to averaging them.
template <VkFormat Format, bool kRepeats>
class Bilinear {
 public:
  SCORIA_INLINE Bilinear(const Lookup& lookup, const Position<kRepeats>& position)
      : plane_(position.plane),
        corners_(corners_around(position.x, position.y)),
        fractions_(fractions_of(position.x, position.y)) {
    fits_ = has_windows(kBytes) &&
            find_windows<kRepeats>(kBytes, plane_, corners_, lookup.active, windows_);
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
  const bool mipmapped = has_mipmaps(*texture, *sampler);
  if (mipmapped) {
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

  const Position<kRepeats> position(lookup, site);
  if (position.touches_border(lookup)) [[unlikely]] {
    return sample_planar(texture, sampler, request, mask, operands);
  }
  if (!mipmapped && is_shifted_cell(texture->levels[0], position.x, position.y)) {
    const Color color =
        average_shifted_cell<Format>(lookup, position.x.first(), position.y.first());
    return store_result<Format>(color, *texture, *request);
  }

  const Bilinear<Format, kRepeats> first(lookup, position);
  Bilinear<Format, kRepeats> second = first;
  if (two_levels) {
    site.levels = next_levels(site.levels, *texture);
    const Position<kRepeats> next_position(lookup, site);
    if (next_position.touches_border(lookup)) [[unlikely]] {
      return sample_planar(texture, sampler, request, mask, operands);
    }
    second = {lookup, next_position};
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
                      VK_FORMAT_R16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_R32_SFLOAT,
                      VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_R16G16B16A16_SFLOAT>(
      texture.levels[0]);
#endif
}

SCORIA_TIER_END
