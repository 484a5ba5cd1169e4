// Runs several instances of one piece of code in turns, on one thread. Where an instance pauses for
// the others, it keeps in scratch memory only the values that are live there.
#pragma once

#include "compiler/codegen/lanes.hpp"

namespace scoria::compiler::codegen {

class Turns {
 public:
  // What is emitted next is the code of one of up to `count` instances.
  Turns(Lanes& lanes, uint32_t count);
  virtual ~Turns() = default;

  Value* index();
  void pause();

  // Ends the function. Saved values follow the first `used_bytes` of scratch memory, and the
  // result is the size of it all.
  uint64_t finish(Value* scratch, uint64_t used_bytes);

 protected:
  // Another instance may run between these two blocks.
  struct Pause {
    llvm::BasicBlock* suspend;
    llvm::BasicBlock* resume;
  };

  // Emits the code that decides whose turn it is. Until then, one instance runs without a pause:
  // from before_ through start_ to `end`.
  virtual void close_loop(llvm::BasicBlock* end) = 0;
  void reopen(llvm::BasicBlock* block);

  Lanes& lanes_;
  const uint32_t count_;
  llvm::AllocaInst* index_ = nullptr;
  llvm::BasicBlock* before_ = nullptr;
  llvm::BasicBlock* start_ = nullptr;
  std::vector<Pause> pauses_;

 private:
  uint64_t carry_values(Value* scratch, uint64_t used_bytes);

  bool is_cheap(const Value* value, int& allowance) const;
  Value* compute_again(Value* value);
  Value* slot_address(Value* scratch, uint64_t slot, llvm::Type* type);
};

}  // namespace scoria::compiler::codegen
