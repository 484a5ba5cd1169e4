#include "compiler/codegen/turns/crossings.hpp"

#include <llvm/Analysis/LoopInfo.h>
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
    for (const BasicBlock* pause : pauses) {
      const llvm::Loop* loop = loops_.getLoopFor(pause);
      while (loop != nullptr && pausing_loops_.insert(loop).second) loop = loop->getParentLoop();
    }
  }

  void add_if_crossing(Instruction& value, std::vector<Crossing>& crossings) const {
    const Blocks live = blocks_entered_live(value);
    if (live.empty()) return;
    const Blocks after_pause = reached_within(live, pauses_);
    if (after_pause.empty()) return;

    Crossing crossing{&value, place_to_save(value, after_pause), {}};
    llvm::SmallDenseMap<const BasicBlock*, size_t, 8> by_block;
    for (llvm::Use& use : value.uses()) {
      if (!after_pause.contains(place_of(use)->getParent())) continue;
      Instruction* place = place_to_restore(value, place_of(use));
      const auto [entry, is_new] = by_block.try_emplace(place->getParent(), by_block.size());
      if (is_new) crossing.restorations.push_back({place, {}});
      Crossing::Restoration& restoration = crossing.restorations[entry->second];
      if (place->comesBefore(restoration.before)) restoration.before = place;
      restoration.uses.push_back(&use);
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

  // As late as can be, but before the loops that only read it.
  Instruction* place_to_restore(const Instruction& value, Instruction* place) const {
    for (const llvm::Loop* loop = loops_.getLoopFor(place->getParent());
         loop != nullptr && !pausing_loops_.contains(loop) && !loop->contains(&value);
         loop = loop->getParentLoop()) {
      if (BasicBlock* before = loop->getLoopPredecessor()) place = before->getTerminator();
    }
    return place;
  }

  const llvm::ArrayRef<BasicBlock*> pauses_;
  const llvm::DominatorTree dominators_;
  const llvm::LoopInfo loops_;
  llvm::SmallPtrSet<const llvm::Loop*, 8> pausing_loops_;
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
