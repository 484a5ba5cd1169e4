// Converts between the bits of texels and their channels, as the format table describes them.
// Everything inlines, so a constant description (kFormat<...>) folds into code for that format.
#pragma once

#include "common/formats/format_table.hpp"
#include "rasterizer/texels/numbers.simd.hpp"
#include "rasterizer/texels/words.simd.hpp"

SCORIA_TIER_BEGIN

// Red, green, blue and alpha: floats, or the bits of integers for an integer format.
struct Color {
  F32 channel[4];

  SCORIA_INLINE static Color load(const Register rgba[4]) {
    return {{F32(rgba[0]), F32(rgba[1]), F32(rgba[2]), F32(rgba[3])}};
  }
  SCORIA_INLINE void store(Register rgba[4]) const {
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) channel[c].store(rgba[c]);
  }
  SCORIA_INLINE F32& operator[](uint32_t c) { return channel[c]; }
  SCORIA_INLINE const F32& operator[](uint32_t c) const { return channel[c]; }
};

// As a template argument, asks for the code that reads the format table at run time.
inline constexpr VkFormat kAnyFormat = VK_FORMAT_UNDEFINED;

template <VkFormat Format>
inline constexpr FormatInfo kFormat = kFormatTable[Format];

template <VkFormat Format>
SCORIA_INLINE const FormatInfo& constant_or(const FormatInfo& run_time) {
  return Format == kAnyFormat ? run_time : kFormat<Format>;
}

SCORIA_INLINE F32 one_of(const FormatInfo& info) {
  return info.is_integer() ? U32(1).as<float>() : F32(1.0F);
}

SCORIA_INLINE bool has_shared_exponent(const FormatInfo& info) {
  return info.numeric == Numeric::kUfloat && info.channels[0].size_bits == 9;
}

// Naming the format here drops the other cases before inlining, which shortens the build.
template <VkFormat Format>
SCORIA_INLINE F32 decode_channel(const FormatInfo& info, uint32_t c, const Words& texels) {
  const int size = info.channels[c].size_bits;
  const int shift = info.channels[c].offset_bits % 32;
  if (size == 0) return c == 3 ? one_of(info) : F32(0.0F);
  const U32 word = texels.word[info.channels[c].offset_bits / 32];
  if (size >= 32) return word.as<float>();

  const uint32_t largest = (1U << size) - 1;
  const U32 code = (word >> shift) & largest;
  const I32 signed_code = (word << (32 - size - shift)).as<int32_t>() >> (32 - size);
  switch (Format == kAnyFormat ? info.numeric : kFormat<Format>.numeric) {
    case Numeric::kUnorm: return unorm_to_float(code.as<int32_t>(), static_cast<float>(largest));
    case Numeric::kSnorm:
      return max(unorm_to_float(signed_code, static_cast<float>(largest >> 1)), -1.0F);
    case Numeric::kUscaled: return to_float(code.as<int32_t>());
    case Numeric::kSscaled: return to_float(signed_code);
    case Numeric::kUint: return code.as<float>();
    case Numeric::kSint: return signed_code.as<float>();
    case Numeric::kSfloat: return half_to_float(word >> shift);
    case Numeric::kUfloat:
      return size == 9 ? unpack_shared_exponent(word, static_cast<int>(c))
                       : ufloat_to_float(code, size);
    case Numeric::kSrgb:
      return c == 3 ? unorm_to_float(code.as<int32_t>(), 255) : srgb_to_linear(code.as<int32_t>());
  }
  __builtin_unreachable();
}

SCORIA_INLINE Mask is_nan(F32 value) { return abs(value).as<int32_t>() > 0x7f800000; }

// Gives the channel's bits, not yet shifted into place.
template <VkFormat Format>
SCORIA_INLINE U32 encode_channel(const FormatInfo& info, uint32_t c, F32 value) {
  const int size = info.channels[c].size_bits;
  if (size >= 32) return value.as<uint32_t>();

  const uint32_t largest = (1U << size) - 1;
  const auto largest_signed = static_cast<int32_t>(largest >> 1);
  I32 signed_code;
  switch (Format == kAnyFormat ? info.numeric : kFormat<Format>.numeric) {
    case Numeric::kUnorm: return float_to_unorm(value, static_cast<float>(largest));
    case Numeric::kSrgb: return float_to_unorm(c == 3 ? value : linear_to_srgb(value), 255);
    case Numeric::kUint: return min(value.as<uint32_t>(), largest);
    case Numeric::kSfloat: return float_to_half(value);
    case Numeric::kUfloat: return float_to_ufloat(value, size);
    case Numeric::kUscaled:
      return round_to_int(clamp(value, 0.0F, static_cast<float>(largest))).as<uint32_t>();
    case Numeric::kSnorm:
      value = clamp(select(is_nan(value), 0.0F, value), -1.0F, 1.0F);
      signed_code = round_to_int(value * static_cast<float>(largest_signed));
      break;
    case Numeric::kSscaled: signed_code = round_to_int(clamp(value, -0x1p16F, 0x1p16F)); break;
    default: signed_code = value.as<int32_t>(); break;
  }
  return clamp(signed_code, -largest_signed - 1, largest_signed).as<uint32_t>() & largest;
}

template <VkFormat Format = kAnyFormat>
SCORIA_INLINE Color decode_texels(const FormatInfo& info, const Words& texels) {
  Color color;
  if constexpr (Format == VK_FORMAT_R16G16B16A16_SFLOAT) {
    halves_to_floats(texels.word[0], color[0], color[1]);
    halves_to_floats(texels.word[1], color[2], color[3]);
    return color;
  }
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) color[c] = decode_channel<Format>(info, c, texels);
  return color;
}

template <VkFormat Format = kAnyFormat>
SCORIA_INLINE Words encode_texels(const FormatInfo& info, const Color& color) {
  Words texels = {{0U, 0U, 0U, 0U}};
  if (Format == kAnyFormat && has_shared_exponent(info)) {
    texels.word[0] = pack_shared_exponent(color[0], color[1], color[2]);
    return texels;
  }
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    const Channel channel = info.channels[c];
    if (channel.size_bits == 0) continue;
    U32& word = texels.word[channel.offset_bits / 32];
    word = word | encode_channel<Format>(info, c, color[c]) << (channel.offset_bits % 32);
  }
  return texels;
}

// One copy of the table-driven code, for callers that should not inline it.
void decode_any_texels(const FormatInfo& info, const Words& texels, Color& color);
void encode_any_texels(const FormatInfo& info, const Color& color, Words& texels);

template <VkFormat Format>
SCORIA_INLINE Color decode_as(const FormatInfo& info, const Words& texels) {
  if constexpr (Format == kAnyFormat) {
    Color color;
    decode_any_texels(info, texels, color);
    return color;
  } else {
    return decode_texels<Format>(kFormat<Format>, texels);
  }
}

template <VkFormat Format>
SCORIA_INLINE Words encode_as(const FormatInfo& info, const Color& color) {
  if constexpr (Format == kAnyFormat) {
    Words texels;
    encode_any_texels(info, color, texels);
    return texels;
  } else {
    return encode_texels<Format>(kFormat<Format>, color);
  }
}

SCORIA_TIER_END
