// The format table, the codec and the block decoders.
#include "rasterizer/texels/codec.hpp"
#include "rasterizer/texels/format_features.hpp"
#include "tests/support/catch.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {
namespace {

std::vector<VkFormat> codec_formats() {
  std::vector<VkFormat> formats = {VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_R10X6_UNORM_PACK16};
  for (int i = 1; i <= VK_FORMAT_S8_UINT; ++i) {
    const auto format = static_cast<VkFormat>(i);
    if (format_info(format).channels[0].size_bits < 64) formats.push_back(format);
  }
  return formats;
}

template <class T>
T encode(VkFormat format, Tier tier, std::array<float, 4> rgba) {
  Register lanes[4];
  for (int c = 0; c < 4; ++c) fill(lanes[c], rgba[c]);
  const raster::Codec codec = raster::find_codec(format, tier);
  T texel{};
  codec.store(*codec.info, reinterpret_cast<std::byte*>(&texel), lanes, 1);
  return texel;
}

// The texels of the top left 4x4 of a block, row by row.
std::vector<Rgba> decode_block(VkFormat format, std::array<uint8_t, 16> block) {
  Picture picture({.format = format, .width = 4, .height = 4});
  std::memcpy(picture.level().data, block.data(), format_info(format).block_bytes);
  const Texture texture = picture.view(host_tier());
  TexelRequest request{};
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    request.coordinate[0].u[lane] = lane % 4;
    request.coordinate[1].u[lane] = lane / 4;
  }
  run(texture, texture.fetch, request);
  std::vector<Rgba> texels(kLanes);
  for (uint32_t i = 0; i < 4 * kLanes; ++i) texels[i / 4][i % 4] = request.texel[i % 4].f[i / 4];
  return texels;
}

bool is_near(Rgba got, Rgba expected) {
  Error error;
  for (int c = 0; c < 4; ++c) error.add(got[c], expected[c]);
  return error.largest < 1e-3;
}

TEST_CASE("The format table places channels and planes") {
  const FormatInfo& packed = format_info(VK_FORMAT_A2R10G10B10_UNORM_PACK32);
  CHECK(packed.block_bytes == 4);
  CHECK(packed.channels[0].offset_bits == 20);
  CHECK(packed.channels[3].size_bits == 2);
  CHECK(format_info(VK_FORMAT_R16G16B16_SFLOAT).block_bytes == 6);
  CHECK(format_info(VK_FORMAT_ASTC_10x6_SRGB_BLOCK).block_height == 6);
  CHECK(format_info(VK_FORMAT_D24_UNORM_S8_UINT).planes[0].format == VK_FORMAT_X8_D24_UNORM_PACK32);
  const FormatPlane chroma = format_info(VK_FORMAT_G16_B16R16_2PLANE_422_UNORM).planes[1];
  CHECK(chroma.format == VK_FORMAT_R16G16_UNORM);
  CHECK(chroma.width_shift == 1);
  CHECK(chroma.height_shift == 0);
  CHECK(format_info(VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG).aspects == 0);
  CHECK(raster::format_features(VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG).optimal == 0);
}

TEST_CASE("Every format decodes as its definition says, and encodes back") {
  for (const Tier tier : runnable_tiers()) {
    for (const VkFormat format : codec_formats()) {
      CAPTURE(tier, format);
      const raster::Codec codec = raster::find_codec(format, tier);
      const Picture source({.format = format, .width = 1024, .tiled = false});
      const Picture copy({.format = format, .width = 1024, .tiled = false}, 2);
      Error decoding;
      Error round_trip;
      for (uint32_t x = 0; x < 1024; x += kLanes) {
        Register rgba[4];
        codec.load(*codec.info, source.level().element(x, 0), rgba);
        codec.store(*codec.info, copy.level().element(x, 0), rgba, kAllLanes);
        for (uint32_t i = 0; i < 4 * kLanes; ++i) {
          const double expected = source.texel(x + i / 4, 0)[i % 4];
          decoding.add(lane_value(format, rgba[i % 4], i / 4), expected);
          round_trip.add(copy.texel(x + i / 4, 0)[i % 4], expected);
        }
      }
      CHECK(decoding.largest <= (codec.info->numeric == Numeric::kSrgb ? 1e-4 : 1e-7));
      CHECK(round_trip.largest == 0);
    }
  }
}

