// Moves the bits of 16 texels between memory and registers. Loads may run a little past the last
// texel, though only gather_words() may leave its page; stores write exactly the texels of their
// mask.
#pragma once

#include <bit>
#include <cstring>

#include "common/system/pages.hpp"
#include "rasterizer/simd/slices.simd.hpp"

SCORIA_TIER_BEGIN

// word[k] holds bytes 4k to 4k + 3 of each lane's texel. Bits beyond the texel are undefined.
struct Words {
  U32 word[4];
};

constexpr uint32_t word_count(uint32_t texel_bytes) { return (texel_bytes + 3) / 4; }

// The words at address(lane), for each lane of the slice. Gather instructions are slower than plain
// loads on AMD, and on Intel with current microcode.
template <uint32_t kWords, uint32_t kCount, class Address>
SCORIA_INLINE void load_words(Slice<kCount> slice, Address address, U32 words[]) {
  using Piece =
      std::conditional_t<kWords == 1, int32_t, std::conditional_t<kWords == 2, int64_t, Block>>;
  constexpr uint32_t kRows = sizeof(Piece) / 4;
  U32 rows[kRows];
  SCORIA_UNROLL for (uint32_t k = 0; k < kRows; ++k) {
    rows[k] = slice.template load_pieces<Piece>(
        [&](size_t quad, size_t i) { return address(quad + k * 4 / kRows + i); });
  }
  if constexpr (kWords == 2) {
    words[0] = shuffle_quads<0, 2, 0, 2>(rows[0], rows[1]);
    words[1] = shuffle_quads<1, 3, 1, 3>(rows[0], rows[1]);
  } else {
    if constexpr (kWords > 2) transpose_quads(rows);
    SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) words[k] = rows[k];
  }
}

template <uint32_t kWords, uint32_t kCount = kParts>
SCORIA_INLINE void gather_words(const std::byte* base, const Register& offsets, U32 words[],
                                Slice<kCount> slice = {}) {
  load_words<kWords>(slice, [&](size_t lane) { return base + offsets.i[lane]; }, words);
}

template <uint32_t kWords>
SCORIA_INLINE void gather_words(const std::byte* base, I32 offsets, U32 words[]) {
  gather_words<kWords>(base, SpilledLanes(offsets).lanes, words);
}

[[gnu::noinline]] inline void gather_exactly(uint32_t texel_bytes, const std::byte* base,
                                             const Register& offsets, Register words[4]) {
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    uint32_t texel[4] = {};
    std::memcpy(texel, base + offsets.i[lane], texel_bytes);
    for (uint32_t k = 0; k < 4; ++k) words[k].u[lane] = texel[k];
  }
}

// A buffer on an imported host pointer may end where the next page cannot be read.
SCORIA_INLINE bool load_leaves_page(uint32_t texel_bytes, const std::byte* base, I32 offsets) {
  const uint32_t loaded_bytes = texel_bytes <= 4 ? 4 : texel_bytes <= 8 ? 8 : 16;
  if (loaded_bytes == texel_bytes) return false;
  const U32 addresses =
      offsets.as<uint32_t>() + static_cast<uint32_t>(reinterpret_cast<uintptr_t>(base));
  return any((addresses & (kPageBytes - 1)) > kPageBytes - loaded_bytes);
}

SCORIA_INLINE Words gather_texels(uint32_t texel_bytes, const std::byte* base, I32 offsets) {
  if (load_leaves_page(texel_bytes, base, offsets)) [[unlikely]] {
    Register words[4];
    gather_exactly(texel_bytes, base, SpilledLanes(offsets).lanes, words);
    return {{U32(words[0]), U32(words[1]), U32(words[2]), U32(words[3])}};
  }
  Words texels = {{0U, 0U, 0U, 0U}};
  if (texel_bytes <= 4) {
    gather_words<1>(base, offsets, texels.word);
  } else if (texel_bytes <= 8) {
    gather_words<2>(base, offsets, texels.word);
  } else {
    gather_words<4>(base, offsets, texels.word);
  }
  return texels;
}

template <class Narrow>
SCORIA_INLINE U32 load_widened(const std::byte* source) {
  const hn::Rebind<Narrow, Tag<uint32_t>> narrow;
  const auto* values = reinterpret_cast<const Narrow*>(source);
  SCORIA_RETURN_PARTS(U32,
                      hn::PromoteTo(Tag<uint32_t>(), hn::LoadU(narrow, values + p * kPartLanes)));
}

// The even lanes of `low` followed by `high`, and the odd ones.
SCORIA_INLINE void deinterleave(U32 low, U32 high, U32& even, U32& odd) {
  SCORIA_UNROLL for (uint32_t p = 0; p < kParts; ++p) {
    const auto first = 2 * p < kParts ? low.part[2 * p % kParts] : high.part[2 * p % kParts];
    const auto second =
        2 * p + 1 < kParts ? low.part[(2 * p + 1) % kParts] : high.part[(2 * p + 1) % kParts];
    even.part[p] = hn::ConcatEven(Tag<uint32_t>(), second, first);
    odd.part[p] = hn::ConcatOdd(Tag<uint32_t>(), second, first);
  }
}

