// Scopes and semantics are ignored: every atomic both acquires and releases, for all threads.
#include "compiler/ir/math.hpp"
#include "compiler/spirv/context.hpp"
#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::AtomicOp;

std::optional<AtomicOp> atomic_op(spv::Op op) {
  switch (op) {
    case spv::OpAtomicLoad: return AtomicOp::kLoad;
    case spv::OpAtomicStore: return AtomicOp::kStore;
    case spv::OpAtomicExchange: return AtomicOp::kExchange;
    case spv::OpAtomicCompareExchange:
    case spv::OpAtomicCompareExchangeWeak: return AtomicOp::kCompareExchange;
    case spv::OpAtomicIIncrement:
    case spv::OpAtomicIDecrement:
    case spv::OpAtomicISub:
    case spv::OpAtomicIAdd: return AtomicOp::kAdd;
    case spv::OpAtomicAnd: return AtomicOp::kAnd;
    case spv::OpAtomicOr: return AtomicOp::kOr;
    case spv::OpAtomicXor: return AtomicOp::kXor;
    case spv::OpAtomicSMin: return AtomicOp::kSMin;
    case spv::OpAtomicSMax: return AtomicOp::kSMax;
    case spv::OpAtomicUMin: return AtomicOp::kUMin;
    case spv::OpAtomicUMax: return AtomicOp::kUMax;
    case spv::OpAtomicFAddEXT: return AtomicOp::kFAdd;
    case spv::OpAtomicFMinEXT: return AtomicOp::kFMin;
    case spv::OpAtomicFMaxEXT: return AtomicOp::kFMax;
    default: return std::nullopt;
  }
}

Scalar emit_atomic(Context& context, const Pointer& pointer, AtomicOp op, Scalar value,
                   Scalar comparator) {
  return context.emit({.op = ir::Op::kAtomic,
                       .type = pointer.pointee->scalar,
                       .space = pointer.space(),
                       .atomic = op},
                      {pointer.base, pointer.offset, pointer.limit, value, comparator});
}

Scalar combine_halves(AtomicOp op, Scalar old, Scalar value) {
  const Scalar a = ir::half_to_float(old);
  const Scalar b = ir::half_to_float(value);
  if (op == AtomicOp::kFAdd) return ir::float_to_half(a + b);
  return select(is_nan(a) | (op == AtomicOp::kFMin ? b < a : a < b), value, old);
}

// Guesses the old value until an exchange succeeds. A lane that may not write always finds zero.
Scalar update_half(Context& context, const Pointer& pointer, AtomicOp op, Scalar value) {
  ir::Builder& builder = context.builder;
  const Type& type = *pointer.pointee;
  const uint32_t variable = context.add_variable(type);
  const Scalar first = context.word(0);
  context.store_variable(variable, first, {value.like(0)});
  ir::Construct& done = builder.begin_scope();
  ir::Construct& loop = builder.begin_loop({});
  const Scalar guess = context.load_variable(variable, first, type)[0];
  const Scalar found = emit_atomic(context, pointer, AtomicOp::kCompareExchange,
                                   combine_halves(op, guess, value), guess);
  context.store_variable(variable, first, {found});
  ir::Construct& was_right = builder.begin_if(equal(found, guess).node);
  builder.exit(done);
  builder.begin_else();
  builder.exit(was_right);
  builder.end();
  builder.exit(loop);
  builder.end();
  builder.end();
  return context.load_variable(variable, first, type)[0];
}

}  // namespace

bool translate_atomic(Context& context, const Instruction& instruction) {
  const std::optional<AtomicOp> op = atomic_op(instruction.op);
  if (!op) return false;
  const Pointer pointer = pointer_of(context, instruction[0]);
  require(pointer.pointee->kind == Type::Kind::kScalar, "an atomic's operand is not a scalar");
  Scalar value = context.constant(pointer.pointee->scalar, 0);
  Scalar comparator = value;
  if (instruction.op == spv::OpAtomicIIncrement || instruction.op == spv::OpAtomicIDecrement) {
    value = value.like(instruction.op == spv::OpAtomicIIncrement ? 1 : -1);
  } else if (op == AtomicOp::kCompareExchange) {
    value = context.scalar(instruction[4]);
    comparator = context.scalar(instruction[5]);
  } else if (op != AtomicOp::kLoad) {
    value = context.scalar(instruction[3]);
    if (instruction.op == spv::OpAtomicISub) value = -value;
  }
  const Scalar old = pointer.pointee->is_half && op >= AtomicOp::kFAdd
                         ? update_half(context, pointer, *op, value)
                         : emit_atomic(context, pointer, *op, value, comparator);
  if (op != AtomicOp::kStore) context.define(instruction, {old});
  return true;
}

}  // namespace scoria::compiler::spirv
