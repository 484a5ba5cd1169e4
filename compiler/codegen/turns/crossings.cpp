#include "compiler/codegen/turns/crossings.hpp"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>

namespace scoria::compiler::codegen {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;
using Blocks = llvm::SmallPtrSet<BasicBlock*, 16>;

// A phi takes its value at the end of the block before it.
Instruction* place_of(const llvm::Use& use) {
  auto* phi = llvm::dyn_cast<llvm::PHINode>(use.getUser());
  return phi != nullptr ? phi->getIncomingBlock(use)->getTerminator()
                        : llvm::cast<Instruction>(use.getUser());
}

// Those from which a use is reached without passing the definition.
Blocks blocks_entered_live(const Instruction& value) {
  Blocks live;
  llvm::SmallVector<BasicBlock*, 16> pending;
  for (const llvm::Use& use : value.uses()) pending.push_back(place_of(use)->getParent());
  while (!pending.empty()) {
    BasicBlock* block = pending.pop_back_val();
    if (block != value.getParent() && live.insert(block).second) {
      llvm::append_range(pending, llvm::predecessors(block));
    }
  }
  return live;
}

Blocks reached_within(const Blocks& allowed, llvm::ArrayRef<BasicBlock*> starts) {
  Blocks reached;
  llvm::SmallVector<BasicBlock*, 16> pending(starts);
  while (!pending.empty()) {
    BasicBlock* block = pending.pop_back_val();
    if (allowed.contains(block) && reached.insert(block).second) {
      llvm::append_range(pending, llvm::successors(block));
    }
  }
  return reached;
}

class Finder {
 public:
  Finder(llvm::Function& function, llvm::ArrayRef<BasicBlock*> pauses)
      : pauses_(pauses), dominators_(function), loops_(dominators_) {
    uint32_t count = 0;
    for (const BasicBlock* block : llvm::ReversePostOrderTraversal(&function)) {
      positions_[block] = ++count;
      for (const Instruction& instruction : *block) positions_[&instruction] = ++count;
    }
  }

  void add_if_crossing(Instruction& value, std::vector<Crossing>& crossings) const {
    const Blocks live = blocks_entered_live(value);
    if (live.empty()) return;
    const Blocks after_pause = reached_within(live, pauses_);
    if (after_pause.empty()) return;

    const uint32_t home = positions_.lookup(value.getParent());
    Crossing crossing{&value, place_to_save(value, after_pause), {}, home, home};
    for (const BasicBlock* block : live) {
      crossing.first_block = std::min(crossing.first_block, positions_.lookup(block));
      crossing.last_block = std::max(crossing.last_block, positions_.lookup(block));
    }

    const bool is_saved_at_home = crossing.save_before->getParent() == value.getParent();
    llvm::SmallVector<llvm::Use*, 8> uses;
    for (llvm::Use& use : value.uses()) {
      if (is_saved_at_home || after_pause.contains(place_of(use)->getParent()))
        uses.push_back(&use);
    }
    const auto position = [&](const llvm::Use* use) { return positions_.lookup(place_of(*use)); };
    std::ranges::sort(uses, {}, position);
    const Instruction* latest = crossing.save_before;
    for (llvm::Use* use : uses) {
      Instruction* place = place_of(*use);
      const bool is_near = place->getParent() == latest->getParent() &&
                           position(use) <= positions_.lookup(latest) + kNearInstructions;
      // Only uses next to the definition take the value itself.
      const bool takes_original = crossing.restorations.empty() && is_near && is_saved_at_home;
      if (!takes_original && (!is_near || crossing.restorations.empty())) {
        crossing.restorations.push_back({place, {}});
      }
      if (!takes_original) crossing.restorations.back().uses.push_back(use);
      latest = place;
    }
    crossings.push_back(std::move(crossing));
  }

 private:
  BasicBlock* dominator_of(const BasicBlock* block) const {
    return dominators_.getNode(block)->getIDom()->getBlock();
  }

  // Null if none can be reached.
  BasicBlock* common_dominator(const Blocks& blocks) const {
    BasicBlock* common = nullptr;
    for (BasicBlock* block : blocks) {
      if (!dominators_.isReachableFromEntry(block)) continue;
      common = common == nullptr ? block : dominators_.findNearestCommonDominator(common, block);
    }
    return common;
  }

  // As early as can be, but after the loops that only compute it.
  Instruction* place_to_save(Instruction& value, const Blocks& after_pause) const {
    BasicBlock* home = value.getParent();
    BasicBlock* best = home;
    const uint32_t home_depth = loops_.getLoopDepth(home);
    for (BasicBlock* block = home_depth != 0 ? common_dominator(after_pause) : nullptr;
         block != nullptr && block != home; block = dominator_of(block)) {
      const uint32_t depth = loops_.getLoopDepth(block);
      if (depth < home_depth && depth <= loops_.getLoopDepth(best) &&
          !after_pause.contains(block)) {
        best = block;
      }
    }
    const bool follows_value = best == home && !llvm::isa<llvm::PHINode>(value);
    return follows_value ? value.getNextNode() : best->getFirstNonPHI();
  }

  // Over a longer gap, a register would be spilled.
  static constexpr uint32_t kNearInstructions = 8;

  const llvm::ArrayRef<BasicBlock*> pauses_;
  const llvm::DominatorTree dominators_;
  const llvm::LoopInfo loops_;
  llvm::DenseMap<const llvm::Value*, uint32_t> positions_;  // Of blocks and instructions.
};

}  // namespace

std::vector<Crossing> find_crossings(llvm::Function& function, llvm::ArrayRef<BasicBlock*> pauses) {
  const Finder finder(function, pauses);
  std::vector<Crossing> crossings;
  for (BasicBlock& block : llvm::drop_begin(function)) {  // The entry block's are for all turns.
    for (Instruction& value : block) finder.add_if_crossing(value, crossings);
  }
  return crossings;
}

}  // namespace scoria::compiler::codegen
