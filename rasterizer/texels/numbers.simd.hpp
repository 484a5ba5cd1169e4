// Conversions between floats and the number formats that channels are stored in.
#pragma once

#include "rasterizer/simd/vector.simd.hpp"

SCORIA_TIER_BEGIN

// `largest` is the code for one: 2^bits - 1.
SCORIA_INLINE F32 unorm_to_float(F32 value, float largest) {
  const F32 estimate = value * (1 / largest);
  if (largest == 255) return estimate;
  if (kTier == Tier::kBaseline) return value / largest;
  // One correction gives the rounded quotient, which depth comparisons rely on.
  return mul_add(mul_add(estimate, -largest, value), 1 / largest, estimate);
}

SCORIA_INLINE F32 unorm_to_float(I32 code, float largest) {
  return unorm_to_float(to_float(code), largest);
}

SCORIA_INLINE U32 float_to_unorm(F32 value, float largest) {
  return round_to_int(clamp(value, 0.0F, 1.0F) * largest).as<uint32_t>();
}

// Byte `index` of each lane.
SCORIA_INLINE F32 unpack_unorm8(U32 word, int index) {
  return unorm_to_float(((word >> (8 * index)) & 0xff).as<int32_t>(), 255);
}

SCORIA_INLINE U32 pack_unorm8(F32 byte0, F32 byte1, F32 byte2, F32 byte3) {
  return float_to_unorm(byte0, 255) | float_to_unorm(byte1, 255) << 8 |
         float_to_unorm(byte2, 255) << 16 | float_to_unorm(byte3, 255) << 24;
}

// Horner's rule, from the highest power down.
template <class... Rest>
SCORIA_INLINE F32 polynomial(F32 x, float highest, Rest... rest) {
  F32 sum = highest;
  ((sum = mul_add(sum, x, rest)), ...);
  return sum;
}

// A minimax fit to the 256 codes, within 0.00009 of the curve, and exact at both ends.
SCORIA_INLINE F32 srgb_to_linear(I32 code) {
  const F32 x = to_float(code);
  const F32 curve = polynomial(x, 7.16240218e-14F, -6.7460898e-11F, 3.92218311e-08F,
                               8.06762364e-06F, 0.000125995604F, 0.000938296318F);
  return select(code > 10, curve, x * (1 / (255 * 12.92F)));
}

// A minimax fit in the square root, within 0.04 of an 8-bit step. It does not clamp.
SCORIA_INLINE F32 linear_to_srgb(F32 linear) {
  const F32 curve = polynomial(sqrt(min(linear, 1.0F)), -0.892102648F, 3.2609486F, -4.83373451F,
                               3.81255047F, -1.87856146F, 1.57305501F, -0.0421554653F);
  return select(linear > 0.0031308F, curve, linear * 12.92F);
}

// Rounds a float without its sign to one with five exponent bits. Too large a value is infinity.
SCORIA_INLINE U32 round_to_small_float(U32 magnitude, int mantissa_bits) {
  const int dropped = 23 - mantissa_bits;
  const uint32_t infinity = 31U << mantissa_bits;
  const U32 rounding = ((magnitude >> dropped) & 1) + ((1U << (dropped - 1)) - 1);
  const U32 normal = min((magnitude - (112U << 23) + rounding) >> dropped, infinity);
  const auto denormal_scale = static_cast<float>(1U << (14 + mantissa_bits));
  const U32 denormal = round_to_int(magnitude.as<float>() * denormal_scale).as<uint32_t>();
  const U32 finite = select(magnitude < (113U << 23), denormal, normal);
  return select(magnitude > 0x7f800000U, U32(infinity | infinity >> 1), finite);
}

// The low 16 bits of each lane.
SCORIA_INLINE F32 half_to_float(U32 bits) {
#if HWY_TARGET == HWY_AVX3
  F32 result;
  result.part[0] = {_mm512_cvtph_ps(_mm512_cvtepi32_epi16(bits.part[0].raw))};
  return result;
#elif HWY_TARGET == HWY_AVX2
  const U32 low = bits & 0xffff;
  const __m256i packed =
      _mm256_permute4x64_epi64(_mm256_packus_epi32(low.part[0].raw, low.part[1].raw), 0xd8);
  F32 result;
  result.part[0] = {_mm256_cvtph_ps(_mm256_castsi256_si128(packed))};
  result.part[1] = {_mm256_cvtph_ps(_mm256_extracti128_si256(packed, 1))};
  return result;
#elif HWY_ARCH_ARM
  SCORIA_RETURN_PARTS(F32, native::widen_halves(bits.part[p]));
#else
  const U32 magnitude = bits & 0x7fff;
  const U32 normal = (magnitude << 13) + select(magnitude >= 0x7c00U, U32(224U << 23), 112U << 23);
  const U32 denormal = (to_float(magnitude.as<int32_t>()) * 0x1p-24F).as<uint32_t>();
  return (select(magnitude < 0x400U, denormal, normal) | (bits & 0x8000) << 16).as<float>();
#endif
}

