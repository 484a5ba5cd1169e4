// The types and operations of the shader IR.
#pragma once

#include <cstdint>
#include <string_view>

namespace scoria::compiler::ir {

// Halves are held as their bits in kI16, and computed as kF32. Addresses are kI64.
enum class Type : uint8_t { kVoid, kBool, kI8, kI16, kI32, kI64, kF32, kF64 };
inline constexpr uint32_t kTypeCount = 8;

constexpr bool is_float(Type type) { return type >= Type::kF32; }
constexpr bool is_integer(Type type) { return type >= Type::kI8 && type <= Type::kI64; }

constexpr uint32_t bit_width(Type type) {
  constexpr uint32_t kWidths[] = {0, 1, 8, 16, 32, 64, 32, 64};
  return kWidths[static_cast<int>(type)];
}
constexpr uint32_t byte_width(Type type) { return bit_width(type) / 8; }

constexpr Type integer_type(uint32_t bits) {
  return bits == 8 ? Type::kI8 : bits == 16 ? Type::kI16 : bits == 32 ? Type::kI32 : Type::kI64;
}

constexpr uint64_t all_ones(Type type) { return ~uint64_t{0} >> (64 - bit_width(type)); }

constexpr int64_t sign_extend(uint64_t bits, Type type) {
  const uint32_t unused = 64 - bit_width(type);
  return static_cast<int64_t>(bits << unused) >> unused;
}

enum class Effect : uint8_t {
  kLeaf,    // Belongs to no block, and is visible everywhere.
  kPure,    // Computed in every lane, active or not. It may be shared and moved.
  kReads,   // Depends on memory or on the active lanes. It stays in place, or goes if unused.
  kWrites,  // Always stays.
};

// What operands an operation takes. Unless noted, they and the result have one type.
enum class Signature : uint8_t {
  kInteger1,
  kInteger2,
  kWord2,    // 32-bit integers.
  kBitwise,  // Integers or booleans.
  kFloat1,
  kFloat2,
  kFloat3,
  kIntegerCompare,
  kFloatCompare,
  kConversion,
  kOther,
};

// Every result is defined: shifts take their count modulo the width, a divisor that would trap
// counts as one, and min and max give their second operand for a NaN.
#define SCORIA_IR_OPS(X)                                                                         \
  X(Constant, Leaf, Other) /* The immediate holds the bits. */                                   \
  X(Undefined, Leaf, Other)                                                                      \
  X(LaneIndex, Leaf, Other)                                                                      \
  X(SubgroupId, Leaf, Other)                                                                     \
  X(Batch, Leaf, Other) /* The address of the GraphicsBatch or ComputeBatch. */                  \
  X(PushConstants, Leaf, Other)                                                                  \
  X(SharedMemory, Leaf, Other)                                                                   \
  X(Binding, Leaf, Other)        /* The address of the descriptors of set << 32 | binding. */    \
  X(LastDescriptor, Leaf, Other) /* The highest index of the same. */                            \
  X(Input, Leaf, Other)          /* Of a slot; (vertex + 1) << 32 picks a primitive's vertex. */ \
  X(Add, Pure, Integer2)                                                                         \
  X(Sub, Pure, Integer2)                                                                         \
  X(Mul, Pure, Integer2)                                                                         \
  X(SDiv, Pure, Integer2)                                                                        \
  X(UDiv, Pure, Integer2)                                                                        \
  X(SRem, Pure, Integer2)                                                                        \
  X(URem, Pure, Integer2)                                                                        \
  X(Shl, Pure, Integer2)                                                                         \
  X(LShr, Pure, Integer2)                                                                        \
  X(AShr, Pure, Integer2)                                                                        \
  X(SMin, Pure, Integer2)                                                                        \
  X(SMax, Pure, Integer2)                                                                        \
  X(UMin, Pure, Integer2)                                                                        \
  X(UMax, Pure, Integer2)                                                                        \
  X(SDotBytes, Pure, Word2) /* The sum of the products of four pairs of bytes. */                \
  X(UDotBytes, Pure, Word2)                                                                      \
  X(SUDotBytes, Pure, Word2)                                                                     \
  X(And, Pure, Bitwise)                                                                          \
  X(Or, Pure, Bitwise)                                                                           \
  X(Xor, Pure, Bitwise)                                                                          \
  X(PopCount, Pure, Integer1)                                                                    \
  X(LeadingZeros, Pure, Integer1)                                                                \
  X(TrailingZeros, Pure, Integer1)                                                               \
  X(BitReverse, Pure, Integer1)                                                                  \
  X(Equal, Pure, IntegerCompare)                                                                 \
  X(SLess, Pure, IntegerCompare)                                                                 \
  X(ULess, Pure, IntegerCompare)                                                                 \
  X(FAdd, Pure, Float2)                                                                          \
  X(FSub, Pure, Float2)                                                                          \
  X(FMul, Pure, Float2)                                                                          \
  X(FDiv, Pure, Float2)                                                                          \
  X(FMin, Pure, Float2)                                                                          \
  X(FMax, Pure, Float2)                                                                          \
  X(Fma, Pure, Float3)                                                                           \
  X(FNeg, Pure, Float1)                                                                          \
  X(FAbs, Pure, Float1)                                                                          \
  X(Sqrt, Pure, Float1)                                                                          \
  X(Floor, Pure, Float1)                                                                         \
  X(Ceil, Pure, Float1)                                                                          \
  X(Trunc, Pure, Float1)                                                                         \
  X(RoundEven, Pure, Float1)                                                                     \
  X(FEqual, Pure, FloatCompare) /* All three are false for a NaN. */                             \
  X(FLess, Pure, FloatCompare)                                                                   \
  X(FLessEqual, Pure, FloatCompare)                                                              \
  X(Bitcast, Pure, Conversion)                                                                   \
  X(ZeroExtend, Pure, Conversion)                                                                \
  X(SignExtend, Pure, Conversion)                                                                \
  X(Narrow, Pure, Conversion)                                                                    \
  X(FloatToSigned, Pure, Conversion)   /* To 32 or 64 bits; the least value if too large. */     \
  X(FloatToUnsigned, Pure, Conversion) /* To 32 or 64 bits; the operand is in range. */          \
  X(SignedToFloat, Pure, Conversion)                                                             \
  X(UnsignedToFloat, Pure, Conversion)                                                           \
  X(FloatResize, Pure, Conversion)                                                               \
  X(HalfToFloat, Pure, Conversion)                                                               \
  X(FloatToHalf, Pure, Conversion)                                                               \
  X(Select, Pure, Other)    /* condition, if true, if false */                                   \
  X(Shuffle, Pure, Other)   /* value, lane */                                                    \
  X(Ballot, Pure, Other)    /* condition; gives a bit for each lane */                           \
  X(Result, Pure, Other)    /* node of several results; the immediate picks one */               \
  X(LoadTable, Pure, Other) /* index; the immediate is the variable */                           \
  X(IsActive, Reads, Other)                                                                      \
  X(IsHelper, Reads, Other)                                                                      \
  X(Clock, Reads, Other)                                                                         \
  X(LoadVariable, Reads, Other)   /* index */                                                    \
  X(StoreVariable, Writes, Other) /* index, value */                                             \
  X(Load, Reads, Other)           /* base, offset, size; the immediate adds to the offset */     \
  X(Store, Writes, Other)         /* base, offset, size, values... */                            \
  X(Atomic, Writes, Other)        /* base, offset, size, value, comparator */                    \
  X(ReadTexel, Reads, Other)      /* image and sampler descriptors, registers... */              \
  X(WriteTexel, Writes, Other)                                                                   \
  X(Matrix, Writes, Other)     /* address, stride, rows...; the immediate is a MatrixOp */       \
  X(RayCall, Writes, Other)    /* uniform index, RayOp; the immediate is the variable */         \
  X(Interpolate, Reads, Other) /* two operands; the immediate is InterpolateAt << 32 | slot */   \
  X(Output, Writes, Other)     /* value; the immediate is the slot */                            \
  X(EmitVertex, Writes, Other) /* The immediate is the stream. */                                \
  X(EndPrimitive, Writes, Other)                                                                 \
  X(Demote, Writes, Other)                                                                       \
  X(Fence, Writes, Other)                                                                        \
  X(Barrier, Writes, Other)                                                                      \
  X(Scope, Writes, Other) /* See Construct. */                                                   \
  X(If, Writes, Other)    /* condition */                                                        \
  X(Loop, Writes, Other)  /* the first values of its phis */                                     \
  X(Exit, Writes, Other)  /* the values of its target's phis */                                  \
  X(Phi, Reads, Other)

enum class Op : uint8_t {
#define SCORIA_IR_ENUMERATOR(name, effect, signature) k##name,
  SCORIA_IR_OPS(SCORIA_IR_ENUMERATOR)
#undef SCORIA_IR_ENUMERATOR
};

struct OpTraits {
  std::string_view name;
  Effect effect;
  Signature signature;
};

inline constexpr OpTraits kOpTraits[] = {
#define SCORIA_IR_TRAITS(name, effect, signature) \
  {#name, Effect::k##effect, Signature::k##signature},
    SCORIA_IR_OPS(SCORIA_IR_TRAITS)
#undef SCORIA_IR_TRAITS
};

constexpr const OpTraits& traits(Op op) { return kOpTraits[static_cast<int>(op)]; }

constexpr bool is_valid_conversion(Op op, Type from, Type to) {
  const bool integers = is_integer(from) && is_integer(to);
  switch (op) {
    case Op::kBitcast: return bit_width(from) == bit_width(to);
    case Op::kZeroExtend:
    case Op::kSignExtend: return integers && from <= to;
    case Op::kNarrow: return integers && from >= to;
    case Op::kFloatToSigned:
    case Op::kFloatToUnsigned: return is_float(from) && (to == Type::kI32 || to == Type::kI64);
    case Op::kSignedToFloat:
    case Op::kUnsignedToFloat: return is_integer(from) && is_float(to);
    case Op::kFloatResize: return is_float(from) && is_float(to);
    case Op::kHalfToFloat: return from == Type::kI16 && to == Type::kF32;
    default: return from == Type::kF32 && to == Type::kI16;
  }
}

// The next two are for an operation whose signature is not kOther.

constexpr bool suits(Op op, Type operands, Type result) {
  switch (traits(op).signature) {
    case Signature::kInteger1:
    case Signature::kInteger2: return is_integer(operands) && result == operands;
    case Signature::kWord2: return operands == Type::kI32 && result == operands;
    case Signature::kBitwise:
      return (is_integer(operands) || operands == Type::kBool) && result == operands;
    case Signature::kIntegerCompare: return is_integer(operands) && result == Type::kBool;
    case Signature::kFloatCompare: return is_float(operands) && result == Type::kBool;
    case Signature::kConversion: return is_valid_conversion(op, operands, result);
    default: return is_float(operands) && result == operands;
  }
}

constexpr uint32_t operand_count(Op op) {
  switch (traits(op).signature) {
    case Signature::kInteger1:
    case Signature::kFloat1:
    case Signature::kConversion: return 1;
    case Signature::kFloat3: return 3;
    default: return 2;
  }
}

// The immediate of a FloatToHalf or a HalfToFloat that may be left out if it meets its like. Half
// arithmetic then stays in floats from one operation to the next, as a fused multiply-add would.
inline constexpr uint64_t kFusible = 1;

// What a Load, Store or Atomic reaches.
enum class Space : uint8_t {
  kNone,
  kInvariant,      // Read-only, and safe to read even where the shader does not ask.
  kDriver,         // Other read-only structs of the driver.
  kUniformBuffer,  // Read-only.
  kStorageBuffer,
  kShared,  // Workgroup memory, payloads and meshes, which only this thread uses.
  kImage,   // Texels, for atomics. Always checked against the size.
  kPatch,   // Tessellation inputs and outputs.
};

constexpr bool is_read_only(Space space) {
  return space >= Space::kInvariant && space <= Space::kUniformBuffer;
}

// The size operand of an access that is never checked.
inline constexpr uint32_t kUnbounded = ~0U;

// The most scalars that one Load or Store moves.
inline constexpr uint32_t kMaxRunLength = 4;

enum class AtomicOp : uint8_t {
  kLoad,
  kStore,
  kExchange,
  kCompareExchange,
  kAdd,
  kAnd,
  kOr,
  kXor,
  kSMin,
  kSMax,
  kUMin,
  kUMax,
  kFAdd,
  kFMin,
  kFMax,
};

enum class TexelAction : uint8_t { kSample, kFetch, kWrite, kLocate, kFindAbsent };

// The immediate of ReadTexel and WriteTexel.
struct TexelCall {
  uint32_t registers = 0;  // A bit for each register of the TexelRequest that has an operand.
  uint16_t operands = 0;   // The texel_operand flags.
  TexelAction action = TexelAction::kSample;
  uint8_t variant = 0;  // A SampleOp, or the InlineTexels that a fetch is likely to find.
};

}  // namespace scoria::compiler::ir