TEST_CASE("Gathers and scatters touch only the lanes of their mask") {
  for (const Tier tier : runnable_tiers()) {
    for (const VkFormat format : codec_formats()) {
      CAPTURE(tier, format);
      const raster::Codec codec = raster::find_codec(format, tier);
      const Shape shape = {.format = format, .width = 64, .tiled = false};
      const Picture source(shape);
      const Picture before(shape, 2);
      const Picture after(shape, 2);
      constexpr LaneMask kMask = 0x5a72;
      Register offsets;
      for (uint32_t lane = 0; lane < kLanes; ++lane) {
        offsets.u[lane] = (kMask >> lane & 1) != 0 ? 3 * lane * codec.info->block_bytes : 1U << 30;
      }
      Register rgba[4];
      codec.gather(*codec.info, source.level().data, offsets, rgba, kMask);
      codec.scatter(*codec.info, after.level().data, offsets, rgba, kMask);
      uint32_t wrong = 0;
      for (uint32_t x = 0; x < 64; ++x) {
        const bool written = x % 3 == 0 && (kMask >> (x / 3) & 1) != 0;
        wrong += after.texel(x, 0) != (written ? source : before).texel(x, 0);
      }
      CHECK(wrong == 0);
      CHECK(rgba[0].u[0] == 0);
    }
  }
}

TEST_CASE("Encoding clamps and rounds") {
  for (const Tier tier : runnable_tiers()) {
    CAPTURE(tier);
    CHECK(encode<uint32_t>(VK_FORMAT_R8G8B8A8_UNORM, tier, {-1, 2, NAN, 0.25F}) == 0x4000ff00);
    CHECK(encode<uint32_t>(VK_FORMAT_R8G8B8A8_SNORM, tier, {-2, 2, NAN, 0.25F}) == 0x20007f81);
    CHECK(encode<uint32_t>(VK_FORMAT_B8G8R8A8_SRGB, tier, {0.2F, 9, NAN, 0.2F}) == 0x337cff00);
    CHECK(encode<uint64_t>(VK_FORMAT_R16G16B16A16_SFLOAT, tier, {1e6F, -1.5F, 0x1p-24F, 65504}) ==
          0x7bff0001be007c00);
    CHECK(encode<uint32_t>(VK_FORMAT_B10G11R11_UFLOAT_PACK32, tier, {1e6F, -1, 1}) == 0x780007bf);
    CHECK(encode<uint32_t>(VK_FORMAT_X8_D24_UNORM_PACK32, tier, {1}) == 0xffffff);
  }
}

TEST_CASE("Halves and sRGB are right for every code") {
  for (const Tier tier : runnable_tiers()) {
    CAPTURE(tier);
    const raster::Codec half = raster::find_codec(VK_FORMAT_R16_SFLOAT, tier);
    const raster::Codec srgb = raster::find_codec(VK_FORMAT_R8_SRGB, tier);
    Error error;
    Register rgba[4];
    for (uint32_t first = 0; first < 0x10000; first += kLanes) {
      uint16_t codes[kLanes];
      for (uint32_t i = 0; i < kLanes; ++i) codes[i] = static_cast<uint16_t>(first + i);
      auto* bytes = reinterpret_cast<std::byte*>(codes);
      half.load(*half.info, bytes, rgba);
      for (size_t i = 0; i < kLanes; ++i) {
        error.add(rgba[0].f[i], decode(VK_FORMAT_R16_SFLOAT, bytes + 2 * i)[0]);
      }
      half.store(*half.info, bytes, rgba, kAllLanes);
      for (size_t i = 0; i < kLanes; ++i) {
        error.add(rgba[0].f[i], decode(VK_FORMAT_R16_SFLOAT, bytes + 2 * i)[0]);
      }
    }
    for (uint32_t code = 0; code < 256; ++code) {
      for (const double nudge : {-0.45, 0.45}) {
        const auto linear = static_cast<float>(srgb_curve((code + nudge) / 255));
        error.add(encode<uint8_t>(VK_FORMAT_R8_SRGB, tier, {linear}), code);
      }
    }
    CHECK(error.largest == 0);
    const std::vector<std::byte> white(kLanes, std::byte{255});
    srgb.load(*srgb.info, white.data(), rgba);
    CHECK(rgba[0].f[0] == 1);
  }
}

