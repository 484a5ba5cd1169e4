// The FootprintFilters, specialised by format: they read a footprint's texels and average them.
#include <ranges>

#include "common/abi/unread_channels.hpp"
#include "rasterizer/sampling/reading.simd.hpp"
#include "rasterizer/texels/squares.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Access = Footprint::Access;

// kChannels has a bit for each channel that the shader reads. The compiler drops all work on the
// others.
template <VkFormat Format, uint32_t kBytes, uint32_t kChannels, bool kCompares>
class Filter {
 public:
  [[gnu::noinline]] static void run(const Texture& texture, const Sampler& sampler, uint32_t,
                                    const Footprint* first, const Footprint* end) {
    const Filter filter(texture, sampler);
    for (const Footprint& footprint : std::ranges::subrange(first, end)) {
      if (footprint.settled_lanes != 0) [[unlikely]] {
        Common::filter_rarer(texture, sampler, footprint);
      } else {
        filter.template filter<kSliceParts, false>(footprint);
      }
    }
  }

  // Shared by the variants of a format, which take long to compile.
  [[gnu::noinline]] static void filter_rarer(const Texture& texture, const Sampler& sampler,
                                             const Footprint& footprint) {
    Filter(texture, sampler).template filter<kParts, true>(footprint);
  }

 private:
  using Common = Filter<Format, kBytes, 0b1111, kCompares>;

  // The table-driven decoder takes whole vectors.
  static constexpr uint32_t kSliceParts = Format == kAnyFormat ? kParts : 1;

  SCORIA_INLINE Filter(const Texture& texture, const Sampler& sampler)
      : texture_(texture),
        sampler_(sampler),
        base_(texture.levels[0].data),
        first_place_(place_of_first_channel<Format>(texture)) {}

  template <uint32_t kCount, bool kIsRarer>
  SCORIA_INLINE void filter(const Footprint& footprint) const {
    Register* const rgba = footprint.request->texel;
    const Footprint::Role role = footprint.role;
    const auto each_slice = [&]<uint32_t kSize = kCount>(auto color_of) {
      for_each_slice<kSize>([&](Slice<kSize> slice) {
        const Averager<Format, kCompares> averager = {
            *texture_.prepared.decoded, sampler_.compare_op,
            kCompares ? slice.floats(footprint.request->reference) : 0.0F};
        Color color = color_of(slice, averager);
        if constexpr (kIsRarer) settle(footprint, color);
        contribute(slice, footprint, role, color, rgba);
      });
    };
    const auto whole = [&](auto color_of) { each_slice.template operator()<kParts>(color_of); };
    Words texels[4] = {};
    if (footprint.access == Access::kPairs) [[likely]] {
      each_slice([&](auto slice, const auto& averager) {
        read_pairs<Format, kBytes>(slice, base_, footprint, texels);
        return averager.average(texels, slice.words(footprint.fractions));
      });
    } else if (footprint.access == Access::kSquare) {
      whole([&](auto, const auto& averager) { return average_square(averager, footprint); });
    } else if (footprint.access == Access::kSingle) {
      each_slice([&](auto slice, const auto& averager) {
        gather_words<word_count(kBytes)>(base_, footprint.offsets[0], texels[0].word, slice);
        return averager.single(texels[0]);
      });
    } else if (footprint.access == Access::kScattered) {
      each_slice([&](auto slice, const auto& averager) {
        read_scattered<Format, kBytes>(slice, base_, footprint, texels);
        return averager.average(texels, slice.words(footprint.fractions));
      });
    } else if constexpr (kIsRarer) {
      whole([&](auto, const auto& averager) { return average_staged(averager, footprint); });
    } else {
      Common::filter_rarer(texture_, sampler_, footprint);
    }
  }