// From sixteen texels as they lie in memory.
template <uint32_t kWords>
SCORIA_INLINE Words by_word(const Words& lying) {
  const U32* part = lying.word;
  Words texels = {{part[0], 0U, 0U, 0U}};
  if constexpr (kWords == 2) deinterleave(part[0], part[1], texels.word[0], texels.word[1]);
  if constexpr (kWords == 4) {
    U32 even[2];
    U32 odd[2];
    deinterleave(part[0], part[1], even[0], odd[0]);
    deinterleave(part[2], part[3], even[1], odd[1]);
    deinterleave(even[0], even[1], texels.word[0], texels.word[2]);
    deinterleave(odd[0], odd[1], texels.word[1], texels.word[3]);
  }
  return texels;
}

// Sixteen texels in a row.
SCORIA_INLINE Words load_texels(uint32_t texel_bytes, const std::byte* source) {
  Words texels = {{0U, 0U, 0U, 0U}};
  U32* word = texels.word;
  switch (texel_bytes) {
    case 1: word[0] = load_widened<uint8_t>(source); break;
    case 2: word[0] = load_widened<uint16_t>(source); break;
    case 4: word[0] = U32::load(source); break;
    case 8: return by_word<2>({{U32::load(source), U32::load(source + 64), 0U, 0U}});
    case 16:
      return by_word<4>({{U32::load(source), U32::load(source + 64), U32::load(source + 128),
                          U32::load(source + 192)}});
    default:
      return gather_texels(texel_bytes, source, I32::iota() * static_cast<int32_t>(texel_bytes));
  }
  return texels;
}

template <class Narrow>
SCORIA_INLINE void store_narrowed(U32 values, std::byte* destination) {
  const hn::Rebind<Narrow, Tag<uint32_t>> narrow;
  SCORIA_UNROLL for (uint32_t p = 0; p < kParts; ++p) {
    hn::StoreU(hn::TruncateTo(narrow, values.part[p]), narrow,
               reinterpret_cast<Narrow*>(destination) + p * kPartLanes);
  }
}

// Writes 16 texels in a row. Only sizes that are powers of two.
SCORIA_INLINE void store_whole(uint32_t texel_bytes, const Words& texels, std::byte* destination) {
  const U32* word = texels.word;
  if (texel_bytes == 1) return store_narrowed<uint8_t>(word[0], destination);
  if (texel_bytes == 2) return store_narrowed<uint16_t>(word[0], destination);
  if (texel_bytes == 4) return word[0].store(destination);
  SCORIA_UNROLL for (uint32_t p = 0; p < kParts; ++p) {
    auto* part = reinterpret_cast<uint32_t*>(destination + size_t{p} * kPartLanes * texel_bytes);
    if (texel_bytes == 8) {
      hn::StoreInterleaved2(word[0].part[p], word[1].part[p], Tag<uint32_t>(), part);
    } else {
      hn::StoreInterleaved4(word[0].part[p], word[1].part[p], word[2].part[p], word[3].part[p],
                            Tag<uint32_t>(), part);
    }
  }
}

template <uint32_t kBytes>
SCORIA_INLINE void scatter_sized(const Words& texels, std::byte* base, I32 offsets, LaneMask mask) {
  constexpr uint32_t kStride = std::bit_ceil(word_count(kBytes)) * 4;
  alignas(64) std::byte staged[kLanes * kStride];
  store_whole(kStride, texels, staged);
  asm("" : "+m"(staged));
  const SpilledLanes at(offsets);
  if (mask == kAllLanes) {
    SCORIA_UNROLL for (uint32_t lane = 0; lane < kLanes; ++lane) {
      std::memcpy(base + at[lane], staged + lane * kStride, kBytes);
    }
    return;
  }
  for (; mask != 0; mask &= mask - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(mask));
    std::memcpy(base + at[lane], staged + lane * kStride, kBytes);
  }
}

// Where lanes write one texel, the highest wins.
SCORIA_INLINE void scatter_texels(uint32_t texel_bytes, const Words& texels, std::byte* base,
                                  I32 offsets, LaneMask mask) {
  switch (texel_bytes) {
    case 1: return scatter_sized<1>(texels, base, offsets, mask);
    case 2: return scatter_sized<2>(texels, base, offsets, mask);
    case 3: return scatter_sized<3>(texels, base, offsets, mask);
    case 4: return scatter_sized<4>(texels, base, offsets, mask);
    case 6: return scatter_sized<6>(texels, base, offsets, mask);
    case 8: return scatter_sized<8>(texels, base, offsets, mask);
    case 12: return scatter_sized<12>(texels, base, offsets, mask);
    default: return scatter_sized<16>(texels, base, offsets, mask);
  }
}

// Sixteen texels in a row.
SCORIA_INLINE void store_texels(uint32_t texel_bytes, const Words& texels, std::byte* destination,
                                LaneMask mask) {
  if (mask == kAllLanes && std::has_single_bit(texel_bytes)) {
    return store_whole(texel_bytes, texels, destination);
  }
#if HWY_TARGET == HWY_AVX3
  if (texel_bytes == 4) {
    return _mm512_mask_storeu_epi32(destination, static_cast<__mmask16>(mask),
                                    texels.word[0].part[0].raw);
  }
#endif
  const I32 offsets = I32::iota() * static_cast<int32_t>(texel_bytes);
  scatter_texels(texel_bytes, texels, destination, offsets, mask);
}

SCORIA_TIER_END
