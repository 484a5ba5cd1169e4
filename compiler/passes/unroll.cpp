// Finds a loop's trip count by running the constant part of its body.
#include <optional>
#include <unordered_map>

#include "compiler/ir/fold.hpp"
#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

// Limits on the unrolled size. Compile time grows with it, but a loop that indexes a private
// array is worth more, since the array can then live in registers.
constexpr uint32_t kMaxCost = 300;
constexpr uint32_t kMaxCostWithArrays = 1500;
constexpr uint32_t kMaxRounds = 64;

uint32_t cost_of(const Node& node) {
  switch (node.op) {
    case Op::kLoop:
    case Op::kRayCall:
    case Op::kBarrier: return kMaxCostWithArrays;
    case Op::kReadTexel:
    case Op::kWriteTexel:
    case Op::kMatrix:
    case Op::kAtomic: return 20;
    case Op::kExit:
    case Op::kResult: return 0;
    default: return node.count;
  }
}

uint32_t affordable_rounds(const Construct& loop) {
  uint32_t cost = 1;
  bool indexes_array = false;
  for_each_node(loop.blocks[0], [&](const Node& node) {
    cost += cost_of(node);
    indexes_array |= (node.op == Op::kLoadVariable || node.op == Op::kStoreVariable) &&
                     !node.operands[0]->is_constant();
  });
  return std::min(kMaxRounds, (indexes_array ? kMaxCostWithArrays : kMaxCost) / cost);
}

class Simulation {
 public:
  using Known = std::function<const Node*(const Node&)>;

  Simulation(const Construct& loop, const Known& known) : loop_(loop), known_(known) {
    start_round(loop.node->operands);
  }

  // Whether this round is sure to leave the loop.
  bool run_round() {
    for (const Node* node : loop_.blocks[0].nodes) {
      if (is_foldable(node->op)) values_[node] = compute(*node);
      if (node->op == Op::kIf && surely_leaves(*node)) return true;
    }
    start_round(loop_.exits[0]->operands);
    return false;
  }

 private:
  using Bits = std::optional<uint64_t>;

  Bits value_of(const Node* node) const {
    if (node->block == &loop_.blocks[0]) {
      const auto found = values_.find(node);
      return found == values_.end() ? Bits{} : found->second;
    }
    const Node* outside = known_(*node);
    return outside != nullptr && outside->is_constant() ? outside->immediate : Bits{};
  }

  void start_round(std::span<Node* const> phi_values) {
    std::vector<Bits> values;
    for (const Node* value : phi_values) values.push_back(value_of(value));
    for (size_t i = 0; i < values.size(); ++i) values_[loop_.phis[i]] = values[i];
  }

  Bits compute(const Node& node) const {
    uint64_t operands[3];
    for (size_t i = 0; i < node.operands.size(); ++i) {
      const Bits operand = value_of(node.operands[i]);
      if (!operand) return {};
      operands[i] = *operand;
    }
    return fold(node.op, node.operands[0]->type, node.type, {operands, node.operands.size()});
  }

  bool surely_leaves(const Node& branch) const {
    const Bits condition = value_of(branch.operands[0]);
    if (!condition) return false;
    const Block& arm = branch.construct->blocks[*condition != 0 ? 0 : 1];
    bool rejoins = false;
    for_each_node(arm, [&](const Node& node) {
      rejoins |= node.op == Op::kExit && node.construct == branch.construct;
    });
    return !rejoins;
  }

  const Construct& loop_;
  const Known& known_;
  std::unordered_map<const Node*, Bits> values_;
};

}  // namespace

bool should_unroll(const Construct& loop, const Simulation::Known& known) {
  if (loop.phis.empty()) return false;
  const uint32_t rounds = affordable_rounds(loop);
  if (rounds == 0) return false;
  Simulation simulation(loop, known);
  for (uint32_t round = 0; round <= rounds; ++round) {
    if (simulation.run_round()) return true;
  }
  return false;
}

}  // namespace scoria::compiler::passes
