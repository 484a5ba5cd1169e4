// What each foldable operation computes, to the bit as compiled code does. Denormals must be
// flushed, as they are when shaders run.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <tuple>
#include <type_traits>
#include <utility>

#include "compiler/ir/ops.hpp"

namespace scoria::compiler::ir {

// A boolean is a word of all ones or zero.
template <Type kType>
using Host =
    std::tuple_element_t<static_cast<size_t>(kType), std::tuple<void, uint32_t, uint8_t, uint16_t,
                                                                uint32_t, uint64_t, float, double>>;

template <class T>
constexpr T reverse_bits(T bits) {
  for (uint32_t width = 1; width < sizeof(T) * 8; width *= 2) {
    const auto low = static_cast<T>(~uint64_t{0} / ((uint64_t{1} << width) + 1));
    bits = (bits & low) << width | (bits >> width & low);
  }
  return bits;
}

template <class Left, class Right>
[[gnu::always_inline]] inline int32_t dot_bytes(uint32_t a, uint32_t b) {
  int32_t sum = 0;
  for (int shift = 0; shift < 32; shift += 8) {
    sum += static_cast<Left>(a >> shift) * static_cast<Right>(b >> shift);
  }
  return sum;
}

template <Op kOp, class T>
[[gnu::always_inline]] inline auto evaluate_integer(T a, T b) {
  using enum Op;
  using Signed = std::make_signed_t<T>;
  using Wide = std::common_type_t<T, uint32_t>;  // Not promoted to a signed type.
  const auto signed_a = static_cast<Signed>(a);
  const auto signed_b = static_cast<Signed>(b);
  const bool traps = b == 0 || (signed_b == -1 && signed_a == std::numeric_limits<Signed>::min());
  const T shift = b % (sizeof(T) * 8);
  if constexpr (kOp == kAdd) return a + b;
  if constexpr (kOp == kSub) return a - b;
  if constexpr (kOp == kMul) return Wide{a} * b;
  if constexpr (kOp == kSDiv) return signed_a / (traps ? 1 : signed_b);
  if constexpr (kOp == kSRem) return signed_a % (traps ? 1 : signed_b);
  if constexpr (kOp == kUDiv) return a / std::max<T>(b, 1);
  if constexpr (kOp == kURem) return a % std::max<T>(b, 1);
  if constexpr (kOp == kShl) return Wide{a} << shift;
  if constexpr (kOp == kLShr) return a >> shift;
  if constexpr (kOp == kAShr) return signed_a >> shift;
  if constexpr (kOp == kSMin) return std::min(signed_a, signed_b);
  if constexpr (kOp == kSMax) return std::max(signed_a, signed_b);
  if constexpr (kOp == kUMin) return std::min(a, b);
  if constexpr (kOp == kUMax) return std::max(a, b);
  if constexpr (kOp == kSDotBytes) return dot_bytes<int8_t, int8_t>(a, b);
  if constexpr (kOp == kUDotBytes) return dot_bytes<uint8_t, uint8_t>(a, b);
  if constexpr (kOp == kSUDotBytes) return dot_bytes<int8_t, uint8_t>(a, b);
  if constexpr (kOp == kAnd) return a & b;
  if constexpr (kOp == kOr) return a | b;
  if constexpr (kOp == kXor) return a ^ b;
  if constexpr (kOp == kPopCount) return std::popcount(a);
  if constexpr (kOp == kLeadingZeros) return std::countl_zero(a);
  if constexpr (kOp == kTrailingZeros) return std::countr_zero(a);
  if constexpr (kOp == kBitReverse) return reverse_bits(a);
  if constexpr (kOp == kEqual) return a == b ? ~0U : 0;
  if constexpr (kOp == kSLess) return signed_a < signed_b ? ~0U : 0;
  if constexpr (kOp == kULess) return a < b ? ~0U : 0;
}

template <Op kOp, class T>
[[gnu::always_inline]] inline auto evaluate_float(T a, T b, T c) {
  using enum Op;
  // A library's floor() looks at the bits, and so would not flush.
  const T flushed = a == 0 ? std::copysign(T{0}, a) : a;
  if constexpr (kOp == kFAdd) return a + b;
  if constexpr (kOp == kFSub) return a - b;
  if constexpr (kOp == kFMul) return a * b;
  if constexpr (kOp == kFDiv) return a / b;
  if constexpr (kOp == kFMin) return a < b ? a : b;
  if constexpr (kOp == kFMax) return a > b ? a : b;
  if constexpr (kOp == kFma) return std::fma(a, b, c);
  if constexpr (kOp == kFNeg) return -a;
  if constexpr (kOp == kFAbs) return std::fabs(a);
  if constexpr (kOp == kSqrt) return std::sqrt(a);
  if constexpr (kOp == kFloor) return std::floor(flushed);
  if constexpr (kOp == kCeil) return std::ceil(flushed);
  if constexpr (kOp == kTrunc) return std::trunc(a);
  if constexpr (kOp == kRoundEven) return std::nearbyint(a);
  if constexpr (kOp == kFEqual) return a == b ? ~0U : 0;
  if constexpr (kOp == kFLess) return a < b ? ~0U : 0;
  if constexpr (kOp == kFLessEqual) return a <= b ? ~0U : 0;
}

// _Float16 would need GCC 12's runtime where the CPU has no instruction for these two.
[[gnu::always_inline]] inline float widen_half(uint32_t half) {
  const uint32_t magnitude = half & 0x7fff;
  const auto denormal =
      std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(magnitude)) * 0x1p-24F);
  const uint32_t special = magnitude << 13 | (magnitude > 0x7c00 ? 0x7fc00000 : 0x7f800000);
  const uint32_t normal = magnitude < 0x7c00 ? (magnitude << 13) + (112 << 23) : special;
  return std::bit_cast<float>((magnitude < 0x400 ? denormal : normal) | (half & 0x8000) << 16);
}

