#include "compiler/ir/scalar.hpp"

namespace scoria::compiler::ir {

Scalar Scalar::apply(Op op) const { return {builder, builder->apply(op, {node})}; }

Scalar Scalar::apply(Op op, Scalar other, bool precise) const {
  return {builder, builder->apply(op, {node, other.node}, precise)};
}

Scalar Scalar::convert(Op op, Type to) const {
  return {builder, builder->emit({.op = op, .type = to}, {node})};
}

Scalar select(Scalar condition, Scalar if_true, Scalar if_false) {
  Builder* builder = condition.builder;
  return {builder, builder->select(condition.node, if_true.node, if_false.node)};
}

Scalar shuffle(Scalar value, Scalar lane) { return value.apply(Op::kShuffle, lane); }

Scalar bitcast(Scalar value, Type to) { return value.convert(Op::kBitcast, to); }

Scalar bits_of(Scalar value) { return bitcast(value, integer_type(value.width())); }

Scalar resize(Scalar integer, Type to, bool is_signed) {
  if (bit_width(to) < integer.width()) return integer.convert(Op::kNarrow, to);
  return integer.convert(is_signed ? Op::kSignExtend : Op::kZeroExtend, to);
}

}  // namespace scoria::compiler::ir
