// The state of one translation, which every group of instructions shares.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <unordered_map>

#include "common/abi/stage_key.hpp"
#include "compiler/spirv/value.hpp"
#include "compiler/spirv/write_counts.hpp"

namespace scoria::compiler::spirv {

class Interface;
class RayStage;

class Context {
 public:
  Context(const Module& module, const StageKey& key, ir::Function& function);
  ~Context();

  const Module& module;
  const StageKey& key;
  ir::Stage& stage;
  ir::Builder builder;
  Types types;
  std::unique_ptr<Interface> interface;
  std::unique_ptr<RayStage> ray_stage;              // Null in other stages.
  ir::Construct* entry_scope = nullptr;             // Leaving it ends the invocation.
  std::unordered_map<Id, uint32_t> shared_offsets;  // Of workgroup variables.
  std::unordered_map<Id, uint32_t> constant_tables;
  bool is_precise_by_default = false;
  bool controls_halves = false;  // An execution mode says how they round or overflow.
  bool may_fuse_halves = false;  // In the present instruction; see ir::kFusible.
  bool keeps_signed_zeros_by_default = false;
  std::optional<WriteCounts> write_counts;  // Made when first needed.

  // Any instruction but those of control flow.
  void translate(const Instruction& instruction);

  // Constants and global variables are translated when they are first asked for.
  const Value& value(Id id);
  const Value& value_as_held(Id id) { return find_value(id); }  // It may be in memory.
  Scalars scalars(Id id);
  Scalar scalar(Id id) { return value(id).scalars[0]; }
  Scalars numbers(Id id);  // With halves widened, for arithmetic.
  uint64_t constant_integer(Id id);

  // Rejects scalars that do not make up the instruction's result type.
  void define(const Instruction& instruction, Scalars scalars, PointerFacts facts = {});
  void define(Id id, Value value) { values_[id] = std::move(value); }
  void define_numbers(const Instruction& instruction, Scalars numbers);
  void check_fit(const Type& type, const Scalars& scalars);
  Scalars undefined(const Type& type);

  Scalar emit(const ir::Operation& operation, const Scalars& operands = {});
  Scalars emit_several(const ir::Operation& operation, const Scalars& operands);
  Scalar constant(ir::Type type, uint64_t bits) { return {&builder, builder.constant(type, bits)}; }
  Scalar word(uint64_t bits) { return constant(ir::Type::kI32, bits); }
  Scalar lane_index() { return emit({.op = ir::Op::kLaneIndex, .type = ir::Type::kI32}); }
  Scalar first_active_lane();
  Scalar input(uint32_t slot, ir::Type type);

  // Reads a field of one of the driver's structs.
  Scalar field(Scalar address, size_t offset, ir::Type type, ir::Space space = ir::Space::kDriver);
  Scalar batch_field(size_t offset, ir::Type type = ir::Type::kI32);

  Scalars load_variable(uint32_t variable, Scalar first, const Type& type);
  void store_variable(uint32_t variable, Scalar first, const Scalars& scalars);
  uint32_t add_variable(const Type& type);

 private:
  bool fuses_halves_ = false;  // Both its operands and its result.
  Value& find_value(Id id);
  void translate_global(const Instruction& instruction);
  bool translate_constant(const Instruction& instruction);

  std::unordered_map<Id, Value> values_;
  std::deque<Value> taken_apart_;  // What this instruction has read of values in memory.
  uint32_t constant_depth_ = 0;
};

// Rounds numbers to halves, if that is what the type holds.
Scalars narrowed(const Type& type, Scalars numbers);

// Defines each component of the result from that component of each operand, as numbers. A scalar
// operand serves every component.
void map_components(Context& context, const Instruction& instruction, size_t first_operand,
                    const std::function<Scalar(const Scalars&)>& function);

// The bits of the scalars, lowest first, cut into scalars of another type.
Scalars reinterpret(const Scalars& scalars, ir::Type to);

Scalar dot(const Scalars& a, const Scalars& b);

// Whether an FPFastMathMode forbids computing anything but what is written.
constexpr bool demands_precision(uint64_t mode) {
  constexpr uint64_t kFreedoms = uint64_t{spv::FPFastMathModeAllowContractMask} |
                                 spv::FPFastMathModeAllowReassocMask |
                                 spv::FPFastMathModeAllowRecipMask;
  return (mode & kFreedoms) != kFreedoms;
}

constexpr bool demands_signed_zeros(uint64_t mode) {
  return (mode & spv::FPFastMathModeNSZMask) == 0;
}

// Each of these gives false for an instruction of another group.
bool translate_arithmetic(Context& context, const Instruction& instruction);
bool translate_composite(Context& context, const Instruction& instruction);
bool translate_conversion(Context& context, const Instruction& instruction);
bool translate_linear_algebra(Context& context, const Instruction& instruction);
bool translate_cooperative_matrix(Context& context, const Instruction& instruction);
bool translate_pointer(Context& context, const Instruction& instruction);
bool translate_access(Context& context, const Instruction& instruction);
bool translate_atomic(Context& context, const Instruction& instruction);
bool translate_image(Context& context, const Instruction& instruction);
bool translate_cross_lane(Context& context, const Instruction& instruction);
bool translate_ray_query(Context& context, const Instruction& instruction);
bool translate_mesh_counts(Context& context, const Instruction& instruction);
void translate_glsl(Context& context, const Instruction& instruction);

// Inlines the entry point's function, and all that it calls.
void translate_body(Context& context, Id function);

}  // namespace scoria::compiler::spirv
