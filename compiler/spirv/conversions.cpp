// Conversions between types.
#include "compiler/ir/math.hpp"
#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;

Scalar quantize_to_half(Scalar x) {
  const Scalar rounded = half_to_float(float_to_half(x));
  return select(abs(x) < 0x1p-14, copy_sign(x.like(0), x), rounded);
}

Scalar convert(spv::Op op, Scalar x, const Type& to) {
  const ir::Type float_type = to.is_half ? ir::Type::kF32 : to.scalar;
  switch (op) {
    case spv::OpConvertFToU: return float_to_integer(x, to.scalar, false);
    case spv::OpConvertFToS: return float_to_integer(x, to.scalar, true);
    case spv::OpConvertSToF: return x.convert(Op::kSignedToFloat, float_type);
    case spv::OpConvertUToF: return x.convert(Op::kUnsignedToFloat, float_type);
    case spv::OpUConvert: return resize(x, to.scalar);
    case spv::OpSConvert: return resize(x, to.scalar, true);
    case spv::OpFConvert: return to.is_half ? x : x.convert(Op::kFloatResize, to.scalar);
    default: return quantize_to_half(x);
  }
}

void translate_bitcast(Context& context, const Instruction& instruction) {
  const Type& to = context.types[instruction.type];
  Scalars source = context.scalars(instruction[0]);
  if (context.value(instruction[0]).type->kind == Type::Kind::kPointer) {
    if (to.kind == Type::Kind::kPointer) return context.define(instruction, source);
    source = {pointer_of(context, instruction[0]).address()};
  }
  if (instruction.op == spv::OpConvertPtrToU) source = {resize(source[0], to.scalar)};
  if (instruction.op == spv::OpConvertUToPtr) source = {resize(source[0], ir::Type::kI64)};
  if (to.kind != Type::Kind::kPointer) {
    return context.define(instruction, reinterpret(source, to.scalar));
  }
  require(to.storage == spv::StorageClassPhysicalStorageBuffer, "an integer is cast to a pointer");
  context.define(instruction, {reinterpret(source, ir::Type::kI64)[0], context.word(0),
                               context.word(ir::kUnbounded)});
}

}  // namespace

Scalars reinterpret(const Scalars& scalars, ir::Type to) {
  const uint32_t from_width = scalars[0].width();
  const uint32_t to_width = bit_width(to);
  require(from_width >= 8 && to_width >= 8, "a bit cast is not between numbers");
  const ir::Type integer = ir::integer_type(to_width);
  Scalars result;
  for (size_t bit = 0; bit < scalars.size() * from_width; bit += to_width) {
    const Scalar first = scalars[bit / from_width];
    if (from_width == to_width) {
      result.push_back(bitcast(first, to));
      continue;
    }
    Scalar bits = resize(bits_of(first) >> bit % from_width, integer);
    for (uint32_t shift = from_width; shift < to_width; shift += from_width) {
      bits = bits | resize(bits_of(scalars[(bit + shift) / from_width]), integer) << shift;
    }
    result.push_back(bitcast(bits, to));
  }
  return result;
}

bool translate_conversion(Context& context, const Instruction& instruction) {
  const spv::Op op = instruction.op;
  if (op == spv::OpBitcast || op == spv::OpConvertPtrToU || op == spv::OpConvertUToPtr) {
    translate_bitcast(context, instruction);
    return true;
  }
  if (op == spv::OpConvertUToAccelerationStructureKHR) {
    context.define(instruction, reinterpret(context.scalars(instruction[0]), ir::Type::kI64));
    return true;
  }
  if (op < spv::OpConvertFToU || op > spv::OpQuantizeToF16) return false;
  const Type& to = context.types[instruction.type];
  const auto rounding =
      context.module.decoration(instruction.result, spv::DecorationFPRoundingMode);
  Scalars result;
  for (const Scalar x : context.numbers(instruction[0])) {
    const Scalar wide = convert(op, x, to);
    const bool truncates = to.is_half && rounding == spv::FPRoundingModeRTZ;
    const bool fuses = to.is_half && op == spv::OpFConvert && !rounding && context.may_fuse_halves;
    result.push_back(truncates    ? float_to_half_toward_zero(wide)
                     : fuses      ? fusible_float_to_half(wide)
                     : to.is_half ? float_to_half(wide)
                                  : wide);
  }
  context.define(instruction, std::move(result));
  return true;
}

}  // namespace scoria::compiler::spirv
