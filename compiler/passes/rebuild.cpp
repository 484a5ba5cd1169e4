#include <algorithm>
#include <unordered_set>

#include "compiler/ir/builder.hpp"
#include "compiler/passes/merging.hpp"
#include "compiler/passes/open_blocks.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/promotion.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

// The node of a Scope's own block that has its first Exit. What comes before need not be inside,
// where its values would leave through phis and its branches would count as divergent.
const Node* first_to_leave(const Construct& scope) {
  constexpr uint32_t kMostLevels = 64;  // So that a deep nest takes no quadratic time.
  const std::vector<Node*>& nodes = scope.blocks[0].nodes;
  // Code moves out of an If after it is built, so the exits are in no certain order.
  std::unordered_set<const Node*> leaving;
  for (const Node* node : scope.exits) {
    for (uint32_t level = 0; node->block->owner != &scope; node = node->block->owner->node) {
      if (++level == kMostLevels) return nodes.front();
    }
    leaving.insert(node);
  }
  const auto first =
      std::ranges::find_if(nodes, [&](const Node* node) { return leaving.contains(node); });
  return first != nodes.end() ? *first : nodes.front();
}

class Rebuilder {
 public:
  Rebuilder(const Function& source, Function& target)
      : source_(source),
        plan_(plan_promotion(source)),
        merges_(plan_merges(source)),
        builder_(target),
        copies_(source.node_count),
        targets_(source.node_count),
        source_blocks_(source) {
    target.stage = source.stage;
    target.variables = source.variables;
    for (size_t i = 0; i < plan_.variables.size(); ++i) {
      if (!plan_.variables[i].table.empty()) target.variables[i].table = plan_.variables[i].table;
    }
    for (const Type type : plan_.holder_types) holders_.push_back(builder_.undefined(type));
  }

  bool run() {
    copy_block(source_.body);
    return unrolled_;
  }

 private:
  struct Overwritten {
    uint32_t holder;
    Node* value;
  };

  Node* copy_of(const Node& node) {
    const uint32_t holder = plan_.holder_of_node[node.id];
    if (holder != Promotion::kNoHolder && !source_blocks_.contains(node.block))
      return holders_[holder];
    Node*& copy = copies_[node.id];
    if (copy == nullptr) {
      require(node.effect() == Effect::kLeaf, "a value is used before its definition");
      copy = builder_.emit(node);
    }
    return copy;
  }

  std::vector<Node*> copies_of(std::span<Node* const> nodes) {
    std::vector<Node*> copies;
    copies.reserve(nodes.size());
    for (const Node* node : nodes) copies.push_back(copy_of(*node));
    return copies;
  }

  void define(const Node& node, Node* copy) {
    copies_[node.id] = copy;
    if (plan_.holder_of_node[node.id] != Promotion::kNoHolder)
      set(plan_.holder_of_node[node.id], copy);
  }

  void set(uint32_t holder, Node* value) {
    history_.push_back({holder, holders_[holder]});
    holders_[holder] = value;
  }

  // The Scope that the block belongs to begins at `scope_start`, if that is given.
  void copy_block(const Block& block, const Node* scope_start = nullptr) {
    const OpenBlocks::Visit visit(source_blocks_, block);
    for (const Node* node : block.nodes) {
      if (!builder_.reachable()) break;
      if (node == scope_start) targets_[block.owner->node->id] = &builder_.begin_scope();
      copy_node(*node);
    }
  }

  // What an arm stores reaches the code after it through phis alone.
  void copy_arm(const Block& block, const Node* scope_start = nullptr) {
    const size_t before = history_.size();
    copy_block(block, scope_start);
    for (; history_.size() > before; history_.pop_back()) {
      holders_[history_.back().holder] = history_.back().value;
    }
  }

  void copy_merged(const MergedAccess& merged) {
    const Node& first = *merged.parts[0];
    std::vector<Node*> operands = copies_of(first.operands.first(3));
    Operation operation = first;
    if (first.op == Op::kStore) {
      for (const Node* part : merged.parts) {
        for (const Node* value : part->operands.subspan(3)) operands.push_back(copy_of(*value));
      }
      return void(builder_.emit(operation, operands));
    }
    operation.count = static_cast<uint8_t>(merged.parts.size());
    Node* whole = builder_.emit(operation, operands);
    for (uint32_t i = 0; i < operation.count; ++i) {
      define(*merged.parts[i],
             builder_.emit({.op = Op::kResult, .type = first.type, .immediate = i}, {whole}));
    }
  }

  void copy_node(const Node& node) {
    if (node.op == Op::kLoad || node.op == Op::kStore) {
      if (const auto merged = merges_.find(node.id); merged != merges_.end()) {
        if (merged->second->place == &node) copy_merged(*merged->second);
        return;
      }
    }
    switch (node.op) {
      case Op::kScope:
      case Op::kIf: return copy_branch(*node.construct);
      case Op::kLoop: return copy_loop(*node.construct);
      case Op::kExit: return copy_exit(node);
      case Op::kLoadVariable: return define(node, load_variable(node));
      case Op::kStoreVariable: return store_variable(node);
      case Op::kOutput:
        if (!source_.stage.info.outputs.contains(node.immediate)) return;
        [[fallthrough]];
      default:
        operands_.clear();
        for (const Node* operand : node.operands) operands_.push_back(copy_of(*operand));
        define(node, builder_.emit(node, operands_));
    }
  }

