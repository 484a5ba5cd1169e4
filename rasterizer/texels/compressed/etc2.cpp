// ETC2 and EAC: base values, and for each texel a choice among steps away from them.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

// Half a block or a whole one: 64 bits, big-endian.
class Bits {
 public:
  explicit Bits(const std::byte* source) {
    for (int i = 0; i < 8; ++i) bits_ = bits_ << 8 | static_cast<uint64_t>(source[i]);
  }

  uint32_t operator()(uint32_t lowest, uint32_t count = 1) const {
    return static_cast<uint32_t>(bits_ >> lowest) & ((1U << count) - 1);
  }

 private:
  uint64_t bits_ = 0;
};

// A block lists its texels column by column.
constexpr uint32_t stored_index(uint32_t texel) { return texel % 4 * 4 + texel / 4; }

using Rgb = std::array<int32_t, 3>;
using Palette = std::array<uint32_t, 4>;

Rgb widen(uint32_t red, uint32_t green, uint32_t blue, uint32_t bits, uint32_t green_bits) {
  return {static_cast<int32_t>(widen_to_byte(red, bits)),
          static_cast<int32_t>(widen_to_byte(green, green_bits)),
          static_cast<int32_t>(widen_to_byte(blue, bits))};
}

uint32_t opaque_color(Rgb base, int32_t step = 0) {
  const auto channel = [&](int c) {
    return static_cast<uint32_t>(std::clamp(base[c] + step, 0, 255));
  };
  return pack_bytes(channel(0), channel(1), channel(2), 255);
}

Palette step_palette(Rgb base, uint32_t table, bool opaque) {
  constexpr int32_t kSmall[8] = {2, 5, 9, 13, 18, 24, 33, 47};
  constexpr int32_t kLarge[8] = {8, 17, 29, 42, 60, 80, 106, 183};
  return {opaque_color(base, opaque ? kSmall[table] : 0), opaque_color(base, kLarge[table]),
          opaque_color(base, -kSmall[table]), opaque_color(base, -kLarge[table])};
}

constexpr int32_t kDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

Palette t_mode_palette(Bits bits) {
  const Rgb lone = widen(bits(59, 2) << 2 | bits(56, 2), bits(52, 4), bits(48, 4), 4, 4);
  const Rgb centre = widen(bits(44, 4), bits(40, 4), bits(36, 4), 4, 4);
  const int32_t distance = kDistances[bits(34, 2) << 1 | bits(32)];
  return {opaque_color(lone), opaque_color(centre, distance), opaque_color(centre),
          opaque_color(centre, -distance)};
}

Palette h_mode_palette(Bits bits) {
  const Rgb first =
      widen(bits(59, 4), bits(56, 3) << 1 | bits(52), bits(51) << 3 | bits(47, 3), 4, 4);
  const Rgb second = widen(bits(43, 4), bits(39, 4), bits(35, 4), 4, 4);
  const int32_t distance = kDistances[bits(34) << 2 | bits(32) << 1 | (first >= second ? 1 : 0)];
  return {opaque_color(first, distance), opaque_color(first, -distance),
          opaque_color(second, distance), opaque_color(second, -distance)};
}

void decode_planar(Bits bits, uint32_t* texels) {
  const Rgb origin = widen(bits(57, 6), bits(56) << 6 | bits(49, 6),
                           bits(48) << 5 | bits(43, 2) << 3 | bits(39, 3), 6, 7);
  const Rgb right = widen(bits(34, 5) << 1 | bits(32), bits(25, 7), bits(19, 6), 6, 7);
  const Rgb below = widen(bits(13, 6), bits(6, 7), bits(0, 6), 6, 7);
  for (int32_t i = 0; i < 16; ++i) {
    Rgb color;
    for (int c = 0; c < 3; ++c) {
      const int32_t slope = i % 4 * (right[c] - origin[c]) + i / 4 * (below[c] - origin[c]);
      color[c] = (4 * origin[c] + slope + 2) >> 2;
    }
    texels[i] = opaque_color(color);
  }
}

