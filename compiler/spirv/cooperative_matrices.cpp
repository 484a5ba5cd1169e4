// Loads, stores and products of cooperative matrices. All else treats them as vectors.
#include <bit>

#include "common/abi/matrices.hpp"
#include "compiler/spirv/context.hpp"
#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;

ir::Operation call_of(MatrixOp first, uint32_t variant, ir::Type result) {
  return {.op = Op::kMatrix,
          .type = result,
          .count = static_cast<uint8_t>(result == ir::Type::kVoid ? 1 : kMatrixSize),
          .immediate = static_cast<uint32_t>(first) + variant};
}

const Type& checked(const Type& type) {
  require(type.is_cooperative, "an operand is not a cooperative matrix");
  return type;
}

// The address and the stride in bytes. A matrix that leaves its buffer has a null address.
Scalars locate(Context& context, const Pointer& pointer, const Type& matrix, Id stride_id) {
  require(!pointer.is_in_variable() && pointer.space() >= ir::Space::kUniformBuffer &&
              pointer.space() <= ir::Space::kShared,
          "a cooperative matrix lies outside buffers and workgroup memory");
  const Scalar stride =
      resize(context.scalar(stride_id), ir::Type::kI32) * pointer.pointee->size_bytes;
  const auto wide = [](Scalar word) { return resize(word, ir::Type::kI64); };
  if (pointer.limit.node->is_constant(ir::kUnbounded)) return {pointer.address(), stride};
  const Scalar end = wide(pointer.offset) + wide(stride) * (kMatrixSize - 1) +
                     kMatrixSize * matrix.element->size_bytes;
  const Scalar address = pointer.address();
  return {select(wide(pointer.limit) < end, address.like(0), address), stride};
}

// `layout` is the index of that operand, which the stride follows.
void translate_transfer(Context& context, const Instruction& instruction, size_t layout) {
  const bool loads = instruction.op == spv::OpCooperativeMatrixLoadKHR;
  const Type& type =
      checked(loads ? context.types[instruction.type] : *context.value(instruction[1]).type);
  const uint64_t order = context.constant_integer(instruction[layout]);
  require(order <= spv::CooperativeMatrixLayoutColumnMajorKHR,
          "a cooperative matrix has an unsupported layout");
  const bool by_rows = order == spv::CooperativeMatrixLayoutRowMajorKHR;
  const auto size = static_cast<uint32_t>(std::countr_zero(type.element->size_bytes));
  const Pointer pointer = pointer_of(context, instruction[0]);
  Scalars operands = locate(context, pointer, type, instruction[layout + 1]);
  if (loads) {
    const MatrixOp op = by_rows ? MatrixOp::kLoadRows : MatrixOp::kLoadColumns;
    return context.define(instruction,
                          context.emit_several(call_of(op, size, type.scalar), operands));
  }
  require(!is_read_only(pointer.space()), "a cooperative matrix is stored to read-only memory");
  operands.append(context.scalars(instruction[1]));
  const MatrixOp op = by_rows ? MatrixOp::kStoreRows : MatrixOp::kStoreColumns;
  context.emit(call_of(op, size, ir::Type::kVoid), operands);
}

void translate_product(Context& context, const Instruction& instruction) {
  const Type& factors = checked(*context.value(instruction[0]).type);
  const Type& sum = checked(context.types[instruction.type]);
  const uint32_t flags = instruction.size() > 3 ? instruction[3] : 0;
  const auto is = [&](ir::Type factor, ir::Type result) {
    return factors.scalar == factor && sum.scalar == result;
  };
  using enum ir::Type;
  const bool of_halves = factors.is_half && (sum.is_half || sum.scalar == kF32);
  require((of_halves || is(kF32, kF32) || is(kI8, kI32)) &&
              checked(*context.value(instruction[1]).type).scalar == factors.scalar &&
              checked(*context.value(instruction[2]).type).scalar == sum.scalar &&
              (flags & spv::CooperativeMatrixOperandsSaturatingAccumulationKHRMask) == 0,
          "a product of cooperative matrices has types that the device does not list");
  const MatrixOp op = sum.is_half      ? MatrixOp::kMultiplyHalves
                      : of_halves      ? MatrixOp::kMultiplyHalvesToFloats
                      : is(kF32, kF32) ? MatrixOp::kMultiplyFloats
                                       : MatrixOp::kMultiplyBytes;
  constexpr uint32_t kSigns =
      uint32_t{spv::CooperativeMatrixOperandsMatrixASignedComponentsKHRMask} |
      spv::CooperativeMatrixOperandsMatrixBSignedComponentsKHRMask;
  Scalars operands{context.constant(kI64, 0), context.word(0)};
  for (size_t i = 0; i < 3; ++i) operands.append(context.scalars(instruction[i]));
  const ir::Operation call = call_of(op, is(kI8, kI32) ? flags & kSigns : 0, sum.scalar);
  context.define(instruction, context.emit_several(call, operands));
}

}  // namespace

bool translate_cooperative_matrix(Context& context, const Instruction& instruction) {
  const spv::Op op = instruction.op;
  if (op < spv::OpCooperativeMatrixLoadKHR || op > spv::OpCooperativeMatrixLengthKHR) return false;
  require(context.stage.kind == VK_SHADER_STAGE_COMPUTE_BIT,
          "only compute shaders have cooperative matrices");
  switch (op) {
    case spv::OpCooperativeMatrixLoadKHR: translate_transfer(context, instruction, 1); break;
    case spv::OpCooperativeMatrixStoreKHR: translate_transfer(context, instruction, 2); break;
    case spv::OpCooperativeMatrixMulAddKHR: translate_product(context, instruction); break;
    default: context.define(instruction, {context.word(kMatrixSize)});
  }
  return true;
}

}  // namespace scoria::compiler::spirv
