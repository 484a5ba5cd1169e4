// LLVM's builder, taught about 16-lane values and masks.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <array>

#include "common/lanes.hpp"
#include "common/system/tier.hpp"
#include "compiler/ir/ops.hpp"

namespace scoria::compiler::codegen {

using llvm::Value;
using Values = llvm::SmallVector<Value*, 4>;

inline constexpr llvm::Align kUnaligned;

// A uniform value is an LLVM scalar, and any other a vector. A vector of booleans is a mask:
// <16 x i1> where the CPU has mask registers, and elsewhere <16 x i32> of all ones or zero, which
// is what its comparisons give. LLVM would repack <16 x i1> there between any two blocks.
class Lanes : public llvm::IRBuilder<> {
 public:
  Lanes(llvm::Function& function, Tier tier);

  const Tier tier;

  // While it lives, code goes to the end of the entry block.
  struct InEntry : InsertPointGuard {
    explicit InEntry(Lanes& lanes) : InsertPointGuard(lanes) {
      lanes.SetInsertPoint(lanes.entry_block().getTerminator());
    }
  };

  llvm::Type* scalar_type(ir::Type type);
  llvm::Type* vector_type(ir::Type type);
  llvm::Type* type_like(const Value* model, ir::Type type);
  static bool is_vector(const Value* value) { return value->getType()->isVectorTy(); }
  static bool is_in_entry(const Value* value);  // And so available everywhere.
  static Value* zero(llvm::Type* type) { return llvm::Constant::getNullValue(type); }
  static Value* number_like(const Value* model, uint64_t number) {
    return llvm::ConstantInt::get(model->getType(), number);
  }

  Value* splat(Value* value);  // Leaves a vector as it is.
  // Lane i holds (i % row_lanes) * stride.
  Value* ramp(int32_t stride, uint32_t row_lanes = kLanes);
  Value* concatenate(llvm::ArrayRef<Value*> parts);
  // Lane i gets the 32-bit lane index[i] % 16 of the table. Not on the baseline tier.
  Value* permute(Value* table, Value* index);

  // Predicates are what LLVM's own instructions take and give: i1 or <16 x i1>.
  Value* to_predicate(Value* boolean);
  Value* from_predicate(Value* predicate);
  Value* to_bits(Value* mask);  // An i32.
  Value* from_bits(Value* bits);
  Value* any(Value* mask);
  Value* all(Value* mask);
  Value* both(Value* mask, Value* other);
  Value* select(Value* boolean, Value* if_true, Value* if_false);
  Value* full_mask() { return splat(getTrue()); }
  static bool is_full(const Value* mask);

  Value* offset(Value* pointer, uint64_t bytes);
  Value* offset(Value* pointer, Value* bytes) { return CreateGEP(getInt8Ty(), pointer, bytes); }
  Value* element(llvm::Type* type, Value* array, Value* index);
  Value* load_invariant(llvm::Type* type, Value* pointer);
  Value* constant_data(llvm::Constant* data);
  Value* zeroes();  // Enough for any load.
  void call(Value* function, llvm::ArrayRef<Value*> arguments);

  llvm::BasicBlock* add_block();
  llvm::BasicBlock& entry_block() { return function_.getEntryBlock(); }
  llvm::AllocaInst* add_local(llvm::Type* type);
  llvm::AllocaInst* add_registers(size_t bytes);
  // A local that only loads and stores touch, and that promote_variables() turns into SSA form.
  llvm::AllocaInst* add_variable(llvm::Type* type);
  llvm::AllocaInst* add_variable(Value* first_value);
  Value* read(llvm::AllocaInst* local) { return CreateLoad(local->getAllocatedType(), local); }
  void adopt_variable(llvm::AllocaInst* local) { variables_.push_back(local); }
  void promote_variables();
  // Room for a run of vectors. Each use must end before the next one of the same index starts.
  Value* temporary(uint32_t index);

  using Code = llvm::function_ref<void()>;
  // The condition is expected to hold.
  void when(Value* condition, Code then, Code otherwise = nullptr);
  // The values of one or the other. The condition is all but sure to hold.
  Values either(Value* condition, llvm::function_ref<Values()> then,
                llvm::function_ref<Values()> otherwise);
  void repeat_while(llvm::function_ref<Value*()> body);  // The body gives the condition.
  void for_each_lane(Value* mask, llvm::function_ref<void(Value* lane)> body);

 private:
  llvm::Function& function_;
  std::vector<llvm::AllocaInst*> variables_;
  std::array<Value*, 8> temporaries_ = {};
  Value* zeroes_ = nullptr;
};

// Gives single lanes of a value inside a loop over lanes. Make it before the loop.
class LaneReader {
 public:
  LaneReader(Lanes& lanes, Value* value, uint32_t temporary);
  Value* operator[](Value* lane) const;

 private:
  Lanes& lanes_;
  Value* value_;
  Value* copy_ = nullptr;
};

}  // namespace scoria::compiler::codegen
