// The form in which the interpreter runs a stage: 32-bit words, which a cache stores as they are.
//
// A program is a ProgramHeader, its tables, the steps of its setup, and those of its body. A step
// is a StepHeader, then the places of its results and operands, then numbers.
#pragma once

#include <bit>
#include <cstdint>

#include "compiler/ir/ops.hpp"

namespace scoria::compiler::interpreter {

// Scratch memory starts with the values that all batches of a call share, which the setup computes.
// A frame for each batch follows. A place is an offset into the first or the common part.
inline constexpr uint32_t kInFrame = 1;

struct ProgramHeader {
  uint32_t setup = 0;  // In words from the start, as are the next and the targets of jumps.
  uint32_t body = 0;
  uint32_t frame_bytes = 0;
  uint32_t frames = 0;       // One, or as many as a call has batches or subgroups.
  uint32_t invocations = 0;  // As in ir::Stage.
  uint32_t zeroed_shared_bytes = 0;
  uint32_t stage = 0;  // A VkShaderStageFlagBits.
  uint32_t tier = 0;
};
inline constexpr uint32_t kHeaderWords = sizeof(ProgramHeader) / sizeof(uint32_t);

// After each name: the places; then the numbers. Booleans are words of all ones or zero.
enum class Action : uint8_t {
  kEnd,
  kJump,        // ; target
  kJumpIfNone,  // mask; target
  kRepeat,      // ; target
  kBarrier,

  kConstant,        // result; one or two words
  kLaneIndex,       // result
  kAddress,         // result; the leaf's ir::Op, a binding's index
  kLastDescriptor,  // result; a binding's index
  kSubgroupId,      // result
  kClock,           // result
  kInvocations,     // result: the lanes that the subgroup has
  kCoverage,        // result: the batch's mask; whether to widen it to whole quads
  kKeepCoverage,    // mask
  kInput,           // result; slot, vertex + 1 or zero
  kOutput,          // value; slot

  kCopy,     // result, value
  kSelect,   // result, condition, if true, if false
  kShuffle,  // result, value, lane
  kBallot,   // result, condition

  kLoadTable,      // result, index; start, length
  kLoadVariable,   // result, index, mask; VariableStep
  kStoreVariable,  // value, index, mask; VariableStep
  kLoadUniform,    // base, offset, size, mask, results...; MemoryStep
  kLoad,           // Likewise.
  kStore,          // base, offset, size, mask, values...; MemoryStep
  kAtomic,         // base, offset, size, mask, result, value, comparator; MemoryStep
  kFence,

  kTexelsByBatch,  // image, sampler, mask, operands..., results...; ir::TexelCall
  kTexelsByLane,   // Likewise.
  kMatrix,         // address, stride, rows..., results...; MatrixOp, the number of rows
  kRayCall,        // index, mask; the array, RayOp
  kInterpolate,    // result, two operands; slot, InterpolateAt
  kEmitVertex,     // mask; stream
  kEndPrimitive,   // Likewise.
  kCount,
};

struct VariableStep {
  uint32_t array;  // A place.
  uint32_t word_bytes;
};

struct MemoryStep {
  uint32_t constant_offset;
  int32_t stride;     // Along a row. This and the next two are as in passes::Shape.
  uint8_t row_lanes;  // One unless a load takes whole rows.
  bool exact;
  bool is_checked;
  bool is_unpadded;  // Rows must lie inside the buffer.
  bool may_be_null;
  ir::AtomicOp atomic;
  uint8_t padding[2];
};

// A kernel carries out one action or foldable operation, on operands of one type.
enum class KernelId : uint16_t {};

using ir::kTypeCount;
inline constexpr uint32_t kActionKernels = static_cast<uint32_t>(Action::kCount) * kTypeCount;

constexpr KernelId kernel_id(Action action, ir::Type type = ir::Type::kVoid) {
  return KernelId(static_cast<uint32_t>(action) * kTypeCount + static_cast<uint32_t>(type));
}

// Its places are the result and the operands.
constexpr KernelId kernel_id(ir::Op op, ir::Type from, ir::Type to) {
  const auto row = static_cast<uint32_t>(op) * kTypeCount + static_cast<uint32_t>(from);
  return KernelId(kActionKernels + row * kTypeCount + static_cast<uint32_t>(to));
}

inline constexpr auto kKernelCount =
    static_cast<uint32_t>(kernel_id(ir::Op::kSelect, ir::Type::kVoid, ir::Type::kVoid));

struct StepHeader {
  KernelId kernel;
  uint8_t places;
  uint8_t words;  // Of the whole step.

  static StepHeader of(uint32_t word) { return std::bit_cast<StepHeader>(word); }
};

}  // namespace scoria::compiler::interpreter
