// The values that are live where an instance pauses, and where to save and restore each.
//
// A value is saved once, where it is made, and loaded again for each cluster of uses. So a pause
// costs nothing for the values that only pass it, and no value is spilled a second time.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/IR/Instructions.h>

#include <vector>

namespace scoria::compiler::codegen {

struct Crossing {
  // One copy of the value, and the uses that it serves.
  struct Restoration {
    llvm::Instruction* before;
    llvm::SmallVector<llvm::Use*, 2> uses;
  };

  llvm::Instruction* value;
  llvm::Instruction* save_before;
  std::vector<Restoration> restorations;
  // The blocks in which it is live lie between these, in one order that all crossings share.
  uint32_t first_block;
  uint32_t last_block;
};

// Each pause is an empty block, which is still joined to the code on both sides.
std::vector<Crossing> find_crossings(llvm::Function& function,
                                     llvm::ArrayRef<llvm::BasicBlock*> pauses);

}  // namespace scoria::compiler::codegen
