// Runs a workgroup's subgroups one after another, on one thread.
//
// The code between two barriers runs for every subgroup before any goes on. Each subgroup notes the
// barrier that it waits at, so a barrier may stand in any control flow, and keeps in scratch memory
// only the values that are live there.
#pragma once

#include "compiler/codegen/lanes.hpp"

namespace scoria::compiler::codegen {

class SubgroupLoop {
 public:
  // What is emitted next is the code of one subgroup.
  SubgroupLoop(Lanes& lanes, uint32_t count);

  Value* index();
  void barrier();

  // Ends the function. Saved values follow the first `used_bytes` of scratch memory, and the
  // result is the size of it all.
  uint64_t finish(Value* scratch, uint64_t used_bytes);

 private:
  // Both blocks are empty but for what saving and restoring values puts there.
  struct Barrier {
    llvm::BasicBlock* suspend;
    llvm::BasicBlock* resume;
  };
  struct Crossing {
    llvm::Instruction* value;
    llvm::SmallVector<const Barrier*, 4> barriers;  // Where it is live.
    Values restored;                                // What stands for it after each.
    std::optional<uint64_t> slot;                   // Unless it is computed again.
  };

  uint64_t carry_values(Value* scratch, uint64_t used_bytes);
  std::vector<Crossing> find_crossings() const;
  bool is_cheap(const Value* value, int& allowance) const;
  Value* compute_again(Value* value);
  Value* slot_address(Value* scratch, const Crossing& crossing);
  void reroute(const Crossing& crossing, Value* scratch);
  void close_loop(llvm::BasicBlock* end);

  Lanes& lanes_;
  const uint32_t count_;
  llvm::AllocaInst* index_ = nullptr;
  llvm::BasicBlock* before_ = nullptr;
  llvm::BasicBlock* start_ = nullptr;
  std::vector<Barrier> barriers_;
};

}  // namespace scoria::compiler::codegen
