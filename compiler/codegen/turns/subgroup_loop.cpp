#include "compiler/codegen/turns/subgroup_loop.hpp"

namespace scoria::compiler::codegen {

using llvm::BasicBlock;

void SubgroupLoop::close_loop(BasicBlock* end) {
  BasicBlock* round = lanes_.add_block();
  BasicBlock* dispatch = lanes_.add_block();
  BasicBlock* next = lanes_.add_block();
  BasicBlock* round_end = lanes_.add_block();
  // A state is zero at the start, then the number of a barrier, and at last one past them.
  llvm::Type* word = lanes_.getInt32Ty();
  llvm::AllocaInst* states = lanes_.add_local(llvm::FixedVectorType::get(word, count_));
  llvm::AllocaInst* any_waits = lanes_.add_variable(lanes_.getInt1Ty());
  const auto own_state = [&] { return lanes_.element(word, states, index()); };
  const bool has_states = !pauses_.empty();

  reopen(before_);
  if (has_states) lanes_.CreateStore(Lanes::zero(states->getAllocatedType()), states);
  lanes_.CreateBr(round);

  lanes_.SetInsertPoint(round);
  lanes_.CreateStore(lanes_.getInt32(0), index_);
  lanes_.CreateStore(lanes_.getFalse(), any_waits);
  lanes_.CreateBr(dispatch);

  lanes_.SetInsertPoint(dispatch);
  Value* state = has_states ? lanes_.CreateLoad(word, own_state()) : Lanes::zero(word);
  llvm::SwitchInst* choice = lanes_.CreateSwitch(state, next);
  choice->addCase(lanes_.getInt32(0), start_);
  for (uint32_t i = 0; i < pauses_.size(); ++i) {
    choice->addCase(lanes_.getInt32(i + 1), pauses_[i].resume);
    reopen(pauses_[i].suspend);
    lanes_.CreateStore(lanes_.getInt32(i + 1), own_state());
    lanes_.CreateStore(lanes_.getTrue(), any_waits);
    lanes_.CreateBr(next);
  }
  reopen(end);
  if (has_states) lanes_.CreateStore(lanes_.getInt32(pauses_.size() + 1), own_state());
  lanes_.CreateBr(next);

  lanes_.SetInsertPoint(next);
  Value* following = lanes_.CreateNUWAdd(index(), lanes_.getInt32(1));
  lanes_.CreateStore(following, index_);
  lanes_.CreateCondBr(lanes_.CreateICmpULT(following, lanes_.getInt32(count_)), dispatch,
                      round_end);

  lanes_.SetInsertPoint(round_end);
  BasicBlock* done = lanes_.add_block();
  lanes_.CreateCondBr(lanes_.read(any_waits), round, done);
  lanes_.SetInsertPoint(done);
  lanes_.CreateRetVoid();
}

}  // namespace scoria::compiler::codegen
