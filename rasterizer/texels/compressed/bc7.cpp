// BC7: bytes blended between the endpoints of up to three subsets.
#include <algorithm>
#include <bit>

#include "rasterizer/texels/compressed/bptc.hpp"
#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

// Sizes in bits, but for the first.
struct Mode {
  uint8_t subsets;
  uint8_t partition;
  uint8_t rotation;
  uint8_t index_choice;
  uint8_t color;
  uint8_t alpha;
  uint8_t endpoint_parity;  // A lowest bit for each endpoint,
  uint8_t subset_parity;    // or one for both endpoints of a subset.
  uint8_t index;
  uint8_t second_index;
};

constexpr Mode kModes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

// Each endpoint has a channel in every 16 bits, so that one multiplication weighs all four.
void read_endpoints(const Mode& mode, bptc::BitReader& reader, uint64_t ends[6]) {
  const uint32_t count = 2U * mode.subsets;
  uint32_t stored[4][6];
  for (uint32_t c = 0; c < 4; ++c) {
    for (uint32_t e = 0; e < count; ++e)
      stored[c][e] = reader.take(c < 3 ? mode.color : mode.alpha);
  }
  const uint32_t parity_bits = mode.endpoint_parity + mode.subset_parity;
  uint32_t parity = 0;
  for (uint32_t e = 0; e < count; ++e) {
    if (e % 2 == 0 || mode.endpoint_parity != 0) parity = reader.take(parity_bits);
    ends[e] = 0;
    for (uint32_t c = 0; c < 4; ++c) {
      const uint32_t bits = c < 3 ? mode.color : mode.alpha;
      const uint64_t value =
          bits == 0 ? 255 : widen_to_byte(stored[c][e] << parity_bits | parity, bits + parity_bits);
      ends[e] |= value << (16 * c);
    }
  }
}

void read_weights(bptc::BitReader& reader, bptc::Partition partition, uint32_t bits,
                  uint32_t weights[kBlockTexels]) {
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    weights[i] = bptc::weight_of(reader.take(bits - partition.anchor_bit(i)), bits);
  }
}

uint32_t blend(const uint64_t ends[2], uint32_t weight) {
  const uint64_t sum = ends[0] * (64 - weight) + ends[1] * weight + 0x0020002000200020;
  const uint64_t spread = sum >> 6 & 0x00ff00ff00ff00ff;
  const uint64_t pairs = spread | spread >> 8;
  return static_cast<uint32_t>((pairs & 0xffff) | (pairs >> 16 & 0xffff0000));
}

uint32_t swap_with_alpha(uint32_t texel, uint32_t channel) {
  const uint32_t difference = (texel >> 24 ^ texel >> (8 * channel)) & 0xff;
  return texel ^ difference << 24 ^ difference << (8 * channel);
}

}  // namespace

void decode_bc7(VkFormat, const std::byte* block, uint32_t* texels) {
  const auto number = static_cast<uint32_t>(std::countr_zero(static_cast<uint8_t>(block[0])));
  if (number == 8) {
    std::fill_n(texels, kBlockTexels, 0);
    return;
  }
  const Mode& mode = kModes[number];
  bptc::BitReader reader(block);
  reader.take(number + 1);
  const bptc::Partition partition = bptc::find_partition(mode.subsets, reader.take(mode.partition));
  const uint32_t rotation = reader.take(mode.rotation);
  const uint32_t color_set = reader.take(mode.index_choice);
  uint64_t ends[6];
  read_endpoints(mode, reader, ends);

  uint32_t weights[2][kBlockTexels];
  read_weights(reader, partition, mode.index, weights[0]);
  if (mode.second_index == 0) {
    for (uint32_t i = 0; i < kBlockTexels; ++i) {
      texels[i] = blend(&ends[size_t{2} * partition.subset_of(i)], weights[0][i]);
    }
    return;
  }
  read_weights(reader, partition, mode.second_index, weights[1]);
  for (uint32_t i = 0; i < kBlockTexels; ++i) {
    const uint32_t texel = (blend(ends, weights[color_set][i]) & 0x00ffffff) |
                           (blend(ends, weights[1 - color_set][i]) & 0xff000000);
    texels[i] = rotation == 0 ? texel : swap_with_alpha(texel, rotation - 1);
  }
}

}  // namespace scoria::raster