  Node* is_index(Node* index, uint32_t value) {
    return builder_.apply(Op::kEqual, {index, builder_.constant(Type::kI32, value)});
  }

  Node* load_variable(const Node& load) {
    const Promotion::VariablePlan& variable = plan_.variables[load.immediate];
    const uint32_t length = source_.variables[load.immediate].length;
    Node* index = copy_of(*load.operands[0]);
    if (variable.home != Promotion::Home::kHolders) {
      Operation operation = load;
      if (variable.home == Promotion::Home::kTable) operation.op = Op::kLoadTable;
      return builder_.emit(operation, {index});
    }
    if (index->is_constant()) return holders_[variable.holders.at(index->immediate % length)];
    Node* value = holders_[variable.holders.at(0)];
    for (uint32_t i = 1; i < length; ++i) {
      value = builder_.select(is_index(index, i), holders_[variable.holders.at(i)], value);
    }
    return value;
  }

  void store_variable(const Node& store) {
    const Promotion::VariablePlan& variable = plan_.variables[store.immediate];
    const uint32_t length = source_.variables[store.immediate].length;
    Node* index = copy_of(*store.operands[0]);
    Node* value = copy_of(*store.operands[1]);
    if (variable.home == Promotion::Home::kMemory && value->op != Op::kUndefined) {
      builder_.emit(store, {index, value});
    }
    if (variable.home != Promotion::Home::kHolders) return;
    if (index->is_constant()) return set(variable.holders.at(index->immediate % length), value);
    for (uint32_t i = 0; i < length; ++i) {
      const uint32_t holder = variable.holders.at(i);
      set(holder, builder_.select(is_index(index, i), value, holders_[holder]));
    }
  }

  std::span<const uint32_t> carried_holders(const Construct& construct) const {
    return plan_.carried_by[construct.node->id];
  }

  // A construct's phis are those that it had, and then one for each holder that it carries.
  std::vector<Node*> phi_values(const Construct& construct, std::span<Node* const> own) {
    std::vector<Node*> values = copies_of(own);
    for (const uint32_t holder : carried_holders(construct)) values.push_back(holders_[holder]);
    return values;
  }

  void define_phis(const Construct& construct, std::span<Node* const> values) {
    auto value = values.begin();
    for (const Node* phi : construct.phis) copies_[phi->id] = *value++;
    for (const uint32_t holder : carried_holders(construct)) set(holder, *value++);
  }

  void copy_exit(const Node& exit) {
    const Construct& construct = *exit.construct;
    const std::vector<Node*> values = phi_values(construct, exit.operands);
    Construct* target = targets_[construct.node->id];
    if (target == nullptr) return define_phis(construct, values);  // The next unrolled round.
    builder_.exit(*target, values);
  }

  void copy_branch(const Construct& construct) {
    const Node& node = *construct.node;
    Node* condition = node.op == Op::kIf ? copy_of(*node.operands[0]) : nullptr;
    if (condition != nullptr && !condition->is_constant()) {
      targets_[node.id] = &builder_.begin_if(condition);
      copy_arm(construct.blocks[0]);
      builder_.begin_else();
      copy_arm(construct.blocks[1]);
    } else if (condition != nullptr) {
      targets_[node.id] = &builder_.begin_scope();
      copy_arm(construct.blocks[condition->immediate == 0 ? 1 : 0]);
    } else {
      targets_[node.id] = nullptr;
      copy_arm(construct.blocks[0], first_to_leave(construct));
      if (targets_[node.id] == nullptr) return;  // Its start cannot be reached.
    }
    const std::vector<Node*> values = builder_.end();
    if (builder_.reachable()) define_phis(construct, values);
  }

  void copy_loop(const Construct& loop) {
    const std::vector<Node*> first_values = phi_values(loop, loop.node->operands);
    const auto known = [&](const Node& node) -> const Node* {
      return node.is_constant() ? &node : copies_[node.id];
    };
    if (loop.exits.empty() || should_unroll(loop, known)) {
      unrolled_ = true;
      targets_[loop.node->id] = nullptr;
      define_phis(loop, first_values);
      while (builder_.reachable()) {
        builder_.budget().spend(1);
        copy_block(loop.blocks[0]);
      }
      return;
    }
    Construct& copy = builder_.begin_loop(first_values);
    targets_[loop.node->id] = &copy;
    define_phis(loop, copy.phis);
    for (size_t i = 0; i < loop.phis.size(); ++i) {
      const bool never_changes = loop.exits[0]->operands[i] == loop.phis[i];
      if (never_changes) copies_[loop.phis[i]->id] = first_values[i];
    }
    copy_arm(loop.blocks[0]);
    builder_.end();
  }

  const Function& source_;
  const Promotion plan_;
  const Merges merges_;
  Builder builder_;
  std::vector<Node*> copies_;        // By node id.
  std::vector<Construct*> targets_;  // By node id; null for a loop that is being unrolled.
  OpenBlocks source_blocks_;
  std::vector<Node*> holders_;
  std::vector<Node*> operands_;
  std::vector<Overwritten> history_;
  bool unrolled_ = false;
};

}  // namespace

Rebuilt rebuild(const Function& source) {
  Rebuilt result{std::make_unique<Function>()};
  result.unrolled = Rebuilder(source, *result.function).run();
  return result;
}

}  // namespace scoria::compiler::passes
