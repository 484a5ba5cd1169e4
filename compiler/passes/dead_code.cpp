// Removes nodes, phis and stores to variables that no effect depends on.
#include <algorithm>

#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class DeadCode {
 public:
  explicit DeadCode(Function& function)
      : function_(function),
        live_(function.node_count),
        phi_indices_(function.node_count),
        unread_stores_(function.variables.size()) {}

  void run() {
    for_each_node(function_.body, [&](Node& node) { seed(node); });
    while (!pending_.empty()) {
      const Node* node = pending_.back();
      pending_.pop_back();
      mark_sources(*node);
    }
    sweep(function_.body);
  }

 private:
  void seed(Node& node) {
    if (node.op == Op::kStoreVariable) return unread_stores_[node.immediate].push_back(&node);
    if (node.effect() == Effect::kWrites) mark(&node);
    if (!node.is_construct()) return;
    uint32_t index = 0;
    for (const Node* phi : node.construct->phis) phi_indices_[phi->id] = index++;
  }

  void mark(const Node* node) {
    if (live_[node->id]) return;
    live_[node->id] = true;
    pending_.push_back(node);
  }

  void use(Node* node, uint64_t result = 0) {
    node->used_results |= 1 << result;
    mark(node);
  }

  void mark_sources(const Node& node) {
    if (node.op == Op::kExit || node.op == Op::kLoop) return;  // Their operands belong to phis.
    for (Node* operand : node.operands) use(operand, node.op == Op::kResult ? node.immediate : 0);
    if (node.op == Op::kPhi) {
      const uint32_t index = phi_indices_[node.id];
      for (const Node* exit : node.construct->exits) use(exit->operands[index]);
      if (node.construct->is_loop()) use(node.construct->node->operands[index]);
    } else if (node.op == Op::kLoadVariable || node.op == Op::kRayCall) {
      for (const Node* store : unread_stores_[node.immediate]) mark(store);
      unread_stores_[node.immediate].clear();
    }
  }

  void drop_dead_values(const Construct& construct, Node& giver) {
    size_t kept = 0;
    for (size_t i = 0; i < construct.phis.size(); ++i) {
      if (live_[construct.phis[i]->id]) giver.operands[kept++] = giver.operands[i];
    }
    giver.operands = giver.operands.first(kept);
  }

  void sweep(Block& block) {
    const auto is_dead = [&](const Node* node) { return !live_[node->id]; };
    std::erase_if(block.nodes, is_dead);
    for (Node* node : block.nodes) {
      if (!node->is_construct()) continue;
      Construct& construct = *node->construct;
      for (Node* exit : construct.exits) drop_dead_values(construct, *exit);
      if (construct.is_loop()) drop_dead_values(construct, *node);
      std::erase_if(construct.phis, is_dead);
      for (Block& arm : construct.arms()) sweep(arm);
    }
  }

  Function& function_;
  std::vector<bool> live_;
  std::vector<uint32_t> phi_indices_;
  std::vector<std::vector<const Node*>> unread_stores_;  // By variable.
  std::vector<const Node*> pending_;
};

}  // namespace

void remove_dead_code(Function& function) { DeadCode(function).run(); }

}  // namespace scoria::compiler::passes
