#include "compiler/passes/promotion.hpp"

#include <algorithm>
#include <utility>

#include "compiler/passes/open_blocks.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;
using Home = Promotion::Home;

// Up to this length, selects beat memory for an index that is not constant.
constexpr uint32_t kMaxSelectedLength = 8;

Type accessed_type(const Node& access) {
  return access.op == Op::kLoadVariable ? access.type : access.operands[1]->type;
}

bool is_variable_access(const Node& node) {
  return node.op == Op::kLoadVariable || node.op == Op::kStoreVariable;
}

struct VariableUse {
  Type type = Type::kVoid;
  bool mixes_types = false;
  bool is_indexed = false;
  bool is_constant = true;
  bool is_handed_out = false;  // To a routine.
  std::unordered_map<uint32_t, uint64_t> constants;

  void add(const Node& access) {
    const Node& index = *access.operands[0];
    mixes_types |= type != Type::kVoid && type != accessed_type(access);
    type = accessed_type(access);
    is_indexed |= !index.is_constant();
    if (access.op == Op::kLoadVariable || !is_constant) return;
    const Node& value = *access.operands[1];
    if (value.op == Op::kUndefined) return;
    // A load before the store would be undefined, so it does not matter when the store runs.
    is_constant =
        index.is_constant() && value.is_constant() &&
        constants.emplace(index.immediate, value.immediate).first->second == value.immediate;
  }
};

class Planner {
 public:
  explicit Planner(const Function& function) : function_(function), open_blocks_(function) {
    plan_.holder_of_node.assign(function.node_count, Promotion::kNoHolder);
    plan_.carried_by.resize(function.node_count);
  }

  Promotion run() {
    choose_homes();
    find_escaping_nodes(function_.body);
    trace(function_.body);
    for (uint32_t next = 0; next < extents_.size();) choose_phis(next);
    return std::move(plan_);
  }

 private:
  // Positions count nodes and the ends of constructs in program order.
  struct Lifetime {
    uint32_t first = 0;  // Zero unless a store to it comes before all else in `home`.
    uint32_t last = 0;   // Of any read.
    const Block* home = nullptr;
    uint32_t last_loop =
        kNoLoop;  // The outermost loop around the last read that `first` is not in.
    uint32_t seen_by = ~0U;
  };
  struct Extent {
    const Construct* construct;
    uint32_t begin, end;
    size_t first_write, end_write;
    uint32_t outer_loop_begin;  // Of the outermost loop around it, or kNoLoop.
  };
  static constexpr uint32_t kNoLoop = ~0U;

  void choose_homes() {
    std::vector<VariableUse> uses(function_.variables.size());
    for_each_node(function_.body, [&](const Node& node) {
      if (is_variable_access(node)) uses[node.immediate].add(node);
      if (node.op == Op::kRayCall) uses[node.immediate].is_handed_out = true;
    });
    plan_.variables.resize(uses.size());
    for (size_t i = 0; i < uses.size(); ++i) {
      const uint32_t length = function_.variables[i].length;
      Promotion::VariablePlan& variable = plan_.variables[i];
      if (uses[i].is_handed_out) {
        variable.home = Home::kMemory;
        continue;
      }
      if (!uses[i].is_indexed || (length <= kMaxSelectedLength && !uses[i].mixes_types)) continue;
      variable.home = uses[i].is_constant ? Home::kTable : Home::kMemory;
      if (variable.home != Home::kTable) continue;
      budget_.spend(length);
      variable.table.resize(length);
      for (const auto& [index, bits] : uses[i].constants) variable.table[index % length] = bits;
    }
  }

  void find_escaping_nodes(const Block& block) {
    const OpenBlocks::Visit visit(open_blocks_, block);
    for (const Node* node : block.nodes) {
      for (const Node* operand : node->operands) {
        uint32_t& holder = plan_.holder_of_node[operand->id];
        if (!open_blocks_.contains(operand->block) && holder == Promotion::kNoHolder)
          holder = add_holder(operand->type);
      }
      if (!node->is_construct()) continue;
      for (const Block& arm : node->construct->arms()) find_escaping_nodes(arm);
    }
  }

  uint32_t add_holder(Type type) {
    plan_.holder_types.push_back(type);
    lifetimes_.emplace_back();
    return static_cast<uint32_t>(lifetimes_.size() - 1);
  }