void decode_colors(Bits bits, bool punch_through, uint32_t* texels) {
  const bool opaque = !punch_through || bits(33) != 0;
  const uint32_t base[3] = {bits(59, 5), bits(51, 5), bits(43, 5)};
  uint32_t moved[3];
  for (uint32_t c = 0; c < 3; ++c) moved[c] = base[c] + sign_extend(bits(56 - 8 * c, 3), 3);

  // One palette for each half of the block. A difference that overflows selects a later mode.
  Palette palettes[2];
  if (!punch_through && bits(33) == 0) {
    palettes[0] =
        step_palette(widen(bits(60, 4), bits(52, 4), bits(44, 4), 4, 4), bits(37, 3), true);
    palettes[1] =
        step_palette(widen(bits(56, 4), bits(48, 4), bits(40, 4), 4, 4), bits(34, 3), true);
  } else if (moved[0] > 31) {
    palettes[0] = palettes[1] = t_mode_palette(bits);
  } else if (moved[1] > 31) {
    palettes[0] = palettes[1] = h_mode_palette(bits);
  } else if (moved[2] > 31) {
    return decode_planar(bits, texels);
  } else {
    palettes[0] = step_palette(widen(base[0], base[1], base[2], 5, 5), bits(37, 3), opaque);
    palettes[1] = step_palette(widen(moved[0], moved[1], moved[2], 5, 5), bits(34, 3), opaque);
  }
  if (!opaque) palettes[0][2] = palettes[1][2] = 0;

  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    const uint32_t half = (bits(32) != 0 ? i / 4 : i % 4) / 2;
    texels[i] = palettes[half][bits(16 + stored_index(i)) << 1 | bits(stored_index(i))];
  }
}

// The first four steps of each EAC table are these, negated; the other four are these less one.
int32_t eac_step(Bits bits, uint32_t texel) {
  constexpr int8_t kMagnitudes[16][4] = {
      {3, 6, 9, 15}, {3, 7, 10, 13}, {2, 5, 8, 13}, {2, 4, 6, 13}, {3, 6, 8, 12}, {3, 7, 9, 11},
      {4, 7, 8, 11}, {3, 5, 8, 11},  {2, 6, 8, 10}, {2, 5, 8, 10}, {2, 4, 8, 10}, {2, 5, 7, 10},
      {3, 4, 7, 10}, {1, 2, 3, 10},  {4, 6, 8, 9},  {3, 5, 7, 9}};
  const uint32_t index = bits(45 - 3 * stored_index(texel), 3);
  const int32_t magnitude = kMagnitudes[bits(48, 4)][index % 4];
  return index < 4 ? -magnitude : magnitude - 1;
}

void decode_alpha(Bits bits, uint32_t* texels) {
  const auto base = static_cast<int32_t>(bits(56, 8));
  const auto multiplier = static_cast<int32_t>(bits(52, 4));
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    const int32_t alpha = std::clamp(base + eac_step(bits, i) * multiplier, 0, 255);
    texels[i] = (texels[i] & 0xffffff) | static_cast<uint32_t>(alpha) << 24;
  }
}

// Adds a channel of 11 bits, widened to 16, at bit `shift` of the texels.
void decode_eleven_bits(Bits bits, bool is_signed, uint32_t shift, uint32_t* texels) {
  const int32_t base = is_signed ? std::max(sign_extend(bits(56, 8), 8), -127) * 8
                                 : static_cast<int32_t>(bits(56, 8)) * 8 + 4;
  const int32_t multiplier = std::max(static_cast<int32_t>(bits(52, 4)) * 8, 1);
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    const int32_t value = base + eac_step(bits, i) * multiplier;
    const int32_t magnitude =
        is_signed ? std::min(std::abs(value), 1023) : std::clamp(value, 0, 2047);
    const int32_t wide = magnitude << 5 | magnitude >> (is_signed ? 5 : 6);
    texels[i] |= static_cast<uint32_t>((value < 0 ? -wide : wide) & 0xffff) << shift;
  }
}

}  // namespace

void decode_etc2(VkFormat format, const std::byte* block, uint32_t* texels) {
  if (format <= VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK) {
    return decode_colors(Bits(block), format >= VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, texels);
  }
  if (format <= VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK) {
    decode_colors(Bits(block + 8), false, texels);
    return decode_alpha(Bits(block), texels);
  }
  const bool is_signed =
      format == VK_FORMAT_EAC_R11_SNORM_BLOCK || format == VK_FORMAT_EAC_R11G11_SNORM_BLOCK;
  std::fill_n(texels, kBlockTexels, 0);
  decode_eleven_bits(Bits(block), is_signed, 0, texels);
  if (format >= VK_FORMAT_EAC_R11G11_UNORM_BLOCK) {
    decode_eleven_bits(Bits(block + 8), is_signed, 16, texels);
  }
}

}  // namespace scoria::raster