// Both halves of each lane, which share the work of packing.
SCORIA_INLINE void halves_to_floats(U32 bits, F32& low, F32& high) {
#if HWY_TARGET == HWY_AVX3
  alignas(64) static constexpr uint16_t kOrder[] = {0,  2,  4,  6,  8,  10, 12, 14, 16, 18, 20,
                                                    22, 24, 26, 28, 30, 1,  3,  5,  7,  9,  11,
                                                    13, 15, 17, 19, 21, 23, 25, 27, 29, 31};
  __m512i sorted = _mm512_permutexvar_epi16(_mm512_load_si512(kOrder), bits.part[0].raw);
  asm("" : "+v"(sorted));
  low.part[0] = {_mm512_cvtph_ps(_mm512_castsi512_si256(sorted))};
  high.part[0] = {_mm512_cvtph_ps(_mm512_extracti64x4_epi64(sorted, 1))};
#elif HWY_TARGET == HWY_AVX2
  const __m128i order = _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15);
  for (uint32_t p = 0; p < kParts; ++p) {
    __m256i sorted = _mm256_permute4x64_epi64(
        _mm256_shuffle_epi8(bits.part[p].raw, _mm256_broadcastsi128_si256(order)), 0xd8);
    asm("" : "+x"(sorted));
    low.part[p] = {_mm256_cvtph_ps(_mm256_castsi256_si128(sorted))};
    high.part[p] = {_mm256_cvtph_ps(_mm256_extracti128_si256(sorted, 1))};
  }
#else
  low = half_to_float(bits);
  high = half_to_float(bits >> 16);
#endif
}

SCORIA_INLINE U32 float_to_half(F32 value) {
#if HWY_TARGET == HWY_AVX3
  SCORIA_RETURN_PARTS(U32, {_mm512_cvtepu16_epi32(_mm512_cvtps_ph(value.part[p].raw, 0))});
#elif HWY_TARGET == HWY_AVX2
  SCORIA_RETURN_PARTS(U32, {_mm256_cvtepu16_epi32(_mm256_cvtps_ph(value.part[p].raw, 0))});
#elif HWY_ARCH_ARM
  SCORIA_RETURN_PARTS(U32, native::narrow_to_halves(value.part[p]));
#else
  const U32 bits = value.as<uint32_t>();
  return round_to_small_float(bits & 0x7fffffff, 10) | ((bits >> 16) & 0x8000);
#endif
}

// The unsigned floats of 10 and 11 bits are halves without a sign and with a shorter mantissa.
SCORIA_INLINE F32 ufloat_to_float(U32 code, int bits) { return half_to_float(code << (15 - bits)); }

SCORIA_INLINE U32 float_to_ufloat(F32 value, int bits) {
  const int mantissa_bits = bits - 5;
  const U32 magnitude = value.as<uint32_t>() & 0x7fffffff;
  const U32 code = round_to_small_float(magnitude, mantissa_bits);
  const U32 largest_finite = (31U << mantissa_bits) - 1;
  const U32 saturated = select(magnitude < 0x7f800000U, min(code, largest_finite), code);
  return select(value < 0.0F, 0U, saturated);
}

// 2^exponent, for exponents of normal floats.
SCORIA_INLINE F32 power_of_two(I32 exponent) { return ((exponent + 127) << 23).as<float>(); }

SCORIA_INLINE F32 unpack_shared_exponent(U32 word, int channel) {
  const F32 mantissa = to_float(((word >> (9 * channel)) & 0x1ff).as<int32_t>());
  return mantissa * power_of_two((word >> 27).as<int32_t>() - 24);
}

// Vulkan, "RGB to Shared Exponent Conversion".
SCORIA_INLINE U32 pack_shared_exponent(F32 red, F32 green, F32 blue) {
  constexpr float kLargest = 65408;
  const F32 rgb[3] = {clamp(red, 0.0F, kLargest), clamp(green, 0.0F, kLargest),
                      clamp(blue, 0.0F, kLargest)};
  // Adding half a step of the 9-bit mantissa carries into the exponent where rounding would.
  const I32 brightest = max(max(rgb[0], rgb[1]), rgb[2]).as<int32_t>() + (1 << 14);
  const I32 exponent = max((brightest >> 23) - 111, 0);
  const F32 scale = power_of_two(24 - exponent);
  I32 word = exponent << 27;
  for (int c = 0; c < 3; ++c) word = word | truncate_to_int(rgb[c] * scale + 0.5F) << (9 * c);
  return word.as<uint32_t>();
}

SCORIA_TIER_END
