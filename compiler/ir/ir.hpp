// The shader IR: scalar, structured, and in SSA form. It describes one invocation.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <memory_resource>
#include <span>
#include <string>
#include <vector>

#include "common/abi/stage_binary.hpp"
#include "common/abi/stage_key.hpp"
#include "common/abi/stage_kinds.hpp"
#include "compiler/ir/ops.hpp"

namespace scoria::compiler::ir {

struct Block;
struct Construct;

// All of a node but its operands and its place.
struct Operation {
  Op op = Op::kUndefined;
  Type type = Type::kVoid;
  uint8_t count = 1;  // With more than one result, Result nodes name them.
  Space space = Space::kNone;
  AtomicOp atomic = AtomicOp::kLoad;
  bool precise = false;  // Computed just as written.
  uint64_t immediate = 0;

  bool operator==(const Operation&) const = default;

  Effect effect() const {
    return op == Op::kLoad && space == Space::kInvariant ? Effect::kPure : traits(op).effect;
  }
};

struct Node : Operation {
  uint32_t id = 0;            // Below Function::node_count.
  uint16_t used_results = 0;  // A bit for each, as of the last remove_dead_code().
  std::span<Node*> operands;
  Block* block = nullptr;
  Construct* construct = nullptr;  // Its own, an Exit's target, or a Phi's owner.

  bool is_constant() const { return op == Op::kConstant; }
  bool is_constant(uint64_t bits) const { return is_constant() && immediate == bits; }
  bool is_construct() const { return op == Op::kScope || op == Op::kIf || op == Op::kLoop; }
};

// Ends in an Exit, or in a construct that control never falls out of; only the function's body
// just ends. A node is visible in the rest of its block, nested blocks included. The translator
// alone may use one further off, which the first rebuild() mends.
struct Block {
  std::vector<Node*> nodes;
  Construct* owner = nullptr;
  uint32_t depth = 0;  // These two serve the Builder.
  bool open = false;
};

// An Exit to a Scope or an If goes to its end, and gives the phis that follow it their values.
// An Exit to a Loop is the last node of its body, and starts the next round with new phis.
// Loops are left through an enclosing Scope.
struct Construct {
  Node* node = nullptr;
  Block blocks[2];  // The second is an If's else.
  std::vector<Node*> phis;
  std::vector<Node*> exits;

  std::span<Block> arms() { return {blocks, node->op == Op::kIf ? 2U : 1U}; }
  std::span<const Block> arms() const { return {blocks, node->op == Op::kIf ? 2U : 1U}; }
  const Construct* parent() const { return node->block->owner; }
  bool is_loop() const { return node->op == Op::kLoop; }
  bool falls_through() const { return !is_loop() && !exits.empty(); }
};

// An array of scalars that each invocation has to itself. Indices are always in range.
struct Variable {
  uint32_t length = 0;
  std::vector<uint64_t> table;  // The contents, for LoadTable, once known to be constant.
};

// What is known about a stage besides its code.
struct Stage {
  VkShaderStageFlagBits kind = VK_SHADER_STAGE_COMPUTE_BIT;
  Tier tier = Tier::kBaseline;
  bool robust_buffers = false;
  bool is_invariant = false;  // Every operation counts as precise.
  bool has_aliases = false;   // By its own word, or through a texel buffer.
  bool sees_subgroups = false;
  bool lanes_in_cells = false;  // A subgroup is a 4x4 square of its workgroup, in Z order.
  bool lanes_in_quads = false;  // Each four lanes are a 2x2 square of their workgroup.
  bool zeroes_shared_memory = false;
  bool unpadded_buffers = false;
  uint32_t invocations = 0;  // Of a workgroup or a patch. Zero in stages that get a lane mask.
  SlotSet inputs_in_memory;  // Those that the code reads by other means than Input nodes.
  // With StageInfo::defers_additions: the bindings that it adds to, and its other storage buffers.
  std::vector<uint64_t> added_to;
  std::vector<uint64_t> otherwise_used;
  bool has_barriers = false;
  std::vector<uint64_t> bindings;  // Those that the code uses, sorted.
  StageInfo info;
  std::vector<FeedbackOutput> feedback_outputs;

  bool has_helpers() const { return info.uses_quads || info.may_discard; }
  uint32_t index_of_binding(uint64_t binding) const;
};

// All of the stage's binary but its code and the size of its scratch memory.
StageBinary describe_interface(const Stage& stage);

struct Function {
  Stage stage;
  Block body;
  std::vector<Variable> variables;
  uint32_t node_count = 0;

  std::deque<Construct> constructs;
  std::pmr::monotonic_buffer_resource arena{16384};  // Holds nodes and their operands.
};

// Calls visit(node) in program order, on constructs before their contents.
template <class Visit>
void for_each_node(const Block& block, Visit&& visit) {
  for (Node* node : block.nodes) {
    visit(*node);
    if (!node->is_construct()) continue;
    for (const Block& arm : node->construct->arms()) for_each_node(arm, visit);
  }
}

std::string print(const Function& function);

}  // namespace scoria::compiler::ir
