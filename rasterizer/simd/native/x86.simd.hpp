// What Highway lacks, or leaves to the processor. Scoria's results are those that x86 gives, and
// neon.simd.hpp defines the same names with the same results. Each works on one register.
#pragma once

#include <iterator>

#include "rasterizer/simd/block.hpp"
#include "rasterizer/simd/tier_scope.hpp"

SCORIA_TIER_BEGIN
namespace native {

#if HWY_TARGET == HWY_AVX3
#define SCORIA_INTRINSIC(name) _mm512_##name
#elif HWY_TARGET == HWY_AVX2
#define SCORIA_INTRINSIC(name) _mm256_##name
#else
#define SCORIA_INTRINSIC(name) _mm_##name
#endif

using Floats = hn::Vec<Tag<float>>;
using Ints = hn::Vec<Tag<int32_t>>;
using Words = hn::Vec<Tag<uint32_t>>;

// These give `b` if the two are equal or one is a NaN.
template <class V>
SCORIA_INLINE V min(V a, V b) {
  return hn::Min(a, b);
}
template <class V>
SCORIA_INLINE V max(V a, V b) {
  return hn::Max(a, b);
}

// These give INT32_MIN out of range. Highway's saturate, at three more instructions.
SCORIA_INLINE Ints round_to_int(Floats a) { return {SCORIA_INTRINSIC(cvtps_epi32)(a.raw)}; }
SCORIA_INLINE Ints truncate_to_int(Floats a) { return {SCORIA_INTRINSIC(cvttps_epi32)(a.raw)}; }

SCORIA_INLINE uint32_t to_bits(hn::Mask<Tag<float>> mask) {
#if HWY_TARGET == HWY_AVX3
  return mask.raw;
#else
  return SCORIA_INTRINSIC(movemask_ps)(mask.raw);
#endif
}

// From the first blocks, as many as fit.
SCORIA_INLINE Words join(const Block* blocks) {
  const auto at = [blocks](int i) { return reinterpret_cast<__m128i>(blocks[i]); };
#if HWY_TARGET == HWY_AVX3
  return {_mm512_inserti64x4(_mm512_castsi256_si512(_mm256_set_m128i(at(1), at(0))),
                             _mm256_set_m128i(at(3), at(2)), 1)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_set_m128i(at(1), at(0))};
#else
  return {at(0)};
#endif
}

template <class V>
SCORIA_INLINE V opaque(V v) {
  asm("" : "+v"(v.raw));
  return v;
}

// From address(0), address(1)... A broadcast is only a load, and a blend runs on any port, whereas
// the inserts that the compiler would make of them wait for a shuffle port.
template <class Piece, class Address>
SCORIA_INLINE Words load_pieces(Address address) {
#if HWY_TARGET == HWY_AVX2
  const auto piece = [&](uint32_t i) {
    const auto bits = load_block<Piece>(address(i));
    return opaque(hn::BitCast(Tag<uint32_t>(), hn::Set(Tag<Piece>(), bits))).raw;
  };
  const auto block = [&](uint32_t first) {
    if constexpr (sizeof(Piece) == 8) {
      return _mm256_blend_epi32(piece(first), piece(first + 1), 0xcc);
    } else {
      const Words front = {_mm256_blend_epi32(piece(first), piece(first + 1), 0x22)};
      const Words back = {_mm256_blend_epi32(piece(first + 2), piece(first + 3), 0x88)};
      return _mm256_blend_epi32(opaque(front).raw, opaque(back).raw, 0xcc);
    }
  };
  const Words low = opaque(Words{block(0)});
  const Words high = opaque(Words{block(sizeof(Block) / sizeof(Piece))});
  return opaque(Words{_mm256_blend_epi32(low.raw, high.raw, 0xf0)});
#else
  Block blocks[sizeof(Words) / sizeof(Block)];
  SCORIA_UNROLL for (uint32_t i = 0; i < std::size(blocks); ++i) {
    blocks[i] = load_block_of<Piece>(address, i);
  }
  return join(blocks);
#endif
}

template <int A, int B, int C, int D>
SCORIA_INLINE Floats shuffle_quads(Floats low, Floats high) {
  constexpr int kOrder = A | B << 2 | C << 4 | D << 6;
  return {SCORIA_INTRINSIC(shuffle_ps)(low.raw, high.raw, kOrder)};
}

#define SCORIA_NATIVE_BINARY(name, intrinsic) \
  SCORIA_INLINE Words name(Words a, Words b) { return {SCORIA_INTRINSIC(intrinsic)(a.raw, b.raw)}; }

SCORIA_NATIVE_BINARY(add_halves, add_epi16)
SCORIA_NATIVE_BINARY(subtract_halves, sub_epi16)
SCORIA_NATIVE_BINARY(min_halves, min_epu16)
SCORIA_NATIVE_BINARY(dot_bytes, maddubs_epi16)
SCORIA_NATIVE_BINARY(dot_halves, madd_epi16)
SCORIA_NATIVE_BINARY(shuffle_bytes, shuffle_epi8)
SCORIA_NATIVE_BINARY(interleave_low_bytes, unpacklo_epi8)
SCORIA_NATIVE_BINARY(interleave_high_bytes, unpackhi_epi8)
SCORIA_NATIVE_BINARY(interleave_low_halves, unpacklo_epi16)
SCORIA_NATIVE_BINARY(interleave_high_halves, unpackhi_epi16)

#undef SCORIA_NATIVE_BINARY

template <int kBits>
SCORIA_INLINE Words shift_halves_right(Words v) {
  return {SCORIA_INTRINSIC(srli_epi16)(v.raw, kBits)};
}

// Each block gets the lanes of that block of a, b, c and d in turn, clamped to bytes.
SCORIA_INLINE Words saturate_to_bytes(Ints a, Ints b, Ints c, Ints d) {
  return {SCORIA_INTRINSIC(packus_epi16)(SCORIA_INTRINSIC(packs_epi32)(a.raw, b.raw),
                                         SCORIA_INTRINSIC(packs_epi32)(c.raw, d.raw))};
}

#undef SCORIA_INTRINSIC

SCORIA_INLINE Block dot_pairs(Block a, Block b) {
  return reinterpret_cast<Block>(
      _mm_madd_epi16(reinterpret_cast<__m128i>(a), reinterpret_cast<__m128i>(b)));
}

SCORIA_INLINE Block abs_pairs(Block a) {
  return reinterpret_cast<Block>(_mm_abs_epi16(reinterpret_cast<__m128i>(a)));
}

// The eight bytes that those of `order` name, widened.
SCORIA_INLINE HalfBlock pick_bytes(ByteBlock bytes, const uint64_t& order) {
  const __m128i picked = _mm_shuffle_epi8(
      reinterpret_cast<__m128i>(bytes), _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&order)));
  return reinterpret_cast<HalfBlock>(_mm_cvtepu8_epi16(picked));
}

// The lanes of `yes` where `mask` is all ones, and of `no` where it is zero.
SCORIA_INLINE FloatBlock blend(FloatBlock mask, FloatBlock yes, FloatBlock no) {
  return _mm_blendv_ps(no, yes, mask);
}

}  // namespace native
SCORIA_TIER_END
