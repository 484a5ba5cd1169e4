// Filters alternate image reads with long chains of arithmetic. A read is a call of some hundred
// instructions, which fills the CPU's window, so the chains would run one after another at their
// full latency. Here a few reads go first, and their chains then advance side by side.
#include <algorithm>
#include <utility>

#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class Scheduler {
 public:
  explicit Scheduler(Function& function)
      : ranks_(function.node_count), feeds_read_(function.node_count) {}

  void schedule(Block& block) {
    const std::span<Node*> nodes = block.nodes;
    std::vector<size_t> reads;
    for (size_t i = 0; i < nodes.size(); ++i) {
      const bool is_fixed = nodes[i]->effect() == Effect::kWrites;
      const bool is_read = nodes[i]->op == Op::kReadTexel;
      if (is_fixed || (is_read && reads.size() == kMaxReadsInGroup)) {
        schedule_group(nodes.first(i), reads);
        reads.clear();
      }
      if (is_read) reads.push_back(i);
      if (!nodes[i]->is_construct()) continue;
      for (Block& arm : nodes[i]->construct->arms()) schedule(arm);
    }
  }

 private:
  // The last read's chain is taken to be as long as the one before it.
  void schedule_group(std::span<Node*> nodes, const std::vector<size_t>& reads) {
    if (reads.size() < 2) return;
    const size_t end = std::min(nodes.size(), 2 * reads.back() - reads[reads.size() - 2]);
    const std::span<Node*> group = nodes.subspan(reads.front(), end - reads.front());
    for (auto node = group.rbegin(); node != group.rend(); ++node) {
      if ((*node)->op == Op::kReadTexel) feeds_read_[(*node)->id] = true;
      if (!feeds_read_[(*node)->id]) continue;
      for (const Node* operand : (*node)->operands) feeds_read_[operand->id] = true;
    }
    for (const Node* node : group) {
      if (feeds_read_[node->id]) continue;
      uint32_t& rank = ranks_[node->id] = 1;
      for (const Node* operand : node->operands) rank = std::max(rank, ranks_[operand->id] + 1);
    }
    // Ids rise in the order of building, so within a rank operands still come first.
    std::ranges::sort(group, {},
                      [&](const Node* node) { return std::pair(ranks_[node->id], node->id); });
    for (const Node* node : group) ranks_[node->id] = 0;
  }

  std::vector<uint32_t> ranks_;  // Steps after the reads, by node id; zero outside the group.
  std::vector<bool> feeds_read_;
};

}  // namespace

void group_image_reads(Function& function) { Scheduler(function).schedule(function.body); }

}  // namespace scoria::compiler::passes
