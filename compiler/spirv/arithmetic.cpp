// Arithmetic, logic and comparisons, which work on each component by itself.
#include "compiler/ir/math.hpp"
#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;

Scalar signed_modulo(Scalar a, Scalar b) {
  const Scalar remainder = a.apply(Op::kSRem, b);
  return select(~equal(remainder, 0) & signed_less(remainder ^ b, 0), remainder + b, remainder);
}

Scalar low_bits(Scalar count) {
  return select(count < count.width(), (count.like(1) << count) - 1, count.like(-1));
}

Scalar insert_bits(Scalar base, Scalar bits, Scalar offset, Scalar count) {
  offset = resize(offset, base.type());
  const Scalar field = low_bits(resize(count, base.type())) << offset;
  return (base & ~field) | (bits << offset & field);
}

Scalar extract_bits(Scalar base, Scalar offset, Scalar count, bool is_signed) {
  count = resize(count, base.type());
  const Scalar field = base >> resize(offset, base.type()) & low_bits(count);
  if (!is_signed) return field;
  const Scalar unused = count.like(base.width()) - count;
  return signed_shift_right(field << unused, unused);
}

Scalar less_or_equal(Scalar a, Scalar b) { return a.apply(Op::kFLessEqual, b); }
Scalar less_or_greater(Scalar a, Scalar b) { return (a < b) | (b < a); }

Scalar compare(spv::Op op, Scalar a, Scalar b) {
  switch (op) {
    case spv::OpLogicalEqual:
    case spv::OpIEqual:
    case spv::OpFOrdEqual: return equal(a, b);
    case spv::OpLogicalNotEqual:
    case spv::OpINotEqual:
    case spv::OpFUnordNotEqual: return ~equal(a, b);
    case spv::OpULessThan:
    case spv::OpFOrdLessThan: return a < b;
    case spv::OpUGreaterThan:
    case spv::OpFOrdGreaterThan: return b < a;
    case spv::OpULessThanEqual:
    case spv::OpFUnordLessThanEqual: return ~(b < a);
    case spv::OpUGreaterThanEqual:
    case spv::OpFUnordGreaterThanEqual: return ~(a < b);
    case spv::OpSLessThan: return signed_less(a, b);
    case spv::OpSGreaterThan: return signed_less(b, a);
    case spv::OpSLessThanEqual: return ~signed_less(b, a);
    case spv::OpSGreaterThanEqual: return ~signed_less(a, b);
    case spv::OpFOrdLessThanEqual: return less_or_equal(a, b);
    case spv::OpFOrdGreaterThanEqual: return less_or_equal(b, a);
    case spv::OpFUnordLessThan: return ~less_or_equal(b, a);
    case spv::OpFUnordGreaterThan: return ~less_or_equal(a, b);
    case spv::OpFOrdNotEqual: return less_or_greater(a, b);
    default: return ~less_or_greater(a, b);
  }
}

