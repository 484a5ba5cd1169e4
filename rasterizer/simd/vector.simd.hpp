// Sixteen 32-bit lanes on every tier, made of one, two or four Highway vectors.
// Nothing here is approximate, so AVX2, AVX-512 and NEON give the same bits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "common/lanes.hpp"

#ifdef __aarch64__
#include "rasterizer/simd/native/neon.simd.hpp"
#else
#include "rasterizer/simd/native/x86.simd.hpp"
#endif

SCORIA_TIER_BEGIN

inline constexpr uint32_t kPartLanes = hn::MaxLanes(Tag<float>());
inline constexpr uint32_t kParts = kLanes / kPartLanes;

// Repeats a statement for each part p. Thousands of tiny loops would take most of the build's time.
#define SCORIA_IN_PART(index, ...) \
  {                                \
    constexpr uint32_t p = index;  \
    __VA_ARGS__;                   \
  }
#if HWY_TARGET == HWY_AVX3
#define SCORIA_EACH_PART(...) SCORIA_IN_PART(0, __VA_ARGS__)
#elif HWY_TARGET == HWY_AVX2
#define SCORIA_EACH_PART(...) SCORIA_IN_PART(0, __VA_ARGS__) SCORIA_IN_PART(1, __VA_ARGS__)
#else
#define SCORIA_EACH_PART(...)    \
  SCORIA_IN_PART(0, __VA_ARGS__) \
  SCORIA_IN_PART(1, __VA_ARGS__) SCORIA_IN_PART(2, __VA_ARGS__) SCORIA_IN_PART(3, __VA_ARGS__)
#endif

// Returns a `Type` whose part p is the expression.
#define SCORIA_RETURN_PARTS(Type, ...)            \
  Type result;                                    \
  SCORIA_EACH_PART(result.part[p] = __VA_ARGS__); \
  return result

struct Mask {
  hn::Mask<Tag<float>> part[kParts];

  template <class T>
  SCORIA_INLINE hn::Mask<Tag<T>> part_as(uint32_t p) const {
    return hn::RebindMask(Tag<T>(), part[p]);
  }
};

SCORIA_INLINE Mask operator&(Mask a, Mask b) {
  SCORIA_RETURN_PARTS(Mask, hn::And(a.part[p], b.part[p]));
}
SCORIA_INLINE Mask operator|(Mask a, Mask b) {
  SCORIA_RETURN_PARTS(Mask, hn::Or(a.part[p], b.part[p]));
}
SCORIA_INLINE Mask operator^(Mask a, Mask b) {
  SCORIA_RETURN_PARTS(Mask, hn::Xor(a.part[p], b.part[p]));
}
SCORIA_INLINE Mask operator~(Mask a) { SCORIA_RETURN_PARTS(Mask, hn::Not(a.part[p])); }

#if HWY_TARGET == HWY_AVX3
SCORIA_INLINE Mask to_mask(LaneMask bits) { return {{{static_cast<__mmask16>(bits)}}}; }

#else
SCORIA_INLINE Mask to_mask(LaneMask bits) {
  alignas(32) static constexpr uint32_t kBits[kLanes] = {
      0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
      0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000};
  const Tag<uint32_t> words;
  SCORIA_RETURN_PARTS(
      Mask,
      hn::RebindMask(Tag<float>(), hn::TestBit(hn::Set(words, bits),
                                               hn::Load(words, kBits + size_t{p} * kPartLanes))));
}
#endif

SCORIA_INLINE LaneMask to_bits(Mask mask) {
  LaneMask bits = 0;
  SCORIA_EACH_PART(bits |= native::to_bits(mask.part[p]) << (p * kPartLanes));
  return bits;
}

template <class T>
struct Vector {
  hn::Vec<Tag<T>> part[kParts];

  Vector() = default;
  SCORIA_INLINE Vector(T value) { SCORIA_EACH_PART(part[p] = hn::Set(Tag<T>(), value)); }
  SCORIA_INLINE explicit Vector(const Register& source) : Vector(load(&source)) {}

  SCORIA_INLINE static Vector load(const void* source) {
    SCORIA_RETURN_PARTS(Vector,
                        hn::LoadU(Tag<T>(), static_cast<const T*>(source) + p * kPartLanes));
  }
  // 0, 1, ... 15
  SCORIA_INLINE static Vector iota() {
    SCORIA_RETURN_PARTS(Vector, hn::Iota(Tag<T>(), static_cast<T>(p * kPartLanes)));
  }

  SCORIA_INLINE void store(void* destination) const {
    SCORIA_EACH_PART(hn::StoreU(part[p], Tag<T>(), static_cast<T*>(destination) + p * kPartLanes));
  }
  SCORIA_INLINE void store(Register& destination) const { store(&destination); }
  SCORIA_INLINE T first() const { return hn::GetLane(part[0]); }

  // The same bits as another type.
  template <class U>
  SCORIA_INLINE Vector<U> as() const {
    SCORIA_RETURN_PARTS(Vector<U>, hn::BitCast(Tag<U>(), part[p]));
  }
};

using F32 = Vector<float>;
using I32 = Vector<int32_t>;
using U32 = Vector<uint32_t>;

// Plain overloads rather than templates, so that a scalar converts on either side.
#define SCORIA_BINARY(V, name, op) \
  SCORIA_INLINE V name(V a, V b) { SCORIA_RETURN_PARTS(V, op(a.part[p], b.part[p])); }
