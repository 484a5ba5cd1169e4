// BC6H: half floats, blended as integers between the endpoints of one or two subsets.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#include "rasterizer/texels/compressed/bptc.hpp"
#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

// Where each bit of a block's header belongs.
struct Mode {
  struct Bit {
    uint8_t endpoint;
    uint8_t channel;
    uint8_t position;
  };

  constexpr Mode() = default;

  // A field is a channel, an endpoint (w to z), and its first and last bit as hexadecimal digits.
  constexpr explicit Mode(std::string_view fields) {
    const auto digit = [](char c) { return c <= '9' ? c - '0' : c - 'A' + 10; };
    for (size_t i = 0; i < fields.size();) {
      const bool one_bit = i + 3 == fields.size() || fields[i + 3] == ' ';
      const uint8_t channel = fields[i] == 'r' ? 0 : fields[i] == 'g' ? 1 : 2;
      const auto endpoint = static_cast<uint8_t>(fields[i + 1] - 'w');
      const int first = digit(fields[i + 2]);
      const int last = one_bit ? first : digit(fields[i + 3]);
      for (int position = first;; position += last > first ? 1 : -1) {
        bits[bit_count++] = {endpoint, channel, static_cast<uint8_t>(position)};
        ++sizes[endpoint][channel];
        if (position == last) break;
      }
      i += one_bit ? 4 : 5;
    }
  }

  std::array<Bit, 75> bits{};
  uint8_t bit_count = 0;  // Zero for a reserved mode.
  uint8_t sizes[4][3] = {};
};

constexpr std::array<Mode, 32> kModes = [] {
  std::array<Mode, 32> modes;
  modes[0] = Mode(
      "gy4 by4 bz4 rw09 gw09 bw09 rx04 gz4 gy03 gx04 bz0 gz03 bx04 bz1 by03 ry04 bz2 rz04 bz3");
  modes[1] = Mode(
      "gy5 gz4 gz5 rw06 bz0 bz1 by4 gw06 by5 bz2 gy4 bw06 bz3 bz5 bz4 rx05 gy03 gx05 gz03 bx05 "
      "by03 ry05 rz05");
  modes[2] =
      Mode("rw09 gw09 bw09 rx04 rwA gy03 gx03 gwA bz0 gz03 bx03 bwA bz1 by03 ry04 bz2 rz04 bz3");
  modes[6] = Mode(
      "rw09 gw09 bw09 rx03 rwA gz4 gy03 gx04 gwA gz03 bx03 bwA bz1 by03 ry03 bz0 bz2 rz03 gy4 bz3");
  modes[10] = Mode(
      "rw09 gw09 bw09 rx03 rwA by4 gy03 gx03 gwA bz0 gz03 bx04 bwA by03 ry03 bz1 bz2 rz03 bz4 bz3");
  modes[14] = Mode(
      "rw08 by4 gw08 gy4 bw08 bz4 rx04 gz4 gy03 gx04 bz0 gz03 bx04 bz1 by03 ry04 bz2 rz04 bz3");
  modes[18] = Mode(
      "rw07 gz4 by4 gw07 bz2 gy4 bw07 bz3 bz4 rx05 gy03 gx04 bz0 gz03 bx04 bz1 by03 ry05 rz05");
  modes[22] = Mode(
      "rw07 bz0 by4 gw07 gy5 gy4 bw07 gz5 bz4 rx04 gz4 gy03 gx05 gz03 bx04 bz1 by03 ry04 bz2 rz04 "
      "bz3");
  modes[26] = Mode(
      "rw07 bz1 by4 gw07 by5 gy4 bw07 bz5 bz4 rx04 gz4 gy03 gx04 bz0 gz03 bx05 by03 ry04 bz2 rz04 "
      "bz3");
  modes[30] = Mode(
      "rw05 gz4 bz0 bz1 by4 gw05 gy5 by5 bz2 gy4 bw05 gz5 bz3 bz5 bz4 rx05 gy03 gx05 gz03 bx05 "
      "by03 ry05 rz05");
  modes[3] = Mode("rw09 gw09 bw09 rx09 gx09 bx09");
  modes[7] = Mode("rw09 gw09 bw09 rx08 rwA gx08 gwA bx08 bwA");
  modes[11] = Mode("rw09 gw09 bw09 rx07 rwBA gx07 gwBA bx07 bwBA");
  modes[15] = Mode("rw09 gw09 bw09 rx03 rwFA gx03 gwFA bx03 bwFA");
  return modes;
}();

