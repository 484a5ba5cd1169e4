#include "compiler/codegen/arithmetic.hpp"

#include <llvm/Analysis/VectorUtils.h>

namespace scoria::compiler::codegen {
namespace {

using ir::Op;
namespace intrinsic = llvm::Intrinsic;

// No tier divides vectors of integers, but a double holds any 32-bit quotient exactly enough.
Value* divide_as_doubles(Lanes& lanes, Value* a, Value* b, bool is_signed) {
  llvm::Type* words = lanes.vector_type(ir::Type::kI32);
  llvm::Type* doubles = lanes.vector_type(ir::Type::kF64);
  const auto widen = [&](Value* x) {
    x = lanes.CreateIntCast(x, words, is_signed);
    return is_signed ? lanes.CreateSIToFP(x, doubles) : lanes.CreateUIToFP(x, doubles);
  };
  Value* dividend = widen(a);
  Value* quotient = lanes.CreateFDiv(dividend, widen(b));
  quotient = is_signed ? lanes.CreateFPToSI(quotient, words) : lanes.CreateFPToUI(quotient, words);
  return lanes.CreateTrunc(quotient, a->getType());
}

Value* divide(Lanes& lanes, const ir::Node& node, Value* a, Value* b) {
  const bool is_signed = node.op == Op::kSDiv || node.op == Op::kSRem;
  const bool wants_remainder = node.op == Op::kSRem || node.op == Op::kURem;
  const ir::Node& divisor = *node.operands[1];
  const bool is_harmless =
      divisor.is_constant() && divisor.immediate != 0 && divisor.immediate != all_ones(node.type);
  if (!is_harmless) {
    Value* traps = lanes.CreateIsNull(b);
    if (is_signed) {
      Value* is_least = lanes.CreateICmpEQ(a, Lanes::number_like(a, all_ones(node.type) / 2 + 1));
      Value* negates = lanes.CreateICmpEQ(b, Lanes::number_like(b, all_ones(node.type)));
      traps = lanes.CreateOr(traps, lanes.CreateAnd(is_least, negates));
    }
    b = lanes.CreateSelect(traps, Lanes::number_like(b, 1), b);
  }
  if (!is_harmless && Lanes::is_vector(a) && node.type != ir::Type::kI64) {
    Value* quotient = divide_as_doubles(lanes, a, b, is_signed);
    return wants_remainder ? lanes.CreateSub(a, lanes.CreateMul(quotient, b)) : quotient;
  }
  if (wants_remainder) return is_signed ? lanes.CreateSRem(a, b) : lanes.CreateURem(a, b);
  return is_signed ? lanes.CreateSDiv(a, b) : lanes.CreateUDiv(a, b);
}

// Even and odd bytes widen in place. LLVM knows the rest as a multiplication and addition of pairs.
Value* dot_bytes(Lanes& lanes, Op op, Value* a, Value* b) {
  const uint32_t count = Lanes::is_vector(a) ? kLanes : 1;
  auto* halves = llvm::FixedVectorType::get(lanes.getInt16Ty(), 2 * count);
  const auto widen = [&](Value* word, bool is_odd, bool is_signed) {
    Value* bytes = lanes.CreateBitCast(word, halves);
    if (!is_odd) bytes = lanes.CreateShl(bytes, 8);
    bytes = is_signed ? lanes.CreateAShr(bytes, 8) : lanes.CreateLShr(bytes, 8);
    return lanes.CreateSExt(bytes, halves->getWithNewType(lanes.getInt32Ty()));
  };
  const auto sum_pairs = [&](bool is_odd) {
    Value* left = widen(a, is_odd, op != Op::kUDotBytes);
    Value* products = lanes.CreateMul(left, widen(b, is_odd, op == Op::kSDotBytes));
    Value* first = lanes.CreateShuffleVector(products, llvm::createStrideMask(0, 2, count));
    return lanes.CreateAdd(
        first, lanes.CreateShuffleVector(products, llvm::createStrideMask(1, 2, count)));
  };
  Value* even = sum_pairs(false);
  return lanes.CreateBitCast(lanes.CreateAdd(even, sum_pairs(true)), a->getType());
}

// Out of range, x86 gives the least integer and AArch64 the nearest. Scoria gives the least.
Value* float_to_signed(Lanes& lanes, Value* a, llvm::Type* to) {
  Value* converted = lanes.CreateFPToSI(a, to);
  if (is_x86(lanes.tier)) return converted;
  const uint64_t least = uint64_t{1} << (to->getScalarSizeInBits() - 1);
  Value* limit = llvm::ConstantFP::get(a->getType(), static_cast<double>(least));
  Value* fits = lanes.CreateFCmpOLT(lanes.CreateUnaryIntrinsic(intrinsic::fabs, a), limit);
  return lanes.CreateSelect(fits, converted, Lanes::number_like(converted, least));
}

Value* convert(Lanes& lanes, const ir::Node& node, Value* a) {
  llvm::Type* to = lanes.type_like(a, node.type);
  llvm::Type* halves = a->getType()->getWithNewType(lanes.getHalfTy());
  switch (node.op) {
    case Op::kBitcast: return lanes.CreateBitCast(a, to);
    case Op::kZeroExtend: return lanes.CreateZExt(a, to);
    case Op::kSignExtend: return lanes.CreateSExt(a, to);
    case Op::kNarrow: return lanes.CreateTrunc(a, to);
    case Op::kFloatToSigned: return float_to_signed(lanes, a, to);
    case Op::kFloatToUnsigned: return lanes.CreateFPToUI(a, to);
    case Op::kSignedToFloat: return lanes.CreateSIToFP(a, to);
    case Op::kUnsignedToFloat: return lanes.CreateUIToFP(a, to);
    case Op::kFloatResize: return lanes.CreateFPCast(a, to);
    case Op::kHalfToFloat: return lanes.CreateFPExt(lanes.CreateBitCast(a, halves), to);
    default: return lanes.CreateBitCast(lanes.CreateFPTrunc(a, halves), to);
  }
}

// AArch64 would make FMINNM of a select on a bare comparison, and that passes a signalling NaN on.
Value* guarded(Lanes& lanes, Value* comparison) {
  return lanes.tier == Tier::kNeon ? lanes.CreateFreeze(comparison) : comparison;
}

}  // namespace

Value* emit_arithmetic(Lanes& lanes, const ir::Node& node, llvm::ArrayRef<Value*> operands) {
  Value* a = operands[0];
  Value* b = operands.size() > 1 ? operands[1] : nullptr;
  const auto call = [&](intrinsic::ID id) {
    return lanes.CreateIntrinsic(id, a->getType(), operands);
  };
  const auto count = [&](intrinsic::ID id) {
    return lanes.CreateBinaryIntrinsic(id, a, lanes.getFalse());
  };
  const auto shift = [&] { return lanes.CreateAnd(b, bit_width(node.type) - 1); };
  switch (node.op) {
    case Op::kAdd: return lanes.CreateAdd(a, b);
    case Op::kSub: return lanes.CreateSub(a, b);
    case Op::kMul: return lanes.CreateMul(a, b);
    case Op::kSDiv:
    case Op::kUDiv:
    case Op::kSRem:
    case Op::kURem: return divide(lanes, node, a, b);
    case Op::kShl: return lanes.CreateShl(a, shift());
    case Op::kLShr: return lanes.CreateLShr(a, shift());
    case Op::kAShr: return lanes.CreateAShr(a, shift());
    case Op::kSMin: return call(intrinsic::smin);
    case Op::kSMax: return call(intrinsic::smax);
    case Op::kUMin: return call(intrinsic::umin);
    case Op::kUMax: return call(intrinsic::umax);
    case Op::kSDotBytes:
    case Op::kUDotBytes:
    case Op::kSUDotBytes: return dot_bytes(lanes, node.op, a, b);
    case Op::kAnd: return lanes.CreateAnd(a, b);
    case Op::kOr: return lanes.CreateOr(a, b);
    case Op::kXor: return lanes.CreateXor(a, b);
    case Op::kPopCount: return call(intrinsic::ctpop);
    case Op::kLeadingZeros: return count(intrinsic::ctlz);
    case Op::kTrailingZeros: return count(intrinsic::cttz);
    case Op::kBitReverse: return call(intrinsic::bitreverse);
    case Op::kEqual: return lanes.from_predicate(lanes.CreateICmpEQ(a, b));
    case Op::kSLess: return lanes.from_predicate(lanes.CreateICmpSLT(a, b));
    case Op::kULess: return lanes.from_predicate(lanes.CreateICmpULT(a, b));
    case Op::kFAdd: return lanes.CreateFAdd(a, b);
    case Op::kFSub: return lanes.CreateFSub(a, b);
    case Op::kFMul: return lanes.CreateFMul(a, b);
    case Op::kFDiv: return lanes.CreateFDiv(a, b);
    case Op::kFMin: return lanes.CreateSelect(guarded(lanes, lanes.CreateFCmpOLT(a, b)), a, b);
    case Op::kFMax: return lanes.CreateSelect(guarded(lanes, lanes.CreateFCmpOGT(a, b)), a, b);
    case Op::kFma: return call(intrinsic::fma);
    case Op::kFNeg: return lanes.CreateFNeg(a);
    case Op::kFAbs: return call(intrinsic::fabs);
    case Op::kSqrt: return call(intrinsic::sqrt);
    case Op::kFloor: return call(intrinsic::floor);
    case Op::kCeil: return call(intrinsic::ceil);
    case Op::kTrunc: return call(intrinsic::trunc);
    case Op::kRoundEven: return call(intrinsic::roundeven);
    case Op::kFEqual: return lanes.from_predicate(lanes.CreateFCmpOEQ(a, b));
    case Op::kFLess: return lanes.from_predicate(guarded(lanes, lanes.CreateFCmpOLT(a, b)));
    case Op::kFLessEqual: return lanes.from_predicate(guarded(lanes, lanes.CreateFCmpOLE(a, b)));
    default: return convert(lanes, node, a);
  }
}

Value* emit_shuffle(Lanes& lanes, ir::Type type, Value* value, Value* lane) {
  if (!Lanes::is_vector(value)) return value;
  lane = lanes.CreateAnd(lane, kLanes - 1);
  if (type == ir::Type::kBool) {
    Value* bits = lanes.to_bits(value);
    bits = lanes.CreateLShr(Lanes::is_vector(lane) ? lanes.splat(bits) : bits, lane);
    return lanes.from_predicate(lanes.CreateIsNotNull(lanes.CreateAnd(bits, 1)));
  }
  if (!Lanes::is_vector(lane)) return lanes.CreateExtractElement(value, lane);
  if (llvm::isa<llvm::ConstantData>(lane)) return lanes.CreateShuffleVector(value, value, lane);
  if (byte_width(type) == 4 && has_wide_vectors(lanes.tier)) return lanes.permute(value, lane);
  // LLVM finds the variable permute in this, where the CPU has one.
  Value* result = llvm::PoisonValue::get(value->getType());
  for (uint64_t i = 0; i < kLanes; ++i) {
    Value* element = lanes.CreateExtractElement(value, lanes.CreateExtractElement(lane, i));
    result = lanes.CreateInsertElement(result, element, i);
  }
  return result;
}

}  // namespace scoria::compiler::codegen
