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