TEST_CASE("BC blocks decode") {
  const auto four = decode_block(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {0x00, 0xf8, 0x1f, 0x00, 0xe4});
  CHECK(is_near(four[0], {1, 0, 0, 1}));
  CHECK(is_near(four[2], {2 / 3.0, 0, 1 / 3.0, 1}));
  const auto three = decode_block(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {0x1f, 0x00, 0x00, 0xf8, 0xe4});
  CHECK(is_near(three[3], {0, 0, 0, 0}));
  CHECK(is_near(decode_block(VK_FORMAT_BC2_UNORM_BLOCK, {0x50})[1], {0, 0, 0, 1 / 3.0}));

  const auto ramp = decode_block(VK_FORMAT_BC4_SNORM_BLOCK, {0x7f, 0x80, 0x88});
  CHECK(is_near(ramp[1], {-1, 0, 0, 1}));
  CHECK(is_near(ramp[2], {5 / 7.0, 0, 0, 1}));

  // Mode 3 has plain 10-bit endpoints. Red of the first is 495, which widens to the half 1.0.
  CHECK(is_near(decode_block(VK_FORMAT_BC6H_UFLOAT_BLOCK, {0xe3, 0x3d})[0], {1, 0, 0, 1}));
  // Mode 6: red runs from 254 to 0, and the second texel has index 8, which weighs 34/64.
  const auto bc7 = decode_block(VK_FORMAT_BC7_UNORM_BLOCK, {0xc0, 0x3f, 0, 0, 0, 0, 0, 0, 0x80});
  CHECK(is_near(bc7[0], {254 / 255.0, 0, 0, 0}));
  CHECK(is_near(bc7[1], {119 / 255.0, 0, 0, 0}));
}

TEST_CASE("ETC2, EAC and ASTC blocks decode") {
  // The left half's red is 0x88 and the right's 0x11. The first texel steps by 8, the rest by 2.
  const auto etc = decode_block(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, {0x81, 0, 0, 0, 0, 0, 0, 1});
  CHECK(is_near(etc[0], {0x90 / 255.0, 8 / 255.0, 8 / 255.0, 1}));
  CHECK(is_near(etc[3], {0x13 / 255.0, 2 / 255.0, 2 / 255.0, 1}));
  const auto eac = decode_block(VK_FORMAT_EAC_R11_UNORM_BLOCK, {100, 0x20, 0xe0});
  CHECK(is_near(eac[0], {(804 + 14 * 16) / 2047.0, 0, 0, 1}));
  CHECK(is_near(eac[1], {(804 - 3 * 16) / 2047.0, 0, 0, 1}));

  const std::array<uint8_t, 16> constant = {0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
                                            0x00, 0x80, 0x00, 0x00, 0x00, 0x40, 0xff, 0xff};
  CHECK(is_near(decode_block(VK_FORMAT_ASTC_6x5_UNORM_BLOCK, constant)[15], {0.5, 0, 0.25, 1}));
  CHECK(is_near(decode_block(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, {})[0], {1, 0, 1, 1}));
  CHECK(is_near(decode_block(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, {})[0], {1, 0, 1, 1}));
}

}  // namespace
}  // namespace scoria::test
