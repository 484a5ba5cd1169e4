// The operations of x86.simd.hpp, with its results.
#pragma once

#include <type_traits>

#include "rasterizer/simd/block.hpp"
#include "rasterizer/simd/tier_scope.hpp"

SCORIA_TIER_BEGIN
namespace native {

using Floats = hn::Vec<Tag<float>>;
using Ints = hn::Vec<Tag<int32_t>>;
using Words = hn::Vec<Tag<uint32_t>>;

// Hidden from the compiler, which would make FMINNM of it. That passes a signalling NaN on.
SCORIA_INLINE Floats choose(hn::Mask<Tag<float>> mask, Floats yes, Floats no) {
  asm("" : "+w"(mask.raw));
  return hn::IfThenElse(mask, yes, no);
}

// NEON's own would pass a NaN on, and tell the two zeroes apart.
SCORIA_INLINE Floats min(Floats a, Floats b) { return choose(hn::Lt(a, b), a, b); }
SCORIA_INLINE Floats max(Floats a, Floats b) { return choose(hn::Lt(b, a), a, b); }
template <class V>
SCORIA_INLINE V min(V a, V b) {
  return hn::Min(a, b);
}
template <class V>
SCORIA_INLINE V max(V a, V b) {
  return hn::Max(a, b);
}

// NEON saturates, which is right only below the range.
SCORIA_INLINE Ints least_above_range(Floats a, int32x4_t converted) {
  const uint32x4_t fits = vcltq_f32(a.raw, vdupq_n_f32(0x1p31F));
  return Ints(vbslq_s32(fits, converted, vdupq_n_s32(INT32_MIN)));
}
SCORIA_INLINE Ints round_to_int(Floats a) { return least_above_range(a, vcvtnq_s32_f32(a.raw)); }
SCORIA_INLINE Ints truncate_to_int(Floats a) { return least_above_range(a, vcvtq_s32_f32(a.raw)); }

SCORIA_INLINE uint32_t to_bits(hn::Mask<Tag<float>> mask) {
  return vaddvq_u32(vandq_u32(vreinterpretq_u32_f32(mask.raw), uint32x4_t{1, 2, 4, 8}));
}

SCORIA_INLINE Words join(const Block* blocks) {
  return Words(reinterpret_cast<uint32x4_t>(blocks[0]));
}

template <class Piece, class Address>
SCORIA_INLINE Words load_pieces(Address address) {
  return Words(reinterpret_cast<uint32x4_t>(load_block_of<Piece>(address, 0)));
}

template <int A, int B, int C, int D>
SCORIA_INLINE Floats shuffle_quads(Floats low, Floats high) {
  return Floats(__builtin_shufflevector(low.raw, high.raw, A, B, C + 4, D + 4));
}

template <class V>
SCORIA_INLINE V opaque(V v) {
  return v;
}

// The sum saturates.
SCORIA_INLINE int16x8_t dot_byte_pairs(uint16x8_t a, uint16x8_t b) {
  const int16x8_t left = vreinterpretq_s16_u16(a);
  const int16x8_t right = vreinterpretq_s16_u16(b);
  return vqaddq_s16((left & 0xff) * vshrq_n_s16(vshlq_n_s16(right, 8), 8),
                    vreinterpretq_s16_u16(a >> 8) * (right >> 8));
}

SCORIA_INLINE int32x4_t dot_half_pairs(int16x8_t a, int16x8_t b) {
  return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
}

// An index wraps, and gives zero if its top bit is set.
SCORIA_INLINE uint8x16_t look_up_bytes(uint8x16_t table, uint8x16_t indices) {
  return vqtbl1q_u8(table, vandq_u8(indices, vdupq_n_u8(0x8f)));
}

#define SCORIA_NATIVE_BINARY(name, Lanes, operation)                                 \
  SCORIA_INLINE Words name(Words a, Words b) {                                       \
    return Words(reinterpret_cast<uint32x4_t>(                                       \
        operation(reinterpret_cast<Lanes>(a.raw), reinterpret_cast<Lanes>(b.raw)))); \
  }

SCORIA_NATIVE_BINARY(add_halves, uint16x8_t, vaddq_u16)
SCORIA_NATIVE_BINARY(subtract_halves, uint16x8_t, vsubq_u16)
SCORIA_NATIVE_BINARY(min_halves, uint16x8_t, vminq_u16)
SCORIA_NATIVE_BINARY(dot_bytes, uint16x8_t, dot_byte_pairs)
SCORIA_NATIVE_BINARY(dot_halves, int16x8_t, dot_half_pairs)
SCORIA_NATIVE_BINARY(shuffle_bytes, uint8x16_t, look_up_bytes)
SCORIA_NATIVE_BINARY(interleave_low_bytes, uint8x16_t, vzip1q_u8)
SCORIA_NATIVE_BINARY(interleave_high_bytes, uint8x16_t, vzip2q_u8)
SCORIA_NATIVE_BINARY(interleave_low_halves, uint16x8_t, vzip1q_u16)
SCORIA_NATIVE_BINARY(interleave_high_halves, uint16x8_t, vzip2q_u16)

#undef SCORIA_NATIVE_BINARY

template <int kBits>
SCORIA_INLINE Words shift_halves_right(Words v) {
  return Words(vreinterpretq_u32_u16(vreinterpretq_u16_u32(v.raw) >> kBits));
}

SCORIA_INLINE Words saturate_to_bytes(Ints a, Ints b, Ints c, Ints d) {
  const int16x8_t low = vqmovn_high_s32(vqmovn_s32(a.raw), b.raw);
  const int16x8_t high = vqmovn_high_s32(vqmovn_s32(c.raw), d.raw);
  return Words(vreinterpretq_u32_u8(vqmovun_high_s16(vqmovun_s16(low), high)));
}

SCORIA_INLINE Floats widen_halves(Words bits) {
  return Floats(vcvt_f32_f16(vreinterpret_f16_u16(vmovn_u32(bits.raw))));
}
SCORIA_INLINE Words narrow_to_halves(Floats values) {
  return Words(vmovl_u16(vreinterpret_u16_f16(vcvt_f16_f32(values.raw))));
}

SCORIA_INLINE Block dot_pairs(Block a, Block b) {
  return dot_half_pairs(reinterpret_cast<int16x8_t>(a), reinterpret_cast<int16x8_t>(b));
}

SCORIA_INLINE Block abs_pairs(Block a) {
  return reinterpret_cast<Block>(vabsq_s16(reinterpret_cast<int16x8_t>(a)));
}

SCORIA_INLINE HalfBlock pick_bytes(ByteBlock bytes, const uint64_t& order) {
  return vmovl_u8(vqtbl1_u8(bytes, vcreate_u8(order)));
}

SCORIA_INLINE FloatBlock blend(FloatBlock mask, FloatBlock yes, FloatBlock no) {
  return vbslq_f32(reinterpret_cast<uint32x4_t>(mask), yes, no);
}

}  // namespace native
SCORIA_TIER_END
