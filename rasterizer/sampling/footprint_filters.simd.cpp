// The FootprintFilters, specialised by format: they read a footprint's texels and average them.
#include <span>

#include "common/abi/unread_channels.hpp"
#include "rasterizer/sampling/averaging.simd.hpp"
#include "rasterizer/sampling/neighbours.simd.hpp"
#include "rasterizer/simd/byte_tables.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Access = Footprint::Access;

template <uint32_t kWords>
SCORIA_INLINE Words staged_texels(const Footprint& footprint, uint32_t index) {
  Words texels = {{0U, 0U, 0U, 0U}};
  SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
    texels.word[k] = U32(footprint.staged[index][k]);
  }
  return texels;
}

template <VkFormat Format, uint32_t kBytes>
SCORIA_INLINE void read_for_average(const std::byte* base, const Footprint& footprint,
                                    Words texels[4]) {
  constexpr uint32_t kWords = word_count(kBytes);
  if constexpr (has_windows(kBytes)) {
    if (footprint.access == Access::kWindows) [[likely]] {
      return read_windows<kBytes, kIsUnorm8<Format>>(base, footprint.offsets[0],
                                                     U32(footprint.offsets[1]), texels);
    }
  }
  if (footprint.access == Access::kScattered) {
    return gather_for_average<Format, kWords>(base, footprint.offsets, texels);
  }
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) texels[t] = staged_texels<kWords>(footprint, t);
  if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
}

// All lanes have the same weights, and an axis that needs no filtering gets none.
template <VkFormat Format, uint32_t kBytes>
SCORIA_INLINE Color average_shifted_cell(const Lookup& lookup, const std::byte* base,
                                         const Footprint& footprint) {
  const uint32_t* corner = footprint.corner;
  const uint32_t fractions[2] = {corner[0] % kSubtexels, corner[1] % kSubtexels};
  const uint32_t more_x = fractions[0] != 0;
  const uint32_t more_y = fractions[1] != 0;
  const ShiftedCell<kBytes> cell(base + footprint.plane_offset, footprint.row_pitch,
                                 corner[0] / kSubtexels, corner[1] / kSubtexels, more_x, more_y);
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
    if (has_channel<Format>(c)) color[c] = weighted_sum(color[c], other[c], weight);
  }
  return color;
}

// Decodes the patch's 16 texels instead of the lanes' 64.
template <VkFormat Format, uint32_t kBytes>
SCORIA_INLINE Color average_patch(const Lookup& lookup, const std::byte* base,
                                  const Footprint& footprint) {
  const Words patch =
      ShiftedCell<kBytes>(base + footprint.plane_offset, footprint.row_pitch,
                          footprint.corner[0] / kSubtexels, footprint.corner[1] / kSubtexels, 0, 0)
          .merged(0, 0);
  const auto pick = [indices = I32(footprint.offsets[0])](U32 values, uint32_t t) {
    return permute(values, indices >> static_cast<int>(8 * t));
  };
  if constexpr (kIsUnorm8<Format>) {
    const ByteTables channels(patch.word[0]);
    Words texels[4];
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      texels[c].word[0] = shuffle_bytes(channels.table[c], U32(footprint.offsets[0]));
    }
    return average_texels<Format>(lookup, texels, U32(footprint.fractions));
#if HWY_TARGET == HWY_AVX2
  } else if constexpr (Format == VK_FORMAT_R16G16B16A16_SFLOAT) {
    const ByteTables words[2] = {ByteTables(patch.word[0]), ByteTables(patch.word[1])};
    const U32 indices(footprint.offsets[0]);
    const Bilinear bilinear{U32(footprint.fractions)};
    Color color;
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      F32 corners[4];
      words[c / 2].pick_halves(c % 2, indices, corners);
      color[c] = bilinear.average(corners[0], corners[1], corners[2], corners[3]);
    }
    return color;
#endif
  } else {
    const Color decoded = decode_as<Format>(*lookup.texture.prepared.decoded, patch);
    Color colors[4];
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
      colors[t] = decoded;
      SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
        if (has_channel<Format>(c))
          colors[t][c] = pick(decoded[c].as<uint32_t>(), t).template as<float>();
      }
      colors[t] = compared<Format>(lookup, colors[t]);
    }
    return average_colors<Format>(colors, U32(footprint.fractions));
  }
}

