// Operations that see a vector as four 128-bit blocks. Each block holds the lanes of one quad.
#pragma once

#include "rasterizer/simd/vector.simd.hpp"

SCORIA_TIER_BEGIN

SCORIA_INLINE bool any(Mask mask) {
  auto joined = mask.part[0];
  SCORIA_EACH_PART(joined = hn::Or(joined, mask.part[p]));
  return native::to_bits(joined) != 0;
}

SCORIA_INLINE bool has_none_of(U32 values, uint32_t bits) {
  auto joined = values.part[0];
  SCORIA_EACH_PART(joined = hn::Or(joined, values.part[p]));
  const Tag<uint32_t> words;
  return hn::AllTrue(words, hn::Eq(hn::And(joined, hn::Set(words, bits)), hn::Zero(words)));
}

SCORIA_INLINE U32 join_blocks(Block a, Block b, Block c, Block d) {
  const Block blocks[] = {a, b, c, d};
  SCORIA_RETURN_PARTS(U32, native::join(blocks + size_t{p} * kPartLanes / 4));
}

// In each quad, lanes A and B of `low`, then lanes C and D of `high`.
template <int A, int B, int C, int D, class T>
SCORIA_INLINE Vector<T> shuffle_quads(Vector<T> low, Vector<T> high) {
  const F32 x = low.template as<float>();
  const F32 y = high.template as<float>();
  F32 result;
  SCORIA_EACH_PART(result.part[p] = native::shuffle_quads<A, B, C, D>(x.part[p], y.part[p]));
  return result.as<T>();
}

template <int A, int B, int C, int D, class T>
SCORIA_INLINE Vector<T> shuffle_quads(Vector<T> v) {
  return shuffle_quads<A, B, C, D>(v, v);
}

// Lane j of a quad of rows[i] trades places with lane i of that quad of rows[j].
SCORIA_INLINE void transpose_quads(U32 rows[4]) {
  const U32 front01 = shuffle_quads<0, 1, 0, 1>(rows[0], rows[1]);
  const U32 back01 = shuffle_quads<2, 3, 2, 3>(rows[0], rows[1]);
  const U32 front23 = shuffle_quads<0, 1, 0, 1>(rows[2], rows[3]);
  const U32 back23 = shuffle_quads<2, 3, 2, 3>(rows[2], rows[3]);
  rows[0] = shuffle_quads<0, 2, 0, 2>(front01, front23);
  rows[1] = shuffle_quads<1, 3, 1, 3>(front01, front23);
  rows[2] = shuffle_quads<0, 2, 0, 2>(back01, back23);
  rows[3] = shuffle_quads<1, 3, 1, 3>(back01, back23);
}

// Hides a value from the optimiser, which rewrites some short chains of shuffles into long ones.
template <class T>
SCORIA_INLINE Vector<T> opaque(Vector<T> v) {
  SCORIA_EACH_PART(v.part[p] = native::opaque(v.part[p]));
  return v;
}

// Across a branch, it would pack a mask into narrow lanes and then widen it again.
SCORIA_INLINE Mask opaque(Mask mask) {
#if HWY_TARGET != HWY_AVX3
  SCORIA_EACH_PART(mask.part[p] = native::opaque(mask.part[p]));
#endif
  return mask;
}

// A vector's lanes in memory, for scalar code. The compiler would rather extract each lane with
// shuffles, which takes twice as long as loading it; the empty assembly keeps it from doing so.
struct SpilledLanes {
  SCORIA_INLINE explicit SpilledLanes(I32 v) {
    v.store(lanes);
    asm("" : "+m"(lanes));
  }
  SCORIA_INLINE int32_t operator[](uint32_t lane) const { return lanes.i[lane]; }

  Register lanes;
};

SCORIA_TIER_END