[[gnu::always_inline]] inline uint16_t narrow_to_half(float value) {
  const auto bits = std::bit_cast<uint32_t>(std::fabs(value));
  // Adding a half rounds to multiples of 2^-24, and leaves their count in the low bits.
  const uint32_t denormal = std::bit_cast<uint32_t>(std::fabs(value) + 0.5F) & 0x7ff;
  const uint32_t normal = std::min((bits - (112 << 23) + 0xfff + (bits >> 13 & 1)) >> 13, 0x7c00U);
  const uint32_t number = bits < 113 << 23 ? denormal : normal;
  const uint32_t magnitude = bits > 0x7f800000 ? 0x7e00 | (bits >> 13 & 0x3ff) : number;
  return magnitude | (std::bit_cast<uint32_t>(value) >> 16 & 0x8000);
}

template <Op kOp, class To, class From>
[[gnu::always_inline]] inline To evaluate_conversion(From a) {
  using enum Op;
  if constexpr (kOp == kBitcast) {
    return std::bit_cast<To>(a);
  } else if constexpr (kOp == kSignExtend || kOp == kSignedToFloat) {
    return static_cast<To>(static_cast<std::make_signed_t<From>>(a));
  } else if constexpr (kOp == kFloatToSigned) {
    constexpr auto kLeast = static_cast<From>(std::numeric_limits<std::make_signed_t<To>>::min());
    return static_cast<std::make_signed_t<To>>(std::fabs(a) < -kLeast ? a : kLeast);
  } else if constexpr (kOp == kFloatToUnsigned) {
    constexpr From kLimit = sizeof(To) == 4 ? 0x1p32 : 0x1p64;
    return static_cast<To>(a >= 0 && a < kLimit ? a : 0);
  } else if constexpr (kOp == kHalfToFloat) {
    return widen_half(a);
  } else if constexpr (kOp == kFloatToHalf) {
    return narrow_to_half(a);
  } else {
    return static_cast<To>(a);
  }
}

// Operands that the operation does not have are ignored.
template <Op kOp, Type kFrom, Type kTo>
[[gnu::always_inline]] inline Host<kTo> evaluate(Host<kFrom> a, Host<kFrom> b, Host<kFrom> c) {
  if constexpr (traits(kOp).signature == Signature::kConversion) {
    return evaluate_conversion<kOp, Host<kTo>>(a);
  } else if constexpr (is_float(kFrom)) {
    return evaluate_float<kOp>(a, b, c);
  } else {
    return static_cast<Host<kTo>>(evaluate_integer<kOp>(a, b));
  }
}

struct TypedOp {
  Op op;
  Type from;
  Type to;
};

// Fills `out`, unless it is null, and gives the count.
constexpr size_t list_typed_ops(TypedOp* out) {
  const auto next = []<class Enum>(Enum value) { return Enum(static_cast<int>(value) + 1); };
  size_t count = 0;
  for (Op op = Op::kAdd; op != Op::kSelect; op = next(op)) {
    for (Type from = Type::kBool; from <= Type::kF64; from = next(from)) {
      for (Type to = Type::kBool; to <= Type::kF64; to = next(to)) {
        const bool does_nothing = from == to && traits(op).signature == Signature::kConversion;
        if (!suits(op, from, to) || does_nothing) continue;
        if (out != nullptr) out[count] = {op, from, to};
        ++count;
      }
    }
  }
  return count;
}

inline constexpr auto kTypedOps = [] {
  std::array<TypedOp, list_typed_ops(nullptr)> ops{};
  list_typed_ops(ops.data());
  return ops;
}();

// Calls visit<op, from, to>() for each foldable operation, with all the types that it takes.
template <class Visit>
void for_each_typed_op(Visit visit) {
  [&]<size_t... kIndex>(std::index_sequence<kIndex...>) {
    (visit
         .template operator()<kTypedOps[kIndex].op, kTypedOps[kIndex].from, kTypedOps[kIndex].to>(),
     ...);
  }(std::make_index_sequence<kTypedOps.size()>());
}

}  // namespace scoria::compiler::ir
