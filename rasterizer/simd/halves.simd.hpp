// Operations on the 16-bit halves and the bytes of 32-bit lanes, which do two or four things at
// once.
#pragma once

#include <array>

#include "rasterizer/simd/blocks.simd.hpp"

SCORIA_TIER_BEGIN

#define SCORIA_NARROW_BINARY(name)                                \
  SCORIA_INLINE U32 name(U32 a, U32 b) {                          \
    SCORIA_RETURN_PARTS(U32, native::name(a.part[p], b.part[p])); \
  }

SCORIA_NARROW_BINARY(add_halves)
SCORIA_NARROW_BINARY(subtract_halves)
SCORIA_NARROW_BINARY(min_halves)
SCORIA_NARROW_BINARY(signed_min_halves)
// Each half is the dot product of two unsigned bytes of `a` and two signed bytes of `b`.
SCORIA_NARROW_BINARY(dot_bytes)
// Each lane is the dot product of its signed halves.
SCORIA_NARROW_BINARY(dot_halves)

// These work within each 128-bit block.
SCORIA_NARROW_BINARY(shuffle_bytes)
SCORIA_NARROW_BINARY(interleave_low_bytes)
SCORIA_NARROW_BINARY(interleave_high_bytes)
SCORIA_NARROW_BINARY(interleave_low_halves)
SCORIA_NARROW_BINARY(interleave_high_halves)

#undef SCORIA_NARROW_BINARY

SCORIA_INLINE I32 low_halves(U32 v) { return (v & 0xffff).as<int32_t>(); }
SCORIA_INLINE I32 high_halves(U32 v) { return (v >> 16).as<int32_t>(); }

template <int kBits>
SCORIA_INLINE U32 shift_halves_right(U32 v) {
  SCORIA_RETURN_PARTS(U32, native::shift_halves_right<kBits>(v.part[p]));
}

// The low halves of `low` with the high halves of `high`.
SCORIA_INLINE U32 blend_halves(U32 low, U32 high) {
  const Tag<uint16_t> halves;
  SCORIA_RETURN_PARTS(U32,
                      hn::BitCast(Tag<uint32_t>(), hn::OddEven(hn::BitCast(halves, high.part[p]),
                                                               hn::BitCast(halves, low.part[p]))));
}

SCORIA_INLINE U32 replace_zero_halves(U32 v, uint16_t replacement) {
  const Tag<uint16_t> halves;
  U32 result;
  for (uint32_t p = 0; p < kParts; ++p) {
    const auto part = hn::BitCast(halves, v.part[p]);
    const auto replaced =
        hn::IfThenElse(hn::Eq(part, hn::Zero(halves)), hn::Set(halves, replacement), part);
    result.part[p] = hn::BitCast(Tag<uint32_t>(), replaced);
  }
  return result;
}

// The least low half and the least high half, as signed numbers, in every lane.
SCORIA_INLINE U32 least_halves(U32 v) {
  // Each step sets every block beside another.
  U32 other;
#if HWY_TARGET == HWY_AVX3
  other.part[0] = {_mm512_shuffle_i32x4(v.part[0].raw, v.part[0].raw, 0x4e)};
  v = signed_min_halves(v, other);
  other.part[0] = {_mm512_shuffle_i32x4(v.part[0].raw, v.part[0].raw, 0xb1)};
#elif HWY_TARGET == HWY_AVX2
  v.part[0] = v.part[1] = {_mm256_min_epi16(v.part[0].raw, v.part[1].raw)};
  other.part[0] = other.part[1] = {_mm256_permute4x64_epi64(v.part[0].raw, 0x4e)};
#else
  SCORIA_EACH_PART(other.part[p] = v.part[p ^ 2]);
  v = signed_min_halves(v, other);
  SCORIA_EACH_PART(other.part[p] = v.part[p ^ 1]);
#endif
  v = signed_min_halves(v, other);
  v = signed_min_halves(v, shuffle_quads<2, 3, 0, 1>(v));
  return signed_min_halves(v, shuffle_quads<1, 0, 3, 2>(v));
}

using BytePattern = std::array<uint8_t, 16>;

// The same 16 bytes in each block.
SCORIA_INLINE U32 repeat_bytes(const BytePattern& bytes) {
  SCORIA_RETURN_PARTS(U32,
                      hn::BitCast(Tag<uint32_t>(), hn::LoadDup128(Tag<uint8_t>(), bytes.data())));
}

// Lane i of each quad gets byte i of the quad's four lanes.
SCORIA_INLINE U32 transpose_bytes(U32 v) {
  alignas(16) static constexpr BytePattern kOrder = {0, 4, 8,  12, 1, 5, 9,  13,
                                                     2, 6, 10, 14, 3, 7, 11, 15};
  return shuffle_bytes(v, repeat_bytes(kOrder));
}

SCORIA_TIER_END
