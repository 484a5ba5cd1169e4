// Reads the texels of a footprint, arranged as Averager::average wants them.
#pragma once

#include "rasterizer/sampling/averaging.simd.hpp"

SCORIA_TIER_BEGIN

// Two loads for each lane, where scattered texels take four.
template <VkFormat Format, uint32_t kBytes, uint32_t kCount>
SCORIA_INLINE void read_pairs(Slice<kCount> slice, const std::byte* base,
                              const Footprint& footprint, Words texels[4]) {
  const Register* offsets = footprint.offsets;
  if constexpr (kIsUnorm8<Format> && kBytes == 4) {
    // A block is one lane's four texels.
    alignas(16) static constexpr BytePattern kByChannel = {0, 8,  4, 12, 1, 9,  5, 13,
                                                           2, 10, 6, 14, 3, 11, 7, 15};
    U32 lanes[4];
    SCORIA_UNROLL for (size_t k = 0; k < 4; ++k) {
      const U32 blocks = slice.template load_pieces<int64_t>(
          [&](size_t quad, size_t row) { return base + offsets[2 * row].i[quad + k]; });
      lanes[k] = opaque(shuffle_bytes(blocks, repeat_bytes(kByChannel)));
    }
    transpose_quads(lanes);
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) texels[c].word[0] = lanes[c];
    return;
  }

  constexpr uint32_t kWords = word_count(kBytes);
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; t += 2) {
    if constexpr (kBytes < 4) {
      gather_words<1>(base, offsets[t], texels[t].word, slice);
      texels[t + 1].word[0] = texels[t].word[0] >> 8 * kBytes;
    } else if constexpr (kBytes < 16) {
      U32 words[2 * kWords];
      gather_words<2 * kWords>(base, offsets[t], words, slice);
      SCORIA_UNROLL for (uint32_t k = 0; k < 2 * kWords; ++k) {
        texels[t + k / kWords].word[k % kWords] = words[k];
      }
    } else {
      gather_words<4>(base, offsets[t], texels[t].word, slice);
      gather_words<4>(base + kBytes, offsets[t], texels[t + 1].word, slice);
    }
  }
  if constexpr (kIsUnorm8<Format>) {
    const U32 upper = texels[0].word[0];
    const U32 lower = texels[2].word[0];
    if constexpr (kBytes == 1) {
      alignas(16) static constexpr BytePattern kByColumn = {0, 2,  1, 3,  4,  6,  5,  7,
                                                            8, 10, 9, 11, 12, 14, 13, 15};
      texels[0].word[0] = shuffle_bytes(blend_halves(upper, lower << 16), repeat_bytes(kByColumn));
    } else {
      texels[0].word[0] = (upper & 0x00ff00ff) | (lower << 8 & 0xff00ff00);
      texels[1].word[0] = (upper >> 8 & 0x00ff00ff) | (lower & 0xff00ff00);
    }
  } else if constexpr (kMayHoldInfinity<Format>) {
    const Mask repeats = (slice.words(footprint.fractions) & 0xffff) == 0U;
    SCORIA_UNROLL for (uint32_t k = 0; k < 2 * kWords; ++k) {
      Words* row = texels + k / kWords * 2;
      row[1].word[k % kWords] = select(repeats, row[0].word[k % kWords], row[1].word[k % kWords]);
    }
  }
}

template <VkFormat Format, uint32_t kBytes, uint32_t kCount>
SCORIA_INLINE void read_scattered(Slice<kCount> slice, const std::byte* base,
                                  const Footprint& footprint, Words texels[4]) {
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    gather_words<word_count(kBytes)>(base, footprint.offsets[t], texels[t].word, slice);
  }
  if constexpr (kIsUnorm8<Format>) arrange_by_channel(texels);
}

template <uint32_t kBytes>
SCORIA_INLINE Words staged_texels(const Footprint& footprint, uint32_t index) {
  Words texels = {{0U, 0U, 0U, 0U}};
  SCORIA_UNROLL for (uint32_t k = 0; k < word_count(kBytes); ++k) {
    texels.word[k] = U32(footprint.staged[index][k]);
  }
  return texels;
}

SCORIA_TIER_END
