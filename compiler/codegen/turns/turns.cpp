#include "compiler/codegen/turns/turns.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include "common/arithmetic.hpp"

namespace scoria::compiler::codegen {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;

// A saved value costs one load to get back, so few are worth computing again.
constexpr int kMaxRecomputedInstructions = 3;

// Unlike LLVM's quick pass, this also finds dead cycles of phis. It spares the entry block.
void remove_dead_instructions(llvm::Function& function) {
  llvm::DenseSet<const Instruction*> live;
  std::vector<const Instruction*> pending;
  for (const Instruction& instruction : llvm::instructions(function)) {
    const bool is_root = instruction.isTerminator() || instruction.mayHaveSideEffects() ||
                         instruction.getParent()->isEntryBlock();
    if (is_root && live.insert(&instruction).second) pending.push_back(&instruction);
  }
  while (!pending.empty()) {
    const Instruction* user = pending.back();
    pending.pop_back();
    for (const Value* operand : user->operands()) {
      const auto* source = llvm::dyn_cast<Instruction>(operand);
      if (source != nullptr && live.insert(source).second) pending.push_back(source);
    }
  }
  std::vector<Instruction*> dead;
  for (Instruction& instruction : llvm::instructions(function)) {
    if (!live.contains(&instruction)) dead.push_back(&instruction);
  }
  for (Instruction* instruction : dead) instruction->dropAllReferences();
  for (Instruction* instruction : dead) instruction->eraseFromParent();
}

const BasicBlock* block_of(const llvm::Use& use) {
  const auto* phi = llvm::dyn_cast<llvm::PHINode>(use.getUser());
  return phi != nullptr ? phi->getIncomingBlock(use)
                        : llvm::cast<Instruction>(use.getUser())->getParent();
}

// Whether `original` is what `value` holds on some path, rather than a copy read from its slot.
bool may_be(const Value* value, const Value* original, llvm::SmallPtrSetImpl<const Value*>& seen) {
  if (value == original) return true;
  const auto* phi = llvm::dyn_cast<llvm::PHINode>(value);
  return phi != nullptr && seen.insert(phi).second &&
         llvm::any_of(phi->incoming_values(),
                      [&](const Value* incoming) { return may_be(incoming, original, seen); });
}

}  // namespace

Turns::Turns(Lanes& lanes, uint32_t count) : lanes_(lanes), count_(count) {
  if (count == 1) return;
  index_ = lanes.add_local(lanes.getInt32Ty());
  before_ = lanes.GetInsertBlock();
  start_ = lanes.add_block();
  lanes.CreateBr(start_);
  lanes.SetInsertPoint(start_);
}

Value* Turns::index() { return count_ == 1 ? lanes_.getInt32(0) : lanes_.read(index_); }

void Turns::pause() {
  const Pause pause{lanes_.add_block(), lanes_.add_block()};
  for (BasicBlock* next : {pause.suspend, pause.resume, lanes_.add_block()}) {
    lanes_.CreateBr(next);
    lanes_.SetInsertPoint(next);
  }
  pauses_.push_back(pause);
}

// A value is live in the blocks from which a use is reached without passing its definition.
std::vector<Turns::Crossing> Turns::find_crossings() const {
  std::vector<Crossing> crossings;
  for (Instruction& value : llvm::instructions(*start_->getParent())) {
    if (Lanes::is_in_entry(&value)) continue;
    llvm::SmallPtrSet<const BasicBlock*, 16> visited{value.getParent()};
    llvm::SmallVector<const BasicBlock*, 16> pending;
    for (const llvm::Use& use : value.uses()) pending.push_back(block_of(use));
    while (!pending.empty()) {
      const BasicBlock* block = pending.pop_back_val();
      if (visited.insert(block).second) llvm::append_range(pending, llvm::predecessors(block));
    }
    if (visited.size() == 1) continue;
    Crossing crossing{&value};
    for (const Pause& pause : pauses_) {
      if (visited.contains(pause.resume)) crossing.pauses.push_back(&pause);
    }
    if (!crossing.pauses.empty()) crossings.push_back(std::move(crossing));
  }
  return crossings;
}

