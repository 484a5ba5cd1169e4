// Products of vectors and matrices. Matrices are flattened column by column.
#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {
namespace {

// Multiplies a matrix of `inner` columns by one of `inner` rows.
Scalars multiply(const Scalars& left, const Scalars& right, size_t inner) {
  require(inner != 0 && left.size() <= 16 && right.size() <= 16, "a product has wrong operands");
  const size_t rows = left.size() / inner;
  Scalars result;
  for (size_t column = 0; column < right.size() / inner; ++column) {
    for (size_t row = 0; row < rows; ++row) {
      Scalars terms;
      for (size_t i = 0; i < inner; ++i) terms.push_back(left[i * rows + row]);
      result.push_back(dot(terms, right.slice(column * inner, inner)));
    }
  }
  return result;
}

Scalar saturating_add(Scalar a, Scalar b, bool is_signed) {
  const Scalar sum = a + b;
  if (!is_signed) return select(sum < a, sum.like(-1), sum);
  const Scalar extreme = signed_shift_right(a, a.width() - 1) ^ (all_ones(a.type()) >> 1);
  return select(signed_less((sum ^ a) & (sum ^ b), 0), extreme, sum);
}

Scalar integer_dot(Context& context, const Instruction& instruction) {
  const spv::Op op = instruction.op;
  const ir::Type type = context.types[instruction.type].scalar;
  const bool left_is_signed = op != spv::OpUDot && op != spv::OpUDotAccSat;
  const bool right_is_signed = op == spv::OpSDot || op == spv::OpSDotAccSat;
  const auto widened = [&](Id id, bool is_signed) {
    Scalars vector = context.scalars(id);
    for (Scalar& component : vector) component = resize(component, type, is_signed);
    return vector;
  };
  const Scalars left = context.scalars(instruction[0]);
  Scalar sum;
  if (left.size() == 1 || (left.size() == 4 && left[0].type() == ir::Type::kI8)) {
    const ir::Op of_bytes = right_is_signed  ? ir::Op::kSDotBytes
                            : left_is_signed ? ir::Op::kSUDotBytes
                                             : ir::Op::kUDotBytes;
    const Scalar word = reinterpret(left, ir::Type::kI32)[0];
    const Scalar other = reinterpret(context.scalars(instruction[1]), ir::Type::kI32)[0];
    sum = resize(word.apply(of_bytes, other), type, true);
  } else {
    const Scalars first = widened(instruction[0], left_is_signed);
    sum = dot(first, widened(instruction[1], right_is_signed));
  }
  if (op < spv::OpSDotAccSat) return sum;
  return saturating_add(sum, context.scalar(instruction[2]), left_is_signed);
}

}  // namespace

Scalar dot(const Scalars& a, const Scalars& b) {
  Scalar sum = a[0] * b[0];
  for (size_t i = 1; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

bool translate_linear_algebra(Context& context, const Instruction& instruction) {
  if (instruction.op >= spv::OpSDot && instruction.op <= spv::OpSUDotAccSat) {
    context.define(instruction, {integer_dot(context, instruction)});
    return true;
  }
  if (instruction.op < spv::OpVectorTimesMatrix || instruction.op > spv::OpDot) return false;
  // The length of a matrix is its columns, and a vector on the left is a row.
  const size_t inner =
      instruction.op == spv::OpOuterProduct ? 1 : context.value(instruction[0]).type->length;
  const Scalars left = context.numbers(instruction[0]);
  context.define_numbers(instruction, multiply(left, context.numbers(instruction[1]), inner));
  return true;
}

}  // namespace scoria::compiler::spirv
