// The weighted average of each lane's 2x2 texels, specialised by format.
//
// `fractions` count subtexels towards the second column and row, in a half each. Where one is zero,
// the second row repeats the first; the second column may hold anything unless it has floats.
#pragma once

#include "rasterizer/sampling/filtering.simd.hpp"

SCORIA_TIER_BEGIN

// These are filtered as integers, and want their texels arranged by channel.
template <VkFormat Format>
inline constexpr bool kIsUnorm8 =
    kFormat<Format>.numeric == Numeric::kUnorm && kFormat<Format>.channels[0].size_bits == 8;

// A weight of zero does not cancel every texel of these.
template <VkFormat Format>
inline constexpr bool kMayHoldInfinity =
    Format == kAnyFormat || kFormat<Format>.numeric == Numeric::kSfloat ||
    kFormat<Format>.numeric == Numeric::kUfloat;

template <VkFormat Format>
constexpr bool has_channel(uint32_t c) {
  return Format == kAnyFormat || kFormat<Format>.channels[c].size_bits != 0;
}

// Afterwards, lane i of texels[c] has byte c of that lane's texels 0, 2, 1 and 3.
SCORIA_INLINE void arrange_by_channel(Words texels[4]) {
  U32 planar[4];
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    planar[t] = opaque(transpose_bytes(opaque(texels[t].word[0])));
  }
  const U32 left_rg = opaque(interleave_low_bytes(planar[0], planar[2]));
  const U32 left_ba = opaque(interleave_high_bytes(planar[0], planar[2]));
  const U32 right_rg = opaque(interleave_low_bytes(planar[1], planar[3]));
  const U32 right_ba = opaque(interleave_high_bytes(planar[1], planar[3]));
  texels[0].word[0] = interleave_low_halves(left_rg, right_rg);
  texels[1].word[0] = interleave_high_halves(left_rg, right_rg);
  texels[2].word[0] = interleave_low_halves(left_ba, right_ba);
  texels[3].word[0] = interleave_high_halves(left_ba, right_ba);
}

// Exact, in two rounds of integer dot products: down, and then across.
SCORIA_INLINE Color average_unorm8(uint32_t channels, const Words by_channel[4], U32 fractions) {
  constexpr uint8_t kZero = 0x80;
  alignas(16) static constexpr BytePattern kDown = {2,  2,  2,  2,  6,  6,  6,  6,
                                                    10, 10, 10, 10, 14, 14, 14, 14};
  alignas(16) static constexpr BytePattern kAcross = {0, kZero, 0, kZero, 4,  kZero, 4,  kZero,
                                                      8, kZero, 8, kZero, 12, kZero, 12, kZero};
  // Each pair is 256 - w and w. A byte cannot hold 256, but equal rows need not have it.
  const U32 down =
      (max(shuffle_bytes(fractions, repeat_bytes(kDown)), 0x01010101U) ^ 0x00ff00ff) + 0x00010001;
  const U32 across = add_halves(shuffle_bytes(fractions, repeat_bytes(kAcross)) ^ 0xffff, 257U);

  constexpr float kStep = 1 / 255.0F;
  Color color = {{0.0F, 0.0F, 0.0F, 1.0F}};
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (c >= channels) continue;
    // The dot product of bytes wants one side signed, so 128 comes off first and goes back last.
    const U32 columns = dot_bytes(down, by_channel[c].word[0] ^ 0x80808080);
    const F32 sum = to_float(dot_halves(columns, across).as<int32_t>());
    color[c] = kTier == Tier::kBaseline ? (sum + 0x1p23F) * (kStep / 0x1p16F)
                                        : mul_add(sum, kStep / 0x1p16F, 128 * kStep);
  }
  return color;
}

template <bool kRepeatsTexels>
class Bilinear {
 public:
  SCORIA_INLINE explicit Bilinear(U32 fractions) {
    if (kRepeatsTexels) fractions = replace_zero_halves(fractions, kRepeatedTexelWeight);
    across_ = to_float(low_halves(fractions)) * (1.0F / kSubtexels);
    down_ = to_float(high_halves(fractions)) * (1.0F / kSubtexels);
  }