int32_t widen_unsigned(int32_t value, uint32_t bits) {
  if (bits >= 15 || value == 0) return value;
  return value == (1 << bits) - 1 ? 0xffff : ((value << 16) + 0x8000) >> bits;
}

int32_t widen_signed(int32_t value, uint32_t bits) {
  if (bits >= 16 || value == 0) return value;
  const int32_t magnitude = std::abs(value);
  const int32_t wide =
      magnitude >= (1 << (bits - 1)) - 1 ? 0x7fff : ((magnitude << 15) + 0x4000) >> (bits - 1);
  return value < 0 ? -wide : wide;
}

uint32_t to_half(int32_t blended, bool is_signed) {
  if (!is_signed) return static_cast<uint32_t>(blended * 31 >> 6);
  return static_cast<uint32_t>(std::abs(blended) * 31 >> 5) | (blended < 0 ? 0x8000 : 0);
}

}  // namespace

void decode_bc6h(VkFormat format, const std::byte* block, uint32_t* texels) {
  constexpr uint32_t kOpaque = 0x3c00U << 16;
  bptc::BitReader reader(block);
  uint32_t number = reader.take(2);
  if (number >= 2) number |= reader.take(3) << 2;
  const Mode& mode = kModes[number];
  if (mode.bit_count == 0) {
    for (uint32_t i = 0; i < 2 * kBlockTexels; ++i) texels[i] = i % 2 == 0 ? 0 : kOpaque;
    return;
  }

  uint32_t stored[4][3] = {};
  for (uint32_t i = 0; i < mode.bit_count; ++i) {
    const Mode::Bit bit = mode.bits[i];
    stored[bit.endpoint][bit.channel] |= reader.take(1) << bit.position;
  }
  const uint32_t subsets = mode.sizes[2][0] != 0 ? 2 : 1;
  const bptc::Partition partition =
      bptc::find_partition(subsets, subsets == 2 ? reader.take(5) : 0);

  // Endpoints with fewer bits than the first are differences from it.
  const bool is_signed = format == VK_FORMAT_BC6H_SFLOAT_BLOCK;
  const uint32_t precision = mode.sizes[0][0];
  int32_t ends[4][3];
  for (uint32_t e = 0; e < 2 * subsets; ++e) {
    for (uint32_t c = 0; c < 3; ++c) {
      uint32_t value = stored[e][c];
      if (mode.sizes[e][c] < precision) {
        value = (stored[0][c] + sign_extend(value, mode.sizes[e][c])) & ((1U << precision) - 1);
      }
      ends[e][c] = is_signed ? widen_signed(sign_extend(value, precision), precision)
                             : widen_unsigned(static_cast<int32_t>(value), precision);
    }
  }

  const uint32_t index_bits = subsets == 2 ? 3 : 4;
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    const uint32_t index = reader.take(index_bits - partition.anchor_bit(i));
    const auto weight = static_cast<int32_t>(bptc::weight_of(index, index_bits));
    const auto channel = [&](uint32_t c) {
      const uint32_t first = 2 * partition.subset_of(i);
      return to_half((ends[first][c] * (64 - weight) + ends[first + 1][c] * weight + 32) >> 6,
                     is_signed);
    };
    *texels++ = channel(0) | channel(1) << 16;
    *texels++ = channel(2) | kOpaque;
  }
}

}  // namespace scoria::raster
