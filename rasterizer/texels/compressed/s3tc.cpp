// BC1 to BC5 (S3TC and RGTC): two endpoints, and for each texel a choice among their blends.
#include <algorithm>
#include <cstring>

#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

uint64_t load_bits(const std::byte* source) {
  uint64_t bits;
  std::memcpy(&bits, source, sizeof bits);
  return bits;
}

// What the fourth colour is when the endpoints are in rising order.
enum class RisingOrder { kBlend, kOpaqueBlack, kTransparentBlack };

void decode_colors(uint64_t bits, RisingOrder rising, uint32_t* texels) {
  const uint32_t ends[2] = {static_cast<uint16_t>(bits), static_cast<uint16_t>(bits >> 16)};
  // Blends of the exact endpoints, rounded once.
  const auto blend = [&](uint32_t first, uint32_t second) {
    const auto channel = [&](uint32_t shift, uint32_t largest) {
      const uint32_t sum =
          (ends[0] >> shift & largest) * first + (ends[1] >> shift & largest) * second;
      return (sum * 255 + 3 * largest) / (6 * largest);
    };
    return pack_bytes(channel(11, 31), channel(5, 63), channel(0, 31), 255);
  };
  const bool four_colors = ends[0] > ends[1] || rising == RisingOrder::kBlend;
  const uint32_t black = pack_bytes(0, 0, 0, rising == RisingOrder::kOpaqueBlack ? 255 : 0);
  const uint32_t palette[4] = {blend(6, 0), blend(0, 6), four_colors ? blend(4, 2) : blend(3, 3),
                               four_colors ? blend(2, 4) : black};
  for (uint32_t i = 0; i < kBlockTexels; ++i) texels[i] = palette[bits >> (32 + 2 * i) & 3];
}

// Adds one channel at bit `shift` of the texels. kOne is its code for 1.0.
template <int32_t kOne, bool kSigned>
void decode_ramp(uint64_t bits, uint32_t shift, uint32_t* texels) {
  constexpr int32_t kLargest = kSigned ? 127 : 255;
  constexpr int32_t kSmallest = kSigned ? -127 : 0;
  const auto end = [&](uint32_t byte) -> int32_t {
    const auto code = static_cast<uint8_t>(bits >> (8 * byte));
    return kSigned ? sign_extend(code, 8) : code;
  };
  const int32_t first = std::max(end(0), kSmallest);
  const int32_t second = std::max(end(1), kSmallest);
  // Weights are in 35ths, which serve both fifths and sevenths.
  const auto scale = [](int32_t sum) {
    const int32_t half = sum < 0 ? -35 * kLargest / 2 : 35 * kLargest / 2;
    return static_cast<uint32_t>((sum * kOne + half) / (35 * kLargest)) & 0xffff;
  };
  uint32_t palette[8] = {scale(35 * first), scale(35 * second)};
  palette[6] = scale(35 * kSmallest);
  palette[7] = scale(35 * kLargest);
  const int32_t step = end(0) > end(1) ? 5 : 7;
  for (int32_t i = 2, weight = step; weight < 35; ++i, weight += step) {
    palette[i] = scale(first * (35 - weight) + second * weight);
  }
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    texels[i] |= palette[bits >> (16 + 3 * i) & 7] << shift;
  }
}

}  // namespace

void decode_bc1_to_bc5(VkFormat format, const std::byte* block, uint32_t* texels) {
  const uint64_t first = load_bits(block);
  if (format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK) {
    const bool has_alpha = format >= VK_FORMAT_BC1_RGBA_UNORM_BLOCK;
    return decode_colors(
        first, has_alpha ? RisingOrder::kTransparentBlack : RisingOrder::kOpaqueBlack, texels);
  }
  if (format <= VK_FORMAT_BC3_SRGB_BLOCK) {
    decode_colors(load_bits(block + 8), RisingOrder::kBlend, texels);
    for (uint32_t i = 0; i < kBlockTexels; ++i) texels[i] &= 0xffffff;
    if (format >= VK_FORMAT_BC3_UNORM_BLOCK) return decode_ramp<255, false>(first, 24, texels);
    for (uint32_t i = 0; i < kBlockTexels; ++i) {
      texels[i] |= widen_to_byte(first >> (4 * i) & 15, 4) << 24;
    }
    return;
  }
  const bool is_signed = format == VK_FORMAT_BC4_SNORM_BLOCK || format == VK_FORMAT_BC5_SNORM_BLOCK;
  const auto decode_channel = is_signed ? decode_ramp<32767, true> : decode_ramp<65535, false>;
  std::fill_n(texels, kBlockTexels, 0);
  decode_channel(first, 0, texels);
  if (format >= VK_FORMAT_BC5_UNORM_BLOCK) decode_channel(load_bits(block + 8), 16, texels);
}

}  // namespace scoria::raster