  // All lanes have the same weights, and an axis that needs no filtering gets none.
  SCORIA_INLINE Color average_square(const Averager<Format, kCompares>& averager,
                                     const Footprint& footprint) const {
    const auto [offset, row_pitch, fractions] = footprint.square;
    const auto read = [&, first = base_ + offset, pitch = row_pitch](size_t further) {
      return read_square<kBytes>(first + further, pitch);
    };
    const Words first = read(0);
    if (fractions == 0) return averager.single(first);
    const size_t right = (fractions & 0xffff) != 0 ? kBytes : 0;
    const size_t down = fractions >> 16 != 0 ? row_pitch : 0;
    const Words last = read(right + down);
    if (kMayHoldInfinity<Format> && (right == 0 || down == 0)) {
      const F32 weight = static_cast<float>((fractions | fractions >> 16) & 0xffff) / kSubtexels;
      Color color = averager.single(first);
      const Color other = averager.single(last);
      SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
        if (has_channel<Format>(c)) color[c] = weighted_sum(color[c], other[c], weight);
      }
      return color;
    }
    Words texels[4] = {first, read(right), read(down), last};
    if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
    return averager.average(texels, fractions);
  }

  SCORIA_INLINE static Color average_staged(const Averager<Format, kCompares>& averager,
                                            const Footprint& footprint) {
    if (footprint.access == Access::kStagedSingle) {
      return averager.single(staged_texels<kBytes>(footprint, 0));
    }
    Words texels[4];
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) texels[t] = staged_texels<kBytes>(footprint, t);
    if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
    return averager.average(texels, U32(footprint.fractions));
  }

  // Calls step(c, place) for the channels that are read, and where each belongs in the result.
  template <class Step>
  SCORIA_INLINE void each_channel(Step step) const {
    const size_t places[4] = {first_place_, 1, 2 - first_place_, 3};
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      if ((kChannels >> c & 1) != 0) step(c, places[c]);
    }
  }

  SCORIA_INLINE void settle(const Footprint& footprint, Color& color) const {
    if (footprint.settled_lanes == 0) return;
    const Mask settled = to_mask(footprint.settled_lanes);
    const F32 kept = footprint.keeps_part ? F32(footprint.kept) : 0.0F;
    each_channel([&](uint32_t c, size_t place) {
      const F32 given(footprint.settled[place]);
      color[c] =
          select(settled, select(kept > 0.0F, mul_add(color[c], kept, given), given), color[c]);
    });
  }

  template <uint32_t kCount>
  SCORIA_INLINE void contribute(Slice<kCount> slice, const Footprint& footprint,
                                Footprint::Role role, Color color, Register* rgba) const {
    if (role == Footprint::Role::kNext) {
      const F32 share = slice.floats(footprint.share);
      each_channel([&](uint32_t c, size_t place) {
        const F32 sum = slice.floats(rgba[place]);
        color[c] = mul_add(color[c], share, sum);
        if (kMayHoldInfinity<Format>) color[c] = select(share > 0.0F, color[c], sum);
      });
    } else if (role == Footprint::Role::kFirst) {
      each_channel([&](uint32_t c, size_t) { color[c] *= slice.floats(footprint.share); });
    }
    each_channel([&](uint32_t c, size_t place) { slice.store(color[c], rgba[place]); });
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const std::byte* const base_;
  const size_t first_place_;
};

template <VkFormat Format, uint32_t kBytes = kFormat<Format>.block_bytes>
void filter_footprints(const Texture& texture, const Sampler& sampler, uint32_t operands,
                       const Footprint* first, const Footprint* end) {
  const auto run = [&]<uint32_t kChannels, bool kCompares = false>() {
    Filter<Format, kBytes, kChannels, kCompares>::run(texture, sampler, operands, first, end);
  };
  const uint32_t read = texture.prepared.swizzled ? 0b1111 : texel_operand::channels_read(operands);
  constexpr bool kHasOneChannel = Format != kAnyFormat && !has_channel<Format>(1);
  constexpr bool kIsRgba8 = Format == VK_FORMAT_R8G8B8A8_UNORM || Format == VK_FORMAT_R8G8B8A8_SRGB;
  if constexpr ((kHasOneChannel || Format == kAnyFormat) && (kBytes == 2 || kBytes == 4)) {
    if ((operands & texel_operand::kReference) != 0) {
      return kHasOneChannel && read == 0b0001 ? run.template operator()<0b0001, true>()
                                              : run.template operator()<0b1111, true>();
    }
  }
  // Each variant takes long to compile, so only the common ones that save much are here.
  if constexpr (kIsRgba8) {
    if (read == 0b1000) return run.template operator()<0b1000>();
  }
  if constexpr (kHasOneChannel || Format == VK_FORMAT_R8G8B8A8_UNORM) {
    if (read == 0b0001 && place_of_first_channel<Format>(texture) == 0) {
      return run.template operator()<0b0001>();
    }
  }
  if constexpr (Format == VK_FORMAT_R8G8B8A8_UNORM || Format == VK_FORMAT_R16G16B16A16_SFLOAT) {
    if (read <= 0b0111) return run.template operator()<0b0111>();
  }
  run.template operator()<0b1111>();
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