  void read(uint32_t holder) {
    Lifetime& life = lifetimes_[holder];
    if (life.home == nullptr || !open_blocks_.contains(life.home)) life = {.home = &function_.body};
    life.last = position_;
    const auto loop = std::ranges::upper_bound(open_loops_, life.first, {},
                                               [&](uint32_t i) { return extents_[i].begin; });
    life.last_loop = loop == open_loops_.end() ? kNoLoop : *loop;
  }

  void write(uint32_t holder) {
    Lifetime& life = lifetimes_[holder];
    if (life.home == nullptr) {
      life.first = position_;
      life.home = open_blocks_.innermost();
    }
    writes_.push_back(holder);
  }

  void define(const Node& node) {
    if (plan_.holder_of_node[node.id] != Promotion::kNoHolder) write(plan_.holder_of_node[node.id]);
  }

  void trace_access(const Node& access) {
    Promotion::VariablePlan& variable = plan_.variables[access.immediate];
    if (variable.home != Home::kHolders) return;
    const uint32_t length = function_.variables[access.immediate].length;
    const bool is_known = access.operands[0]->is_constant();
    const uint32_t first = is_known ? access.operands[0]->immediate % length : 0;
    for (uint32_t index = first; index < (is_known ? first + 1 : length); ++index) {
      const auto [entry, is_new] = variable.holders.try_emplace(index);
      if (is_new) entry->second = add_holder(accessed_type(access));
      require(plan_.holder_types[entry->second] == accessed_type(access),
              "a variable is accessed with the wrong type");
      if (access.op == Op::kLoadVariable || !is_known) read(entry->second);
      if (access.op == Op::kStoreVariable) write(entry->second);
    }
  }

  void trace(const Block& block) {
    const OpenBlocks::Visit visit(open_blocks_, block);
    for (const Node* node : block.nodes) {
      ++position_;
      for (const Node* operand : node->operands) {
        if (!open_blocks_.contains(operand->block)) read(plan_.holder_of_node[operand->id]);
      }
      if (is_variable_access(*node)) trace_access(*node);
      if (node->is_construct()) trace_construct(*node->construct);
      define(*node);
    }
  }

  void trace_construct(const Construct& construct) {
    const auto index = static_cast<uint32_t>(extents_.size());
    extents_.push_back({&construct, position_, 0, writes_.size(), 0,
                        open_loops_.empty() ? kNoLoop : extents_[open_loops_[0]].begin});
    if (construct.is_loop()) open_loops_.push_back(index);
    for (const Block& arm : construct.arms()) trace(arm);
    if (construct.is_loop()) open_loops_.pop_back();
    extents_[index].end = ++position_;
    extents_[index].end_write = writes_.size();
  }

  // For extents_[next] and those inside it. Gives the holders written there that may matter
  // outside, so that a deep nest does not look at each write again on every level.
  std::vector<uint32_t> choose_phis(uint32_t& next) {
    const Extent& extent = extents_[next++];
    std::vector<uint32_t> written;
    size_t write = extent.first_write;
    while (next < extents_.size() && extents_[next].begin < extent.end) {
      for (; write < extents_[next].first_write; ++write) written.push_back(writes_[write]);
      write = extents_[next].end_write;
      for (const uint32_t holder : choose_phis(next)) written.push_back(holder);
    }
    for (; write < extent.end_write; ++write) written.push_back(writes_[write]);
    budget_.spend(written.size());

    const uint32_t id = extent.construct->node->id;
    std::erase_if(written, [&](uint32_t holder) {
      Lifetime& life = lifetimes_[holder];
      if (std::exchange(life.seen_by, id) == id || life.first > extent.begin) return true;
      const uint32_t last = life.last_loop == kNoLoop ? life.last : extents_[life.last_loop].end;
      const bool is_carried = last > (extent.construct->is_loop() ? extent.begin : extent.end);
      if (is_carried) plan_.carried_by[id].push_back(holder);
      return !is_carried && last <= extent.outer_loop_begin;
    });
    return written;
  }

  const Function& function_;
  Promotion plan_;
  WorkBudget budget_;
  OpenBlocks open_blocks_;
  std::vector<uint32_t> open_loops_;  // Indices of extents_.
  std::vector<Lifetime> lifetimes_;
  std::vector<Extent> extents_;
  std::vector<uint32_t> writes_;
  uint32_t position_ = 0;
};

}  // namespace

Promotion plan_promotion(const Function& function) { return Planner(function).run(); }

}  // namespace scoria::compiler::passes