// Channel c of `color` goes to rgba[order[c]], if kChannels has bit c. The compiler drops all work
// on the others.
template <uint32_t kChannels>
SCORIA_INLINE void contribute(const Footprint& footprint, Color color, const uint32_t order[4]) {
  Register* rgba = footprint.request->texel;
  const auto each = [](auto step) {
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      if ((kChannels >> c & 1) != 0) step(c);
    }
  };
  if (footprint.settled_lanes != 0) [[unlikely]] {
    const Mask settled = to_mask(footprint.settled_lanes);
    const F32 kept = footprint.keeps_part ? F32(footprint.kept) : 0.0F;
    each([&](uint32_t c) {
      const F32 given(footprint.settled[order[c]]);
      color[c] =
          select(settled, select(kept > 0.0F, mul_add(color[c], kept, given), given), color[c]);
    });
  }
  if (footprint.role == Footprint::Role::kFirst) {
    each([&](uint32_t c) { color[c] *= F32(footprint.share); });
  } else if (footprint.role == Footprint::Role::kNext) {
    const F32 share(footprint.share);
    each([&](uint32_t c) {
      const F32 sum(rgba[order[c]]);
      color[c] = select(share > 0.0F, mul_add(color[c], share, sum), sum);
    });
  }
  each([&](uint32_t c) { color[c].store(rgba[order[c]]); });
}

template <VkFormat Format, uint32_t kBytes, uint32_t kChannels>
[[gnu::noinline]] void filter_channels(const Texture& texture, const Sampler& sampler,
                                       uint32_t operands, const Footprint* footprints,
                                       uint32_t count) {
  const std::byte* const base = texture.levels[0].data;
  const uint32_t first_place = place_of_first_channel<Format>(texture);
  const uint32_t order[4] = {first_place, 1, 2 - first_place, 3};
  for (const Footprint& footprint : std::span(footprints, count)) {
    const Lookup lookup = {texture, sampler, *footprint.request, operands};
    Color color;
    if (footprint.access == Access::kShiftedCell) {
      color = average_shifted_cell<Format, kBytes>(lookup, base, footprint);
    } else if (kHasPatches && footprint.access == Access::kPatch) {
      color = average_patch<Format, kBytes>(lookup, base, footprint);
    } else if (footprint.single_texel) {
      const Words texels = footprint.access == Access::kStaged
                               ? staged_texels<word_count(kBytes)>(footprint, 0)
                               : read_elements(kBytes, base, I32(footprint.offsets[0]));
      color = to_color<Format>(lookup, texels);
    } else {
      Words texels[4];
      read_for_average<Format, kBytes>(base, footprint, texels);
      color = average_texels<Format>(lookup, texels, U32(footprint.fractions));
    }
    contribute<kChannels>(footprint, color, order);
  }
}

template <VkFormat Format, uint32_t kBytes = kFormat<Format>.block_bytes>
void filter_footprints(const Texture& texture, const Sampler& sampler, uint32_t operands,
                       const Footprint* footprints, uint32_t count) {
  FootprintFilter filter = filter_channels<Format, kBytes, 0b1111>;
  const uint32_t read = texture.prepared.swizzled ? 0b1111 : texel_operand::channels_read(operands);
  // Each of these takes long to compile, so only the common ones that save much are here.
  if constexpr (Format == VK_FORMAT_R8G8B8A8_UNORM || Format == VK_FORMAT_R8G8B8A8_SRGB) {
    if (read == 0b1000) filter = filter_channels<Format, kBytes, 0b1000>;
  }
  if constexpr (Format == VK_FORMAT_R8G8B8A8_UNORM) {
    if (read == 0b0001 && place_of_first_channel<Format>(texture) == 0) {
      filter = filter_channels<Format, kBytes, 0b0001>;
    }
  }
  if constexpr (Format == VK_FORMAT_R16G16B16A16_SFLOAT) {
    if (read <= 0b0111) filter = filter_channels<Format, kBytes, 0b0111>;
  }
  filter(texture, sampler, operands, footprints, count);
}

template <VkFormat... Formats>
FootprintFilter choose_among(VkFormat format) {
  FootprintFilter filter = nullptr;
  ((filter = format == Formats ? filter_footprints<Formats> : filter), ...);
  return filter;
}

}  // namespace

FootprintFilter find_footprint_filter(const FormatInfo& decoded) {
  const FootprintFilter specialised =
      choose_among<VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8_UNORM,
                   VK_FORMAT_R8G8_UNORM, VK_FORMAT_R16_UNORM, VK_FORMAT_R16G16_UNORM,
                   VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
                   VK_FORMAT_R32_SFLOAT, VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT,
                   VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_B10G11R11_UFLOAT_PACK32>(
          representative_of(decoded.planes[0].format));
  if (specialised != nullptr) return specialised;
  // A size that is no power of two is always staged.
  switch (decoded.block_bytes) {
    case 1: return filter_footprints<kAnyFormat, 1>;
    case 2: return filter_footprints<kAnyFormat, 2>;
    case 4: return filter_footprints<kAnyFormat, 4>;
    case 8: return filter_footprints<kAnyFormat, 8>;
    default: return filter_footprints<kAnyFormat, 16>;
  }
}

SCORIA_TIER_END
