// Runs a workgroup's subgroups in turns, on one thread.
//
// The code between two barriers runs for every subgroup before any goes on. Each subgroup notes the
// barrier that it waits at, so a barrier may stand in any control flow.
#pragma once

#include "compiler/codegen/turns/turns.hpp"

namespace scoria::compiler::codegen {

// Each pause is a barrier.
class SubgroupLoop final : public Turns {
 public:
  using Turns::Turns;

 private:
  void close_loop(llvm::BasicBlock* end) override;
};

}  // namespace scoria::compiler::codegen
