#include "rasterizer/texels/codec.hpp"

#include "rasterizer/texels/channels.simd.hpp"

SCORIA_TIER_BEGIN

[[gnu::noinline]] void decode_any_texels(const FormatInfo& info, const Words& texels,
                                         Color& color) {
  color = decode_texels(info, texels);
}

[[gnu::noinline]] void encode_any_texels(const FormatInfo& info, const Color& color,
                                         Words& texels) {
  texels = encode_texels(info, color);
}

namespace {

template <VkFormat Format>
void load(const FormatInfo& info, const std::byte* texels, Register rgba[4]) {
  decode_as<Format>(info, load_texels(constant_or<Format>(info).block_bytes, texels)).store(rgba);
}

template <VkFormat Format>
void store(const FormatInfo& info, std::byte* texels, const Register rgba[4], LaneMask mask) {
  const Words words = encode_as<Format>(info, Color::load(rgba));
  store_texels(constant_or<Format>(info).block_bytes, words, texels, mask);
}

template <VkFormat Format>
void gather(const FormatInfo& info, const std::byte* base, const Register& offsets,
            Register rgba[4], LaneMask mask) {
  Words words = {{0U, 0U, 0U, 0U}};
  if (mask != 0) {
    const Mask active = to_mask(mask);
    const I32 readable = select(active, I32(offsets), offsets.i[std::countr_zero(mask)]);
    words = gather_texels(constant_or<Format>(info).block_bytes, base, readable);
    SCORIA_UNROLL for (U32& word : words.word) word = select(active, word, 0U);
  }
  decode_as<Format>(info, words).store(rgba);
}

void scatter(const FormatInfo& info, std::byte* base, const Register& offsets,
             const Register rgba[4], LaneMask mask) {
  const Words words = encode_as<kAnyFormat>(info, Color::load(rgba));
  scatter_texels(info.block_bytes, words, base, I32(offsets), mask);
}

template <VkFormat... Formats>
Codec choose_codec(VkFormat format) {
  Codec codec = {&format_info(format), load<kAnyFormat>, store<kAnyFormat>, gather<kAnyFormat>,
                 scatter};
  ((codec = format != Formats
                ? codec
                : Codec{codec.info, load<Formats>, store<Formats>, gather<Formats>, scatter}),
   ...);
  return codec;
}

}  // namespace

Codec find_codec(VkFormat format) {
  return choose_codec<VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                      VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB,
                      VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_B10G11R11_UFLOAT_PACK32,
                      VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32_SFLOAT,
                      VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT,
                      VK_FORMAT_R32G32B32A32_SFLOAT>(format);
}

SCORIA_TIER_END