Scalar compute(spv::Op op, const Scalars& x, ir::Type result) {
  const Scalar a = x[0];
  switch (op) {
    case spv::OpSNegate:
    case spv::OpFNegate: return -a;
    case spv::OpIAdd:
    case spv::OpFAdd: return a + x[1];
    case spv::OpISub:
    case spv::OpFSub: return a - x[1];
    case spv::OpIMul:
    case spv::OpFMul:
    case spv::OpVectorTimesScalar:
    case spv::OpMatrixTimesScalar: return a * x[1];
    case spv::OpUDiv:
    case spv::OpFDiv: return a / x[1];
    case spv::OpSDiv: return a.apply(Op::kSDiv, x[1]);
    case spv::OpUMod: return a % x[1];
    case spv::OpSRem: return a.apply(Op::kSRem, x[1]);
    case spv::OpSMod: return signed_modulo(a, x[1]);
    case spv::OpFRem: return a - x[1] * (a / x[1]).apply(Op::kTrunc);
    case spv::OpFMod: return a - x[1] * floor(a / x[1]);
    case spv::OpShiftLeftLogical: return a << resize(x[1], a.type());
    case spv::OpShiftRightLogical: return a >> resize(x[1], a.type());
    case spv::OpShiftRightArithmetic: return signed_shift_right(a, resize(x[1], a.type()));
    case spv::OpBitwiseOr:
    case spv::OpLogicalOr: return a | x[1];
    case spv::OpBitwiseAnd:
    case spv::OpLogicalAnd: return a & x[1];
    case spv::OpBitwiseXor: return a ^ x[1];
    case spv::OpNot:
    case spv::OpLogicalNot: return ~a;
    case spv::OpBitFieldInsert: return insert_bits(a, x[1], x[2], x[3]);
    case spv::OpBitFieldSExtract: return extract_bits(a, x[1], x[2], true);
    case spv::OpBitFieldUExtract: return extract_bits(a, x[1], x[2], false);
    case spv::OpBitReverse: return a.apply(Op::kBitReverse);
    case spv::OpBitCount: return resize(a.apply(Op::kPopCount), result);
    case spv::OpIsNan: return is_nan(a);
    case spv::OpIsInf: return is_infinite(a);
    default: return compare(op, a, x[1]);
  }
}

bool is_componentwise(spv::Op op) {
  return (op >= spv::OpSNegate && op <= spv::OpMatrixTimesScalar) || op == spv::OpIsNan ||
         op == spv::OpIsInf || (op >= spv::OpLogicalEqual && op <= spv::OpLogicalNot) ||
         (op >= spv::OpIEqual && op <= spv::OpFUnordGreaterThanEqual) ||
         (op >= spv::OpShiftRightLogical && op <= spv::OpBitCount);
}

// These give a struct of all the low parts and then all the high ones.
void translate_two_part(Context& context, const Instruction& instruction) {
  const Scalars a = context.scalars(instruction[0]);
  const Scalars b = context.scalars(instruction[1]);
  Scalars low;
  Scalars high;
  for (size_t i = 0; i < a.size(); ++i) {
    require(is_integer(a[i].type()), "an operand is not an integer");
    const auto as_number = [&](Scalar flag) { return select(flag, a[i].like(1), a[i].like(0)); };
    if (instruction.op == spv::OpIAddCarry) {
      low.push_back(a[i] + b[i]);
      high.push_back(as_number(low[i] < a[i]));
    } else if (instruction.op == spv::OpISubBorrow) {
      low.push_back(a[i] - b[i]);
      high.push_back(as_number(a[i] < b[i]));
    } else {
      low.push_back(a[i] * b[i]);
      high.push_back(multiply_high(a[i], b[i], instruction.op == spv::OpSMulExtended));
    }
  }
  low.append(high);
  context.define(instruction, std::move(low));
}

}  // namespace

void map_components(Context& context, const Instruction& instruction, size_t first_operand,
                    const std::function<Scalar(const Scalars&)>& function) {
  std::vector<Scalars> operands;
  for (size_t i = first_operand; i < instruction.size(); ++i) {
    operands.push_back(context.numbers(instruction[i]));
  }
  Scalars result;
  Scalars arguments;
  for (size_t i = 0; i < context.types[instruction.type].scalar_count; ++i) {
    context.builder.budget().spend(1 + operands.size());
    arguments.clear();
    for (const Scalars& operand : operands)
      arguments.push_back(operand[operand.size() == 1 ? 0 : i]);
    result.push_back(function(arguments));
  }
  context.define_numbers(instruction, std::move(result));
}

bool translate_arithmetic(Context& context, const Instruction& instruction) {
  if (instruction.op >= spv::OpIAddCarry && instruction.op <= spv::OpSMulExtended) {
    translate_two_part(context, instruction);
    return true;
  }
  if (!is_componentwise(instruction.op)) return false;
  const ir::Type result = context.types[instruction.type].scalar;
  map_components(context, instruction, 0,
                 [&](const Scalars& x) { return compute(instruction.op, x, result); });
  return true;
}

}  // namespace scoria::compiler::spirv
