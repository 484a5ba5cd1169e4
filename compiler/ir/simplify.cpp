// Algebraic rewrites of single operations. Only fusing and reciprocals change a result.
#include <algorithm>
#include <bit>
#include <cmath>

#include "common/abi/descriptor.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/ir/fold.hpp"

namespace scoria::compiler::ir {
namespace {

bool is_commutative(Op op) {
  switch (op) {
    case Op::kAdd:
    case Op::kMul:
    case Op::kAnd:
    case Op::kOr:
    case Op::kXor:
    case Op::kSMin:
    case Op::kSMax:
    case Op::kUMin:
    case Op::kUMax:
    case Op::kEqual:
    case Op::kFAdd:
    case Op::kFMul: return true;
    default: return false;
  }
}

// Whether the node is `x op constant`.
bool has_constant(const Node* node, Op op) {
  return node->op == op && node->operands[1]->is_constant();
}

bool is_negation(const Node* node) {
  return node->type == Type::kBool && has_constant(node, Op::kXor);
}

Node* fold_constants(Builder& builder, const Operation& operation, Operands operands) {
  uint64_t bits[3];
  for (size_t i = 0; i < operands.size(); ++i) {
    if (!operands[i]->is_constant()) return nullptr;
    bits[i] = operands[i]->immediate;
  }
  return builder.constant(operation.type, fold(operation.op, operands[0]->type, operation.type,
                                               {bits, operands.size()}));
}

// Constants move outwards through sums and products, where they end up in addressing modes.
Node* simplify_with_constant(Builder& builder, Op op, Node* a, Node* b) {
  const Type type = a->type;
  const uint64_t bits = b->immediate;
  const auto with = [&](Op other, Node* x, uint64_t value) {
    return builder.apply(other, {x, builder.constant(type, value)});
  };
  if (is_commutative(op) && op != Op::kEqual && has_constant(a, op)) {
    return builder.apply(op, {a->operands[0], builder.apply(op, {a->operands[1], b})});
  }
  switch (op) {
    case Op::kAdd:
    case Op::kXor:
    case Op::kLShr:
    case Op::kAShr: return bits == 0 ? a : nullptr;
    case Op::kSub: return with(Op::kAdd, a, -bits);
    case Op::kShl: return with(Op::kMul, a, uint64_t{1} << bits % bit_width(type));
    case Op::kMul:
      if (bits <= 1) return bits == 0 ? b : a;
      if (!has_constant(a, Op::kAdd)) return nullptr;
      return with(Op::kAdd, with(Op::kMul, a->operands[0], bits), a->operands[1]->immediate * bits);
    case Op::kUDiv:
      return std::has_single_bit(bits) ? with(Op::kLShr, a, std::countr_zero(bits)) : nullptr;
    case Op::kURem: return std::has_single_bit(bits) ? with(Op::kAnd, a, bits - 1) : nullptr;
    case Op::kUMin:
    case Op::kAnd: return bits == 0 ? b : bits == all_ones(type) ? a : nullptr;
    case Op::kOr: return bits == 0 ? a : bits == all_ones(type) ? b : nullptr;
    default: return nullptr;
  }
}

Node* simplify_integer(Builder& builder, Op op, Node* a, Node* b) {
  if (b->is_constant()) return simplify_with_constant(builder, op, a, b);
  if (a == b && (op == Op::kAnd || op == Op::kOr)) return a;
  if (a == b && (op == Op::kSub || op == Op::kXor)) return builder.constant(a->type, 0);
  if (op != Op::kAdd && op != Op::kSub) return nullptr;
  if (has_constant(a, Op::kAdd)) {
    return builder.apply(Op::kAdd, {builder.apply(op, {a->operands[0], b}), a->operands[1]});
  }
  if (has_constant(b, Op::kAdd)) {
    return builder.apply(op, {builder.apply(op, {a, b->operands[0]}), b->operands[1]});
  }
  return nullptr;
}

// Fusing looks at the expression alone, never at its other uses, so that shaders which share an
// expression agree on its value.
Node* fuse(Builder& builder, Op op, Node* a, Node* b) {
  const auto is_product = [](const Node* n) { return n->op == Op::kFMul && !n->precise; };
  // x - x must be zero, and x - floor(x) never negative.
  if (a == b || (b->op >= Op::kFloor && b->op <= Op::kRoundEven && b->operands[0] == a)) {
    return nullptr;
  }
  const auto signed_term = [&](Node* n) {
    return op == Op::kFSub ? builder.apply(Op::kFNeg, {n}) : n;
  };
  if (is_product(b)) {
    return builder.apply(Op::kFma, {signed_term(b->operands[0]), b->operands[1], a});
  }
  if (is_product(a)) {
    return builder.apply(Op::kFma, {a->operands[0], a->operands[1], signed_term(b)});
  }
  return nullptr;
}

// A rounded reciprocal is precise enough for Vulkan. Shaders do count on a multiple of a whole
// number dividing exactly, though.
bool has_good_reciprocal(double divisor, bool precise) {
  int exponent = 0;
  const bool is_power_of_two = std::fabs(std::frexp(divisor, &exponent)) == 0.5;
  if (!std::isfinite(divisor) || std::abs(exponent) > 99) return false;
  return is_power_of_two || (!precise && divisor != std::floor(divisor));
}

Node* simplify_float(Builder& builder, const Operation& operation, Node* a, Node* b) {
  const Stage& stage = builder.function().stage;
  const bool precise = operation.precise || stage.is_invariant;
  if (operation.op == Op::kFAdd || operation.op == Op::kFSub) {
    const bool may_fuse = !precise && stage.tier != Tier::kBaseline;
    return may_fuse ? fuse(builder, operation.op, a, b) : nullptr;
  }
  if (!b->is_constant()) return nullptr;
  const double value = float_value(b->immediate, b->type);
  if (operation.op == Op::kFMul && value == 1) return a;

  if (operation.op != Op::kFDiv || !has_good_reciprocal(value, precise)) return nullptr;
  Node* reciprocal = builder.constant(b->type, float_bits(1 / value, b->type));
  return builder.apply(Op::kFMul, {a, reciprocal}, operation.precise);
}

bool is_fusible(const Operation& operation, Op op) {
  return operation.op == op && operation.immediate == kFusible;
}

Node* fuse_halves(Builder& builder, const Operation& widening, Node* half) {
  if (is_fusible(*half, Op::kFloatToHalf)) return half->operands[0];
  const auto widens_freely = [](const Node* n) {
    return n->is_constant() || is_fusible(*n, Op::kFloatToHalf);
  };
  if (half->op != Op::kSelect || !std::ranges::all_of(half->operands.subspan(1), widens_freely)) {
    return nullptr;
  }
  Node* if_true = builder.emit(widening, {half->operands[1]});
  return builder.select(half->operands[0], if_true, builder.emit(widening, {half->operands[2]}));
}

Node* simplify_conversion(Builder& builder, const Operation& operation, Node* a) {
  if (a->type == operation.type) return a;
  if (a->op == Op::kUndefined) return builder.undefined(operation.type);
  if (is_fusible(operation, Op::kHalfToFloat)) return fuse_halves(builder, operation, a);
  const bool undoes =
      (operation.op == Op::kBitcast && a->op == Op::kBitcast) ||
      (operation.op == Op::kFloatToHalf && a->op == Op::kHalfToFloat) ||
      (operation.op == Op::kNarrow && (a->op == Op::kZeroExtend || a->op == Op::kSignExtend));
  return undoes && a->operands[0]->type == operation.type ? a->operands[0] : nullptr;
}

Node* simplify_select(Builder& builder, Node* condition, Node* a, Node* b) {
  if (condition->is_constant()) return condition->immediate != 0 ? a : b;
  if (a == b || b->op == Op::kUndefined) return a;
  if (a->op == Op::kUndefined) return b;
  if (is_negation(condition)) return builder.select(condition->operands[0], b, a);
  if (a->type != Type::kBool) return nullptr;
  if (b == condition || b->is_constant(0)) return builder.apply(Op::kAnd, {condition, a});
  if (a == condition || a->is_constant(1)) return builder.apply(Op::kOr, {condition, b});
  return nullptr;
}

// The rest of the offset is taken as signed, so only positive parts may move to the immediate.
Node* absorb_offset(Builder& builder, Operation operation, Operands operands) {
  const Node* offset = operands[1];
  const bool is_sum = has_constant(offset, Op::kAdd);
  if (!is_sum && (!offset->is_constant() || offset->immediate == 0)) return nullptr;
  operation.immediate += is_sum ? offset->operands[1]->immediate : offset->immediate;
  if (operation.immediate > kMaxConstantOffset) return nullptr;
  std::vector<Node*> changed(operands.begin(), operands.end());
  changed[1] = is_sum ? offset->operands[0] : builder.constant(Type::kI32, 0);
  return builder.emit(operation, changed);
}

Node* simplify_other(Builder& builder, const Operation& operation, Operands operands) {
  switch (operation.op) {
    case Op::kSelect: return simplify_select(builder, operands[0], operands[1], operands[2]);
    case Op::kShuffle: return operands[0]->is_constant() ? operands[0] : nullptr;
    case Op::kLoad:
    case Op::kStore:
    case Op::kAtomic: return absorb_offset(builder, operation, operands);
    case Op::kLoadTable: {
      const auto& table = builder.function().variables[operation.immediate].table;
      if (!operands[0]->is_constant() && table.size() > 1) return nullptr;
      return builder.constant(operation.type, table[operands[0]->immediate % table.size()]);
    }
    default: return nullptr;
  }
}

}  // namespace

Node* simplify(Builder& builder, const Operation& operation, Operands operands) {
  const Op op = operation.op;
  if (!is_foldable(op)) return simplify_other(builder, operation, operands);
  if (op == Op::kFma && builder.function().stage.tier == Tier::kBaseline) {
    Node* product = builder.apply(Op::kFMul, {operands[0], operands[1]}, true);
    return builder.apply(Op::kFAdd, {product, operands[2]}, true);
  }
  if (Node* folded = fold_constants(builder, operation, operands)) return folded;
  Node* a = operands[0];
  if (is_commutative(op) && a->is_constant()) return builder.emit(operation, {operands[1], a});
  switch (traits(op).signature) {
    case Signature::kInteger2:
    case Signature::kBitwise: return simplify_integer(builder, op, a, operands[1]);
    case Signature::kFloat1: return op == Op::kFNeg && a->op == op ? a->operands[0] : nullptr;
    case Signature::kFloat2: return simplify_float(builder, operation, a, operands[1]);
    case Signature::kConversion: return simplify_conversion(builder, operation, a);
    default: return nullptr;
  }
}

}  // namespace scoria::compiler::ir