  SCORIA_INLINE F32 average(const F32 values[4]) const {
    return weighted_sum(weighted_sum(values[0], values[1], across_),
                        weighted_sum(values[2], values[3], across_), down_);
  }

 private:
  F32 across_;
  F32 down_;
};

// Turns the texels of one format into colours. With kCompares, depths become ones and zeroes.
template <VkFormat Format, bool kCompares>
struct Averager {
  SCORIA_INLINE Color single(const Words& texels) const {
    Color color = decode_as<Format>(decoded, texels);
    if (kCompares) compare_depths<1>(compare_op, clamped_reference(), &color[0]);
    return color;
  }

  // Texels of a kIsUnorm8 format are arranged by channel.
  SCORIA_INLINE Color average(const Words texels[4], U32 fractions) const {
    if constexpr (kIsUnorm8<Format>) {
      return average_unorm8(kFormat<Format>.block_bytes, texels, fractions);
    } else if constexpr (kAveragesCodes) {
      return average_codes(texels, fractions);
    } else {
      const Bilinear<kMayHoldInfinity<Format> && !kCompares> bilinear(fractions);
      Color colors[4];
      SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) colors[t] =
          decode_as<Format>(decoded, texels[t]);
      Color color = colors[0];
      SCORIA_UNROLL for (uint32_t c = 0; c < (kCompares ? 1 : 4); ++c) {
        if (!has_channel<Format>(c)) continue;
        F32 values[4] = {colors[0][c], colors[1][c], colors[2][c], colors[3][c]};
        if (kCompares) compare_depths<4>(compare_op, clamped_reference(), values);
        color[c] = bilinear.average(values);
      }
      return color;
    }
  }

  static constexpr bool kAveragesCodes =
      Format != kAnyFormat && kFormat<Format>.numeric == Numeric::kUnorm && !kCompares;

  // The codes are averaged as they are, and only the result is scaled.
  SCORIA_INLINE static Color average_codes(const Words texels[4], U32 fractions) {
    const Bilinear<false> bilinear(fractions);
    Color color = {{0.0F, 0.0F, 0.0F, 1.0F}};
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
      const Channel channel = kFormat<Format>.channels[c];
      if (channel.size_bits == 0) continue;
      const uint32_t largest = (1U << channel.size_bits) - 1;
      F32 codes[4];
      SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
        const U32 word = texels[t].word[channel.offset_bits / 32];
        codes[t] = to_float((word >> channel.offset_bits % 32 & largest).as<int32_t>());
      }
      color[c] = unorm_to_float(bilinear.average(codes), static_cast<float>(largest));
    }
    return color;
  }

  SCORIA_INLINE F32 clamped_reference() const {
    return clamp_reference(constant_or<Format>(decoded), reference);
  }

  const FormatInfo& decoded;
  VkCompareOp compare_op;
  F32 reference;
};

// The code for RGBA8 serves BGRA8 too: the first channel that it gives belongs here, and the third
// in the other of red and blue.
template <VkFormat Format>
SCORIA_INLINE uint32_t place_of_first_channel(const Texture& texture) {
  const bool four_bytes =
      kFormat<Format>.block_bytes == 4 && kFormat<Format>.channels[0].size_bits == 8;
  return four_bytes ? texture.prepared.decoded->channels[0].offset_bits / 8 : 0;
}

// The format whose specialised code serves `format`.
constexpr VkFormat representative_of(VkFormat format) {
  switch (format) {
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_A8B8G8R8_UNORM_PACK32: return VK_FORMAT_R8G8B8A8_UNORM;
    case VK_FORMAT_B8G8R8A8_SRGB:
    case VK_FORMAT_A8B8G8R8_SRGB_PACK32: return VK_FORMAT_R8G8B8A8_SRGB;
    case VK_FORMAT_D16_UNORM: return VK_FORMAT_R16_UNORM;
    case VK_FORMAT_D32_SFLOAT: return VK_FORMAT_R32_SFLOAT;
    default: return format;
  }
}

SCORIA_TIER_END