bool Turns::is_cheap(const Value* value, int& allowance) const {
  if (Lanes::is_in_entry(value)) return true;
  if (const auto* load = llvm::dyn_cast<llvm::LoadInst>(value))
    return load->getPointerOperand() == index_;
  const auto& instruction = *llvm::cast<Instruction>(value);
  const bool is_simple = (instruction.isBinaryOp() && !instruction.isIntDivRem() &&
                          instruction.getOpcode() != Instruction::FDiv) ||
                         llvm::isa<llvm::CastInst, llvm::CmpInst, llvm::GetElementPtrInst,
                                   llvm::InsertElementInst, llvm::ShuffleVectorInst>(instruction);
  return is_simple && --allowance >= 0 &&
         llvm::all_of(instruction.operands(),
                      [&](const Value* operand) { return is_cheap(operand, allowance); });
}

Value* Turns::compute_again(Value* value) {
  if (Lanes::is_in_entry(value)) return value;
  Instruction* copy = llvm::cast<Instruction>(value)->clone();
  for (llvm::Use& operand : copy->operands()) operand = compute_again(operand);
  return lanes_.Insert(copy);
}

// A slot has the value of each instance in turn.
Value* Turns::slot_address(Value* scratch, const Crossing& crossing) {
  return lanes_.offset(lanes_.element(crossing.value->getType(), scratch, index()), *crossing.slot);
}

void Turns::reroute(const Crossing& crossing, Value* scratch) {
  Instruction* value = crossing.value;
  llvm::SSAUpdater updater;
  updater.Initialize(value->getType(), "");
  updater.AddAvailableValue(value->getParent(), value);
  for (size_t i = 0; i < crossing.pauses.size(); ++i) {
    updater.AddAvailableValue(crossing.pauses[i]->resume, crossing.restored[i]);
  }
  llvm::SmallVector<llvm::Use*, 16> uses;
  for (llvm::Use& use : value->uses()) {
    if (block_of(use) != value->getParent()) uses.push_back(&use);
  }
  for (llvm::Use* use : uses) updater.RewriteUse(*use);
  if (!crossing.slot) return;
  for (const Pause* pause : crossing.pauses) {
    Value* current = updater.GetValueAtEndOfBlock(pause->suspend);
    llvm::SmallPtrSet<const Value*, 8> seen;
    if (!may_be(current, value, seen)) continue;
    lanes_.SetInsertPoint(pause->suspend->getTerminator());
    lanes_.CreateAlignedStore(current, slot_address(scratch, crossing), kUnaligned);
  }
}

uint64_t Turns::carry_values(Value* scratch, uint64_t used_bytes) {
  remove_dead_instructions(*start_->getParent());
  const llvm::DataLayout& layout = start_->getModule()->getDataLayout();
  std::vector<Crossing> crossings = find_crossings();
  // All copies are made before any use is rerouted, while operands are still the originals.
  for (Crossing& crossing : crossings) {
    llvm::Type* type = crossing.value->getType();
    int allowance = kMaxRecomputedInstructions;
    if (!is_cheap(crossing.value, allowance)) {
      crossing.slot = used_bytes;
      used_bytes += align_up<uint64_t>(layout.getTypeAllocSize(type) * count_, sizeof(Register));
    }
    for (const Pause* pause : crossing.pauses) {
      lanes_.SetInsertPoint(pause->resume->getTerminator());
      crossing.restored.push_back(
          crossing.slot
              ? lanes_.CreateAlignedLoad(type, slot_address(scratch, crossing), kUnaligned)
              : compute_again(crossing.value));
    }
  }
  for (const Crossing& crossing : crossings) reroute(crossing, scratch);
  return used_bytes;
}

uint64_t Turns::finish(Value* scratch, uint64_t used_bytes) {
  BasicBlock* end = lanes_.GetInsertBlock();
  lanes_.CreateRetVoid();
  lanes_.promote_variables();
  if (count_ == 1) return used_bytes;
  if (!pauses_.empty()) used_bytes = carry_values(scratch, used_bytes);
  close_loop(end);
  lanes_.adopt_variable(index_);
  lanes_.promote_variables();
  remove_dead_instructions(*end->getParent());
  return used_bytes;
}

void Turns::reopen(BasicBlock* block) {
  block->getTerminator()->eraseFromParent();
  lanes_.SetInsertPoint(block);
}

}  // namespace scoria::compiler::codegen
