#include "compiler/ir/fold.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace scoria::compiler::ir {
namespace {

uint64_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }
uint64_t bits_of(double value) { return std::bit_cast<uint64_t>(value); }
float as_float(uint64_t bits) { return std::bit_cast<float>(static_cast<uint32_t>(bits)); }
double as_double(uint64_t bits) { return std::bit_cast<double>(bits); }

uint64_t reverse_bits(uint64_t bits, uint32_t width) {
  uint64_t reversed = 0;
  for (uint32_t i = 0; i < width; ++i) reversed = reversed << 1 | (bits >> i & 1);
  return reversed;
}

uint64_t fold_integer(Op op, Type type, uint64_t a, uint64_t b) {
  const uint32_t width = bit_width(type);
  const int64_t signed_a = sign_extend(a, type);
  const int64_t signed_b = sign_extend(b, type);
  const bool overflows = signed_b == -1 && a == uint64_t{1} << (width - 1);
  const int64_t signed_divisor = b == 0 || overflows ? 1 : signed_b;
  switch (op) {
    case Op::kAdd: return a + b;
    case Op::kSub: return a - b;
    case Op::kMul: return a * b;
    case Op::kSDiv: return signed_a / signed_divisor;
    case Op::kSRem: return signed_a % signed_divisor;
    case Op::kUDiv: return a / std::max<uint64_t>(b, 1);
    case Op::kURem: return a % std::max<uint64_t>(b, 1);
    case Op::kShl: return a << b % width;
    case Op::kLShr: return a >> b % width;
    case Op::kAShr: return signed_a >> b % width;
    case Op::kSMin: return std::min(signed_a, signed_b);
    case Op::kSMax: return std::max(signed_a, signed_b);
    case Op::kUMin: return std::min(a, b);
    case Op::kUMax: return std::max(a, b);
    case Op::kAnd: return a & b;
    case Op::kOr: return a | b;
    case Op::kXor: return a ^ b;
    case Op::kPopCount: return std::popcount(a);
    case Op::kLeadingZeros: return width - std::bit_width(a);
    case Op::kTrailingZeros: return std::min<uint32_t>(std::countr_zero(a), width);
    case Op::kBitReverse: return reverse_bits(a, width);
    case Op::kEqual: return a == b;
    case Op::kSLess: return signed_a < signed_b;
    default: return a < b;
  }
}

template <class Float>
uint64_t fold_float(Op op, Float a, Float b, Float c) {
  const Float flushed = a == 0 ? std::copysign(Float{0}, a) : a;
  switch (op) {
    case Op::kFAdd: return bits_of(a + b);
    case Op::kFSub: return bits_of(a - b);
    case Op::kFMul: return bits_of(a * b);
    case Op::kFDiv: return bits_of(a / b);
    case Op::kFMin: return bits_of(a < b ? a : b);
    case Op::kFMax: return bits_of(a > b ? a : b);
    case Op::kFma: return bits_of(std::fma(a, b, c));
    case Op::kFNeg: return bits_of(-a);
    case Op::kFAbs: return bits_of(std::fabs(a));
    case Op::kSqrt: return bits_of(std::sqrt(a));
    case Op::kFloor: return bits_of(std::floor(flushed));
    case Op::kCeil: return bits_of(std::ceil(flushed));
    case Op::kTrunc: return bits_of(std::trunc(a));
    case Op::kRoundEven: return bits_of(std::nearbyint(a));
    case Op::kFEqual: return a == b;
    case Op::kFLess: return a < b;
    default: return a <= b;
  }
}

uint64_t half_to_float(uint64_t half) {
  const uint64_t sign = (half & 0x8000) << 16;
  const int exponent = static_cast<int>(half >> 10 & 31);
  const uint64_t mantissa = half & 0x3ff;
  if (exponent == 31) return sign | 0x7f800000 | (mantissa != 0 ? 0x400000 | mantissa << 13 : 0);
  const auto significand = static_cast<float>(exponent == 0 ? mantissa : mantissa | 0x400);
  return sign | bits_of(std::ldexp(significand, std::max(exponent, 1) - 25));
}

uint64_t float_to_half(uint64_t bits) {
  const uint64_t sign = bits >> 16 & 0x8000;
  const float magnitude = std::fabs(as_float(bits));
  if (std::isnan(magnitude)) return sign | 0x7e00 | (bits >> 13 & 0x3ff);
  if (magnitude >= 65520.0F) return sign | 0x7c00;
  const int exponent = std::max(static_cast<int>(bits >> 23 & 0xff) - 127, -14);
  const float significand = std::nearbyint(std::ldexp(magnitude, 10 - exponent));
  return sign | ((static_cast<uint64_t>(exponent + 14) << 10) + static_cast<uint64_t>(significand));
}

template <class Integer>
uint64_t integer_to_float(Integer value, Type to) {
  return to == Type::kF32 ? bits_of(static_cast<float>(value))
                          : bits_of(static_cast<double>(value));
}

uint64_t fold_conversion(Op op, Type from, Type to, uint64_t a) {
  switch (op) {
    case Op::kSignExtend: return sign_extend(a, from);
    case Op::kFloatToSigned: {
      const double value = float_value(a, from);
      const uint64_t least = uint64_t{1} << (bit_width(to) - 1);
      return std::fabs(value) < static_cast<double>(least) ? static_cast<int64_t>(value) : least;
    }
    case Op::kFloatToUnsigned: {
      const double value = float_value(a, from);
      return value >= 0 && value < 0x1p64 ? static_cast<uint64_t>(value) : 0;
    }
    case Op::kSignedToFloat: return integer_to_float(sign_extend(a, from), to);
    case Op::kUnsignedToFloat: return integer_to_float(a, to);
    case Op::kFloatResize: return float_bits(float_value(a, from), to);
    case Op::kHalfToFloat: return half_to_float(a);
    case Op::kFloatToHalf: return float_to_half(a);
    default: return a;
  }
}

}  // namespace

uint64_t float_bits(double value, Type type) {
  return type == Type::kF32 ? bits_of(static_cast<float>(value)) : bits_of(value);
}

double float_value(uint64_t bits, Type type) {
  return type == Type::kF32 ? as_float(bits) : as_double(bits);
}

uint64_t fold(Op op, Type from, Type to, std::span<const uint64_t> operands) {
  const uint64_t a = operands[0];
  const uint64_t b = operands.size() > 1 ? operands[1] : 0;
  const uint64_t c = operands.size() > 2 ? operands[2] : 0;
  if (traits(op).signature == Signature::kConversion) {
    return fold_conversion(op, from, to, a) & all_ones(to);
  }
  if (from == Type::kF32) return fold_float(op, as_float(a), as_float(b), as_float(c));
  if (from == Type::kF64) return fold_float(op, as_double(a), as_double(b), as_double(c));
  return fold_integer(op, from, a, b) & all_ones(to);
}

}  // namespace scoria::compiler::ir