#define SCORIA_COMPARISON(V, name, ...)                                   \
  SCORIA_INLINE Mask name(V a, V b) {                                     \
    SCORIA_RETURN_PARTS(Mask, hn::RebindMask(Tag<float>(), __VA_ARGS__)); \
  }
#define SCORIA_COMMON_OPERATIONS(V, T)                                                   \
  SCORIA_BINARY(V, operator+, hn::Add)                                                   \
  SCORIA_BINARY(V, operator-, hn::Sub)                                                   \
  SCORIA_BINARY(V, operator*, hn::Mul)                                                   \
  SCORIA_BINARY(V, min, native::min)                                                     \
  SCORIA_BINARY(V, max, native::max)                                                     \
  SCORIA_COMPARISON(V, operator==, hn::Eq(a.part[p], b.part[p]))                         \
  SCORIA_COMPARISON(V, operator!=, hn::Not(hn::Eq(a.part[p], b.part[p])))                \
  SCORIA_COMPARISON(V, operator<, hn::Lt(a.part[p], b.part[p]))                          \
  SCORIA_COMPARISON(V, operator>, hn::Lt(b.part[p], a.part[p]))                          \
  SCORIA_INLINE V& operator+=(V& a, V b) { return a = a + b; }                           \
  SCORIA_INLINE V& operator-=(V& a, V b) { return a = a - b; }                           \
  SCORIA_INLINE V& operator*=(V& a, V b) { return a = a * b; }                           \
  /* A NaN becomes `low`. */                                                             \
  SCORIA_INLINE V clamp(V v, V low, V high) { return min(max(v, low), high); }           \
  SCORIA_INLINE V select(Mask mask, V yes, V no) {                                       \
    SCORIA_RETURN_PARTS(V, hn::IfThenElse(mask.part_as<T>(p), yes.part[p], no.part[p])); \
  }
#define SCORIA_INTEGER_OPERATIONS(V)                                             \
  SCORIA_BINARY(V, operator&, hn::And)                                           \
  SCORIA_BINARY(V, operator|, hn::Or)                                            \
  SCORIA_BINARY(V, operator^, hn::Xor)                                           \
  SCORIA_BINARY(V, shift_left, hn::Shl)                                          \
  SCORIA_BINARY(V, shift_right, hn::Shr)                                         \
  SCORIA_INLINE V operator~(V a) { SCORIA_RETURN_PARTS(V, hn::Not(a.part[p])); } \
  SCORIA_INLINE V operator<<(V a, int bits) {                                    \
    SCORIA_RETURN_PARTS(V, hn::ShiftLeftSame(a.part[p], bits));                  \
  }                                                                              \
  SCORIA_INLINE V operator>>(V a, int bits) {                                    \
    SCORIA_RETURN_PARTS(V, hn::ShiftRightSame(a.part[p], bits));                 \
  }                                                                              \
  SCORIA_INLINE Mask operator<=(V a, V b) { return ~(a > b); }                   \
  SCORIA_INLINE Mask operator>=(V a, V b) { return ~(a < b); }

SCORIA_COMMON_OPERATIONS(F32, float)
SCORIA_COMMON_OPERATIONS(I32, int32_t)
SCORIA_COMMON_OPERATIONS(U32, uint32_t)
SCORIA_INTEGER_OPERATIONS(I32)
SCORIA_INTEGER_OPERATIONS(U32)
SCORIA_BINARY(F32, operator/, hn::Div)
SCORIA_COMPARISON(F32, operator<=, hn::Le(a.part[p], b.part[p]))
SCORIA_COMPARISON(F32, operator>=, hn::Le(b.part[p], a.part[p]))

#undef SCORIA_BINARY
#undef SCORIA_COMPARISON
#undef SCORIA_COMMON_OPERATIONS
#undef SCORIA_INTEGER_OPERATIONS

SCORIA_INLINE F32 operator-(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Neg(a.part[p])); }
SCORIA_INLINE I32 operator-(I32 a) { SCORIA_RETURN_PARTS(I32, hn::Neg(a.part[p])); }
SCORIA_INLINE F32 abs(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Abs(a.part[p])); }
SCORIA_INLINE I32 abs(I32 a) { SCORIA_RETURN_PARTS(I32, hn::Abs(a.part[p])); }
SCORIA_INLINE F32 sqrt(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Sqrt(a.part[p])); }
SCORIA_INLINE F32 floor(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Floor(a.part[p])); }
SCORIA_INLINE F32 ceil(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Ceil(a.part[p])); }
SCORIA_INLINE F32 round_even(F32 a) { SCORIA_RETURN_PARTS(F32, hn::Round(a.part[p])); }

// a * b + c, fused on every tier but the baseline.
SCORIA_INLINE F32 mul_add(F32 a, F32 b, F32 c) {
  SCORIA_RETURN_PARTS(F32, hn::MulAdd(a.part[p], b.part[p], c.part[p]));
}

SCORIA_INLINE F32 to_float(I32 a) {
  SCORIA_RETURN_PARTS(F32, hn::ConvertTo(Tag<float>(), a.part[p]));
}

// These give INT32_MIN out of range.
SCORIA_INLINE I32 round_to_int(F32 a) { SCORIA_RETURN_PARTS(I32, native::round_to_int(a.part[p])); }
SCORIA_INLINE I32 truncate_to_int(F32 a) {
  SCORIA_RETURN_PARTS(I32, native::truncate_to_int(a.part[p]));
}

SCORIA_TIER_END
