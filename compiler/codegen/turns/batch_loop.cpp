#include "compiler/codegen/turns/batch_loop.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"

namespace scoria::compiler::codegen {

using llvm::BasicBlock;

void BatchLoop::wait_for(Service service) {
  services_.push_back(std::move(service));
  pause();
}

void BatchLoop::jump_to(Value* choice, llvm::ArrayRef<BasicBlock*> blocks) {
  llvm::SwitchInst* jump = lanes_.CreateSwitch(choice, blocks.back());
  for (uint32_t i = 0; i + 1 < blocks.size(); ++i) jump->addCase(lanes_.getInt32(i), blocks[i]);
}

void BatchLoop::close_loop(BasicBlock* end) {
  static_assert(kMaxBatches <= 8);
  BasicBlock* turn = lanes_.add_block();
  BasicBlock* next = lanes_.add_block();
  BasicBlock* round_end = lanes_.add_block();
  const auto lowest_bit = [&](Value* bits) {
    return lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, bits, lanes_.getTrue());
  };
  const auto clear_lowest_bit = [&](llvm::AllocaInst* variable) {
    Value* bits = lanes_.read(variable);
    bits = lanes_.CreateAnd(bits, lanes_.CreateSub(bits, lanes_.getInt32(1)));
    lanes_.CreateStore(bits, variable);
    return bits;
  };

  reopen(before_);
  Value* more = lanes_.CreateLoad(
      lanes_.getInt32Ty(), lanes_.offset(first_batch_, offsetof(GraphicsBatch, more_batches)));
  Value* all = lanes_.CreateSub(lanes_.CreateShl(lanes_.getInt32(2), more), lanes_.getInt32(1));
  llvm::AllocaInst* running = lanes_.add_variable(all);                // A bit for each batch.
  llvm::AllocaInst* origin = lanes_.add_variable(lanes_.getInt32(0));  // The start, or a pause + 1.
  llvm::AllocaInst* occupied = lanes_.add_variable(lanes_.getInt32(0));  // A bit for each pause.
  llvm::Type* byte = lanes_.getInt8Ty();
  llvm::AllocaInst* waiting = lanes_.add_local(llvm::FixedVectorType::get(byte, kMaxPauses));
  if (!pauses_.empty()) lanes_.CreateStore(Lanes::zero(waiting->getAllocatedType()), waiting);
  lanes_.CreateBr(turn);

  std::vector<BasicBlock*> origins = {start_};
  std::vector<BasicBlock*> services;
  for (uint32_t i = 0; i < pauses_.size(); ++i) {
    reopen(pauses_[i].suspend);
    Value* own_bit = lanes_.CreateTrunc(lanes_.CreateShl(lanes_.getInt32(1), index()), byte);
    Value* here = lanes_.offset(waiting, i);
    lanes_.CreateStore(lanes_.CreateOr(lanes_.CreateLoad(byte, here), own_bit), here);
    lanes_.CreateStore(lanes_.CreateOr(lanes_.read(occupied), 1U << i), occupied);
    lanes_.CreateBr(next);

    lanes_.SetInsertPoint(services.emplace_back(lanes_.add_block()));
    here = lanes_.offset(waiting, i);
    Value* which = lanes_.CreateZExt(lanes_.CreateLoad(byte, here), lanes_.getInt32Ty());
    lanes_.CreateStore(Lanes::zero(byte), here);
    services_[i](which);
    lanes_.CreateStore(which, running);
    lanes_.CreateStore(lanes_.getInt32(i + 1), origin);
    lanes_.CreateBr(turn);
    origins.push_back(pauses_[i].resume);
  }
  reopen(end);
  lanes_.CreateBr(next);

  lanes_.SetInsertPoint(turn);
  lanes_.CreateStore(lowest_bit(lanes_.read(running)), index_);
  jump_to(lanes_.read(origin), origins);

  lanes_.SetInsertPoint(next);
  lanes_.CreateCondBr(lanes_.CreateIsNotNull(clear_lowest_bit(running)), turn, round_end);

  lanes_.SetInsertPoint(round_end);
  if (!pauses_.empty()) {
    BasicBlock* serve = lanes_.add_block();
    BasicBlock* done = lanes_.add_block();
    lanes_.CreateCondBr(lanes_.CreateIsNotNull(lanes_.read(occupied)), serve, done);
    lanes_.SetInsertPoint(serve);
    Value* earliest = lowest_bit(lanes_.read(occupied));
    clear_lowest_bit(occupied);
    jump_to(earliest, services);
    lanes_.SetInsertPoint(done);
  }
  lanes_.CreateRetVoid();
}

}  // namespace scoria::compiler::codegen
