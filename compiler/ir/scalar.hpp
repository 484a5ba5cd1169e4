// A node with operators, so that code which makes IR reads like shader code.
//
// Operators follow the operands' type. On integers, / % < and >> are unsigned; the signed forms
// have names. A C++ number takes the type of the other operand.
#pragma once

#include <concepts>
#include <type_traits>

#include "compiler/ir/builder.hpp"
#include "compiler/ir/fold.hpp"

namespace scoria::compiler::ir {

struct Scalar {
  Builder* builder = nullptr;
  Node* node = nullptr;

  Type type() const { return node->type; }
  bool is_float() const { return ir::is_float(type()); }
  uint32_t width() const { return bit_width(type()); }

  // A constant of the same type.
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Scalar like(Number value) const {
    if constexpr (std::is_floating_point_v<Number>)
      require(is_float(), "an operand is not a float");
    const uint64_t bits =
        is_float() ? float_bits(static_cast<double>(value), type()) : static_cast<uint64_t>(value);
    return {builder, builder->constant(type(), bits)};
  }
  Scalar like(Scalar value) const { return value; }

  Scalar apply(Op op) const;
  Scalar apply(Op op, Scalar other, bool precise = false) const;
  Scalar convert(Op op, Type to) const;
};

template <class T>
concept Operand = std::same_as<T, Scalar> || std::is_arithmetic_v<T>;

#define SCORIA_SCALAR_OPERATOR(symbol, integer_op, float_op)                 \
  Scalar operator symbol(Scalar a, Operand auto b) {                         \
    return a.apply(a.is_float() ? Op::float_op : Op::integer_op, a.like(b)); \
  }
SCORIA_SCALAR_OPERATOR(+, kAdd, kFAdd)
SCORIA_SCALAR_OPERATOR(-, kSub, kFSub)
SCORIA_SCALAR_OPERATOR(*, kMul, kFMul)
SCORIA_SCALAR_OPERATOR(/, kUDiv, kFDiv)
SCORIA_SCALAR_OPERATOR(%, kURem, kURem)
SCORIA_SCALAR_OPERATOR(&, kAnd, kAnd)
SCORIA_SCALAR_OPERATOR(|, kOr, kOr)
SCORIA_SCALAR_OPERATOR(^, kXor, kXor)
SCORIA_SCALAR_OPERATOR(<<, kShl, kShl)
SCORIA_SCALAR_OPERATOR(>>, kLShr, kLShr)
SCORIA_SCALAR_OPERATOR(<, kULess, kFLess)
#undef SCORIA_SCALAR_OPERATOR

Scalar operator>(Scalar a, Operand auto b) { return a.like(b) < a; }
inline Scalar operator~(Scalar a) { return a ^ -1; }
inline Scalar operator-(Scalar a) { return a.is_float() ? a.apply(Op::kFNeg) : a.like(0) - a; }

Scalar equal(Scalar a, Operand auto b) {
  if (a.type() == Type::kBool) return ~(a ^ b);
  return a.apply(a.is_float() ? Op::kFEqual : Op::kEqual, a.like(b));
}
Scalar min(Scalar a, Operand auto b) {
  return a.apply(a.is_float() ? Op::kFMin : Op::kUMin, a.like(b));
}
Scalar max(Scalar a, Operand auto b) {
  return a.apply(a.is_float() ? Op::kFMax : Op::kUMax, a.like(b));
}
Scalar signed_less(Scalar a, Operand auto b) { return a.apply(Op::kSLess, a.like(b)); }
Scalar signed_min(Scalar a, Operand auto b) { return a.apply(Op::kSMin, a.like(b)); }
Scalar signed_max(Scalar a, Operand auto b) { return a.apply(Op::kSMax, a.like(b)); }
Scalar signed_shift_right(Scalar a, Operand auto b) { return a.apply(Op::kAShr, a.like(b)); }

inline Scalar abs(Scalar a) { return a.apply(Op::kFAbs); }
inline Scalar sqrt(Scalar a) { return a.apply(Op::kSqrt); }
inline Scalar floor(Scalar a) { return a.apply(Op::kFloor); }
inline Scalar round_even(Scalar a) { return a.apply(Op::kRoundEven); }
inline Scalar is_nan(Scalar a) { return ~equal(a, a); }

Scalar select(Scalar condition, Scalar if_true, Scalar if_false);
Scalar shuffle(Scalar value, Scalar lane);
Scalar bitcast(Scalar value, Type to);
Scalar bits_of(Scalar value);  // As an integer of the same width.
Scalar resize(Scalar integer, Type to, bool is_signed = false);

}  // namespace scoria::compiler::ir
