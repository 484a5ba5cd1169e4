// Runs the batches of one call of a fragment or ray tracing shader in turns, so that one call of a
// routine can serve them all.
//
// A batch pauses where it has asked for texels or traced rays. When no batch can go on, those at
// the earliest pause are served and resume. So a pause may stand in any control flow, and batches
// that have parted meet again.
#pragma once

#include <functional>

#include "compiler/codegen/turns/turns.hpp"

namespace scoria::compiler::codegen {

class BatchLoop final : public Turns {
 public:
  // Emits the calls for the batches whose bits are set. It may use only the entry block's values.
  using Service = std::function<void(Value* which)>;

  BatchLoop(Lanes& lanes, Value* first_batch)
      : Turns(lanes, kMaxBatches), first_batch_(first_batch) {}

  bool can_wait() const { return pauses_.size() < kMaxPauses; }
  void wait_for(Service service);

 private:
  static constexpr uint32_t kMaxPauses = 32;

  void close_loop(llvm::BasicBlock* end) override;
  void jump_to(Value* choice, llvm::ArrayRef<llvm::BasicBlock*> blocks);

  Value* first_batch_;
  std::vector<Service> services_;
};

}  // namespace scoria::compiler::codegen
