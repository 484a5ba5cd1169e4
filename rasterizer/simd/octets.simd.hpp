// Eight floats on every tier, for one ray against a node's boxes or a leaf's triangles.
#pragma once

#include "rasterizer/simd/vector.simd.hpp"

SCORIA_TIER_BEGIN

using OctetTag = hn::CappedTag<float, 8>;
inline constexpr uint32_t kOctetPartLanes = hn::MaxLanes(OctetTag());
inline constexpr uint32_t kOctetParts = 8 / kOctetPartLanes;

#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
#define SCORIA_EACH_OCTET_PART(...) SCORIA_IN_PART(0, __VA_ARGS__)
#else
#define SCORIA_EACH_OCTET_PART(...) SCORIA_IN_PART(0, __VA_ARGS__) SCORIA_IN_PART(1, __VA_ARGS__)
#endif

#define SCORIA_RETURN_OCTET(Type, ...)                  \
  Type result;                                          \
  SCORIA_EACH_OCTET_PART(result.part[p] = __VA_ARGS__); \
  return result

struct Mask8 {
  hn::Mask<OctetTag> part[kOctetParts];
};

struct F8 {
  hn::Vec<OctetTag> part[kOctetParts];

  F8() = default;
  SCORIA_INLINE F8(float value) { SCORIA_EACH_OCTET_PART(part[p] = hn::Set(OctetTag(), value)); }

  SCORIA_INLINE static F8 load(const float* source) {
    SCORIA_RETURN_OCTET(F8, hn::LoadU(OctetTag(), source + size_t{p} * kOctetPartLanes));
  }
  SCORIA_INLINE void store(float* destination) const {
    SCORIA_EACH_OCTET_PART(
        hn::StoreU(part[p], OctetTag(), destination + size_t{p} * kOctetPartLanes));
  }
};

#define SCORIA_OCTET_BINARY(Result, Operand, name, op)     \
  SCORIA_INLINE Result name(Operand a, Operand b) {        \
    SCORIA_RETURN_OCTET(Result, op(a.part[p], b.part[p])); \
  }
SCORIA_OCTET_BINARY(F8, F8, operator+, hn::Add)
SCORIA_OCTET_BINARY(F8, F8, operator-, hn::Sub)
SCORIA_OCTET_BINARY(F8, F8, operator*, hn::Mul)
SCORIA_OCTET_BINARY(F8, F8, operator/, hn::Div)
SCORIA_OCTET_BINARY(F8, F8, min, native::min)
SCORIA_OCTET_BINARY(F8, F8, max, native::max)
SCORIA_OCTET_BINARY(Mask8, F8, operator==, hn::Eq)
SCORIA_OCTET_BINARY(Mask8, F8, operator<, hn::Lt)
SCORIA_OCTET_BINARY(Mask8, F8, operator<=, hn::Le)
SCORIA_OCTET_BINARY(Mask8, Mask8, operator&, hn::And)
SCORIA_OCTET_BINARY(Mask8, Mask8, operator|, hn::Or)
#undef SCORIA_OCTET_BINARY

SCORIA_INLINE uint32_t to_bits(Mask8 mask) {
  uint32_t bits = 0;
  SCORIA_EACH_OCTET_PART(uint8_t stored[8]; hn::StoreMaskBits(OctetTag(), mask.part[p], stored);
                         bits |= uint32_t{stored[0]} << (p * kOctetPartLanes));
  return bits;
}

SCORIA_INLINE float least_lane(F32 values) {
  hn::Vec<Tag<float>> least = values.part[0];
  SCORIA_EACH_PART(least = native::min(least, values.part[p]));
  return hn::GetLane(hn::MinOfLanes(Tag<float>(), least));
}
SCORIA_INLINE float most_lane(F32 values) { return -least_lane(-values); }

SCORIA_TIER_END
