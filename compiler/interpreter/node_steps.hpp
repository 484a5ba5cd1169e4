// Turns each node that is not control flow into steps.
#pragma once

#include <optional>
#include <unordered_map>

#include "compiler/interpreter/assembler.hpp"
#include "compiler/passes/access_plan.hpp"
#include "compiler/passes/variable_layout.hpp"

namespace scoria::compiler::interpreter {

class NodeSteps {
 public:
  explicit NodeSteps(const ir::Function& function);

  const passes::Shapes shapes;
  const passes::VariableLayout variables;
  Assembler assembler;
  Slot mask = 0;                // The active lanes.
  std::optional<Slot> covered;  // Those that are not helpers, if there can be any.

  void add(const ir::Node& node);

  Slot slot_of(const ir::Node* node);
  void define(const ir::Node* node, Slot slot) { slots_[node->id] = slot; }
  Slot zero();  // Of any type.
  Slot compute(KernelId kernel, ir::Type type, List<Slot> operands);
  Slot combine(ir::Op op, Slot first_mask, Slot second_mask);
  Slot negate(Slot boolean) { return combine(ir::Op::kXor, boolean, all_lanes()); }
  Slot all_lanes();

 private:
  static constexpr Slot kNoSlot = ~0U;

  Slot add_leaf(const ir::Node& node);
  Slot add_results(const ir::Node& node, uint32_t count);
  Slot effect_mask();
  Slot add_pure(const ir::Node& node);
  Slot load_table(const ir::Node& node);
  Slot word_to_boolean(Slot word);
  void access_variable(const ir::Node& node);
  void access_memory(const ir::Node& node);
  void access_texels(const ir::Node& node);
  void call_matrix_routine(const ir::Node& node);

  const ir::Function& function_;
  std::vector<Slot> slots_;  // By node id; that of the first result.
  std::vector<Slot> gathered_;
  std::optional<Slot> all_lanes_;
  std::optional<Slot> zero_;
  std::unordered_map<uint64_t, uint32_t> tables_;
};

}  // namespace scoria::compiler::interpreter
