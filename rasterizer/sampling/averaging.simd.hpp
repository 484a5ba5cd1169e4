// The weighted average of each lane's 2x2 texels, specialised by format.
#pragma once

#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/window.simd.hpp"

SCORIA_TIER_BEGIN

// These are filtered as integers, and want their texels arranged by channel.
template <VkFormat Format>
inline constexpr bool kIsUnorm8 =
    kFormat<Format>.numeric == Numeric::kUnorm && kFormat<Format>.channels[0].size_bits == 8;

template <VkFormat Format>
constexpr bool has_channel(uint32_t c) {
  return Format == kAnyFormat || kFormat<Format>.channels[c].size_bits != 0;
}

// Afterwards, lane i of texels[c] has byte c of that lane's four texels.
SCORIA_INLINE void arrange_by_channel(Words texels[4]) {
  U32 planar[4];
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    planar[t] = opaque(transpose_bytes(opaque(texels[t].word[0])));
  }
  const U32 top_rg = opaque(interleave_low_bytes(planar[0], planar[1]));
  const U32 top_ba = opaque(interleave_high_bytes(planar[0], planar[1]));
  const U32 bottom_rg = opaque(interleave_low_bytes(planar[2], planar[3]));
  const U32 bottom_ba = opaque(interleave_high_bytes(planar[2], planar[3]));
  texels[0].word[0] = interleave_low_halves(top_rg, bottom_rg);
  texels[1].word[0] = interleave_high_halves(top_rg, bottom_rg);
  texels[2].word[0] = interleave_low_halves(top_ba, bottom_ba);
  texels[3].word[0] = interleave_high_halves(top_ba, bottom_ba);
}

// Exact, in two rounds of integer dot products.
SCORIA_INLINE Color average_unorm8(uint32_t channels, const Words by_channel[4], U32 weights) {
  // 255w + 256 has the bytes 256 - w and w.
  const U32 pair = (weights << 8) - weights + 256U;
  const U32 across = blend_halves(pair, pair << 16);
  const U32 down = blend_halves(256U - (weights >> 16), weights);

  constexpr float kStep = 1 / 255.0F;
  Color color = {{0.0F, 0.0F, 0.0F, 1.0F}};
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (c >= channels) continue;
    // The dot product of bytes wants one side signed, so 128 comes off first and goes back last.
    const U32 rows = dot_bytes(across, by_channel[c].word[0] ^ 0x80808080);
    const F32 sum = to_float(dot_halves(rows, down).as<int32_t>());
    color[c] = kTier == Tier::kBaseline ? (sum + 0x1p23F) * (kStep / 0x1p16F)
                                        : mul_add(sum, kStep / 0x1p16F, 128 * kStep);
  }
  return color;
}

// Compares decoded texels if the instruction has a reference.
template <VkFormat Format>
SCORIA_INLINE Color compared(const Lookup& lookup, Color color) {
  const FormatInfo& info = constant_or<Format>(*lookup.texture.prepared.decoded);
  const bool may_be_depth = info.channels[1].size_bits == 0 && info.channels[0].size_bits > 8;
  if (may_be_depth && (lookup.operands & texel_operand::kReference) != 0) {
    color[0] = compare_depth(lookup.sampler.compare_op, depth_reference(lookup, info), color[0]);
  }
  return color;
}

template <VkFormat Format>
SCORIA_INLINE Color to_color(const Lookup& lookup, const Words& texels) {
  return compared<Format>(lookup, decode_as<Format>(*lookup.texture.prepared.decoded, texels));
}

class Bilinear {
 public:
  // `fractions` count subtexels towards the second column and row, in a half each.
  SCORIA_INLINE explicit Bilinear(U32 fractions) {
    const U32 weights = replace_zero_halves(fractions, kRepeatedTexelWeight);
    across_ = to_float(low_halves(weights)) * (1.0F / kSubtexels);
    down_ = to_float(high_halves(weights)) * (1.0F / kSubtexels);
  }

  SCORIA_INLINE F32 average(F32 first, F32 right, F32 below, F32 last) const {
    return weighted_sum(weighted_sum(first, right, across_), weighted_sum(below, last, across_),
                        down_);
  }

 private:
  F32 across_;
  F32 down_;
};

template <VkFormat Format>
SCORIA_INLINE Color average_colors(const Color colors[4], U32 fractions) {
  const Bilinear bilinear(fractions);
  Color color = colors[0];
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (!has_channel<Format>(c)) continue;
    color[c] = bilinear.average(colors[0][c], colors[1][c], colors[2][c], colors[3][c]);
  }
  return color;
}

template <VkFormat Format>
SCORIA_INLINE Color average_texels(const Lookup& lookup, const Words texels[4], U32 fractions) {
  if constexpr (kIsUnorm8<Format>) {
    const U32 weights = replace_zero_halves(fractions, kRepeatedTexelWeight);
    return average_unorm8(kFormat<Format>.block_bytes, texels, weights);
  } else {
    Color colors[4];
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) colors[t] = to_color<Format>(lookup, texels[t]);
    return average_colors<Format>(colors, fractions);
  }
}

// Arranged as average_texels wants them.
template <VkFormat Format, uint32_t kWords>
SCORIA_INLINE void gather_for_average(const std::byte* base, const Register offsets[4],
                                      Words texels[4]) {
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t)
      gather_words<kWords>(base, offsets[t], texels[t].word);
  if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
}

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
