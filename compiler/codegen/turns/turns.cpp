#include "compiler/codegen/turns/turns.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include <map>

#include "common/arithmetic.hpp"
#include "compiler/codegen/turns/crossings.hpp"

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

// Values that are never live together share a slot, so that the slots stay in the first cache.
class Slots {
 public:
  explicit Slots(uint64_t used_bytes) : used_bytes_(used_bytes) {}

  // Crossings must come in the order of their first blocks.
  uint64_t take(const Crossing& crossing, uint64_t bytes, uint32_t count) {
    std::multimap<uint32_t, uint64_t>& by_end = by_size_[bytes];
    uint64_t slot = used_bytes_;
    if (const auto busy = by_end.lower_bound(crossing.first_block); busy != by_end.begin()) {
      slot = by_end.extract(std::prev(busy)).mapped();
    } else {
      used_bytes_ += align_up<uint64_t>(bytes * count, sizeof(Register));
    }
    by_end.emplace(crossing.last_block, slot);
    return slot;
  }

  uint64_t used_bytes() const { return used_bytes_; }

 private:
  uint64_t used_bytes_;
  std::map<uint64_t, std::multimap<uint32_t, uint64_t>> by_size_;
};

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
Value* Turns::slot_address(Value* scratch, uint64_t slot, llvm::Type* type) {
  return lanes_.offset(lanes_.element(type, scratch, index()), slot);
}

uint64_t Turns::carry_values(Value* scratch, uint64_t used_bytes) {
  llvm::Function& function = *start_->getParent();
  remove_dead_instructions(function);
  std::vector<BasicBlock*> pauses;
  for (const Pause& pause : pauses_) pauses.push_back(pause.suspend);

  // All copies are made before any use is rerouted, while operands are still the originals.
  std::vector<std::pair<llvm::Use*, Value*>> reroutes;
  std::multimap<uint32_t, Crossing> crossings;
  for (Crossing& crossing : find_crossings(function, pauses)) {
    crossings.emplace(crossing.first_block, std::move(crossing));
  }
  Slots slots(used_bytes);
  for (const Crossing& crossing : llvm::make_second_range(crossings)) {
    llvm::Type* type = crossing.value->getType();
    int allowance = kMaxRecomputedInstructions;
    const bool is_saved = !is_cheap(crossing.value, allowance);
    uint64_t slot = 0;
    if (is_saved) {
      slot = slots.take(crossing, function.getDataLayout().getTypeAllocSize(type), count_);
      lanes_.SetInsertPoint(crossing.save_before);
      lanes_.CreateAlignedStore(crossing.value, slot_address(scratch, slot, type), kUnaligned);
    }
    for (const Crossing::Restoration& restoration : crossing.restorations) {
      lanes_.SetInsertPoint(restoration.before);
      // Or LLVM would make one load of them all.
      constexpr bool kIsVolatile = true;
      Value* copy = is_saved ? lanes_.CreateAlignedLoad(type, slot_address(scratch, slot, type),
                                                        kUnaligned, kIsVolatile)
                             : compute_again(crossing.value);
      for (llvm::Use* use : restoration.uses) reroutes.emplace_back(use, copy);
    }
  }
  for (const auto& [use, copy] : reroutes) use->set(copy);
  return slots.used_bytes();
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
