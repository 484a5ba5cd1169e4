#include "compiler/codegen/lanes.hpp"

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include "common/limits.hpp"

namespace scoria::compiler::codegen {

Lanes::Lanes(llvm::Function& function, Tier tier)
    : IRBuilder(function.getContext()), tier(tier), function_(function) {
  SetInsertPoint(add_block());
}

llvm::Type* Lanes::scalar_type(ir::Type type) {
  if (!is_float(type)) return getIntNTy(bit_width(type));
  return type == ir::Type::kF32 ? getFloatTy() : getDoubleTy();
}

llvm::Type* Lanes::vector_type(ir::Type type) {
  if (type == ir::Type::kBool && tier != Tier::kAvx512) type = ir::Type::kI32;
  return llvm::FixedVectorType::get(scalar_type(type), kLanes);
}

llvm::Type* Lanes::type_like(const Value* model, ir::Type type) {
  return is_vector(model) ? vector_type(type) : scalar_type(type);
}

bool Lanes::is_in_entry(const Value* value) {
  const auto* instruction = llvm::dyn_cast<llvm::Instruction>(value);
  return instruction == nullptr || instruction->getParent()->isEntryBlock();
}

Value* Lanes::splat(Value* value) {
  if (is_vector(value)) return value;
  if (value->getType() != getInt1Ty()) return CreateVectorSplat(kLanes, value);
  if (tier != Tier::kAvx512) return CreateVectorSplat(kLanes, CreateSExt(value, getInt32Ty()));
  if (llvm::isa<llvm::Constant>(value)) return CreateVectorSplat(kLanes, value);
  return CreateBitCast(CreateSExt(value, getInt16Ty()), vector_type(ir::Type::kBool));
}

Value* Lanes::ramp(int32_t stride, uint32_t row_lanes) {
  uint32_t values[kLanes];
  for (uint32_t lane = 0; lane < kLanes; ++lane) values[lane] = lane % row_lanes * stride;
  return llvm::ConstantDataVector::get(getContext(), values);
}

Value* Lanes::concatenate(llvm::ArrayRef<Value*> parts) {
  return parts.size() == 1 ? parts[0] : llvm::concatenateVectors(*this, parts);
}

Value* Lanes::permute(Value* table, Value* index) {
  Value* words = CreateBitCast(table, index->getType());
  if (tier == Tier::kAvx512) {
    words = CreateIntrinsic(llvm::Intrinsic::x86_avx512_permvar_si_512, {}, {words, index});
    return CreateBitCast(words, table->getType());
  }
  const auto half = [&](Value* vector, uint32_t which) {
    return CreateShuffleVector(vector,
                               llvm::createSequentialMask(which * kLanes / 2, kLanes / 2, 0));
  };
  const auto from_half = [&](uint32_t source) {
    Values parts;
    for (uint32_t part = 0; part < 2; ++part) {
      parts.push_back(CreateIntrinsic(llvm::Intrinsic::x86_avx2_permd, {},
                                      {half(words, source), half(index, part)}));
    }
    return concatenate(parts);
  };
  Value* low = from_half(0);
  Value* high = from_half(1);
  return CreateBitCast(select(CreateShl(index, 28), high, low), table->getType());
}

Value* Lanes::to_predicate(Value* boolean) {
  return boolean->getType()->isIntOrIntVectorTy(1) ? boolean : CreateIsNeg(boolean);
}

Value* Lanes::from_predicate(Value* predicate) {
  return CreateSExt(predicate, type_like(predicate, ir::Type::kBool));
}

Value* Lanes::to_bits(Value* mask) {
  if (is_full(mask)) return getInt32(kAllLanes);
  return CreateZExt(CreateBitCast(to_predicate(mask), getInt16Ty()), getInt32Ty());
}

Value* Lanes::from_bits(Value* bits) {
  if (tier == Tier::kAvx512) {
    return CreateBitCast(CreateTrunc(bits, getInt16Ty()), vector_type(ir::Type::kBool));
  }
  Value* own_bit = CreateShl(splat(getInt32(1)), ramp(1));
  return from_predicate(CreateICmpEQ(CreateAnd(splat(bits), own_bit), own_bit));
}

Value* Lanes::any(Value* mask) {
  if (tier == Tier::kAvx512 || is_full(mask)) return CreateIsNotNull(to_bits(mask));
  constexpr uint32_t kHalf = kLanes / 2;
  Value* halves = CreateOr(CreateShuffleVector(mask, llvm::createSequentialMask(0, kHalf, 0)),
                           CreateShuffleVector(mask, llvm::createSequentialMask(kHalf, kHalf, 0)));
  return CreateIsNotNull(CreateBitCast(CreateIsNeg(halves), getInt8Ty()));
}

Value* Lanes::all(Value* mask) {
  return is_full(mask) ? getTrue() : CreateNot(any(CreateNot(mask)));
}

Value* Lanes::both(Value* mask, Value* other) {
  return is_full(mask) ? other : is_full(other) ? mask : CreateAnd(mask, other);
}

Value* Lanes::select(Value* boolean, Value* if_true, Value* if_false) {
  return is_full(boolean) ? if_true : CreateSelect(to_predicate(boolean), if_true, if_false);
}

bool Lanes::is_full(const Value* mask) {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(mask);
  return constant != nullptr && constant->isAllOnesValue();
}

Value* Lanes::offset(Value* pointer, uint64_t bytes) {
  return bytes == 0 ? pointer : offset(pointer, getInt64(bytes));
}

Value* Lanes::element(llvm::Type* type, Value* array, Value* index) {
  return CreateGEP(type, array, CreateZExt(index, getInt64Ty()));
}

Value* Lanes::load_invariant(llvm::Type* type, Value* pointer) {
  llvm::LoadInst* load = CreateLoad(type, pointer);
  load->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(getContext(), {}));
  return load;
}

Value* Lanes::constant_data(llvm::Constant* data) {
  auto* global = new llvm::GlobalVariable(*function_.getParent(), data->getType(), true,
                                          llvm::GlobalValue::PrivateLinkage, data);
  global->setAlignment(llvm::Align(sizeof(uint64_t)));
  return global;
}

Value* Lanes::zeroes() {
  if (zeroes_ == nullptr) {
    llvm::Type* bytes = llvm::ArrayType::get(getInt8Ty(), kMemoryPaddingBytes);
    zeroes_ = constant_data(llvm::Constant::getNullValue(bytes));
  }
  return zeroes_;
}

void Lanes::call(Value* function, llvm::ArrayRef<Value*> arguments) {
  llvm::SmallVector<llvm::Type*, 5> types;
  for (const Value* argument : arguments) types.push_back(argument->getType());
  CreateCall(llvm::FunctionType::get(getVoidTy(), types, false), function, arguments);
}

llvm::BasicBlock* Lanes::add_block() {
  return llvm::BasicBlock::Create(getContext(), "", &function_);
}

llvm::AllocaInst* Lanes::add_local(llvm::Type* type) {
  const InsertPointGuard guard(*this);
  SetInsertPoint(&entry_block(), entry_block().begin());
  return CreateAlloca(type);
}

llvm::AllocaInst* Lanes::add_registers(size_t bytes) {
  return add_local(llvm::ArrayType::get(vector_type(ir::Type::kI32), bytes / sizeof(Register)));
}

llvm::AllocaInst* Lanes::add_variable(llvm::Type* type) {
  return variables_.emplace_back(add_local(type));
}

llvm::AllocaInst* Lanes::add_variable(Value* first_value) {
  llvm::AllocaInst* variable = add_variable(first_value->getType());
  CreateStore(first_value, variable);
  return variable;
}

void Lanes::promote_variables() {
  if (variables_.empty()) return;
  llvm::DominatorTree dominators(function_);
  llvm::PromoteMemToReg(variables_, dominators);
  variables_.clear();
}

Value* Lanes::temporary(uint32_t index) {
  Value*& local = temporaries_.at(index);
  if (local == nullptr) local = add_registers(2 * ir::kMaxRunLength * sizeof(Register));
  return local;
}

void Lanes::when(Value* condition, Code then, Code otherwise) {
  if (is_full(condition)) return then();
  llvm::BasicBlock* arms[] = {add_block(), add_block()};
  llvm::BasicBlock* after = otherwise ? add_block() : arms[1];
  CreateCondBr(condition, arms[0], arms[1],
               llvm::MDBuilder(getContext()).createBranchWeights(15, 1));
  SetInsertPoint(arms[0]);
  then();
  CreateBr(after);
  if (otherwise) {
    SetInsertPoint(arms[1]);
    otherwise();
    CreateBr(after);
  }
  SetInsertPoint(after);
}

Values Lanes::either(Value* condition, llvm::function_ref<Values()> then,
                     llvm::function_ref<Values()> otherwise) {
  if (is_full(condition)) return then();
  llvm::BasicBlock* arms[] = {add_block(), add_block()};
  llvm::BasicBlock* after = add_block();
  CreateCondBr(condition, arms[0], arms[1],
               llvm::MDBuilder(getContext()).createLikelyBranchWeights());
  Values given[2];
  for (int i = 0; i < 2; ++i) {
    SetInsertPoint(arms[i]);
    given[i] = i == 0 ? then() : otherwise();
    arms[i] = GetInsertBlock();
    CreateBr(after);
  }
  SetInsertPoint(after);
  Values results;
  for (size_t k = 0; k < given[0].size(); ++k) {
    llvm::PHINode* phi = CreatePHI(given[0][k]->getType(), 2);
    for (int i = 0; i < 2; ++i) phi->addIncoming(given[i][k], arms[i]);
    results.push_back(phi);
  }
  return results;
}

void Lanes::repeat_while(llvm::function_ref<Value*()> body) {
  llvm::BasicBlock* loop = add_block();
  CreateBr(loop);
  SetInsertPoint(loop);
  Value* again = body();
  llvm::BasicBlock* after = add_block();
  CreateCondBr(again, loop, after);
  SetInsertPoint(after);
}

void Lanes::for_each_lane(Value* mask, llvm::function_ref<void(Value* lane)> body) {
  Value* bits = to_bits(mask);
  when(CreateIsNotNull(bits), [&] {
    llvm::AllocaInst* pending = add_variable(bits);
    repeat_while([&] {
      Value* left = read(pending);
      body(CreateBinaryIntrinsic(llvm::Intrinsic::cttz, left, getTrue()));
      left = CreateAnd(left, CreateSub(left, getInt32(1)));
      CreateStore(left, pending);
      return CreateIsNotNull(left);
    });
  });
}

LaneReader::LaneReader(Lanes& lanes, Value* value, uint32_t temporary)
    : lanes_(lanes), value_(value) {
  if (!Lanes::is_vector(value)) return;
  copy_ = lanes.temporary(temporary);
  lanes.CreateAlignedStore(value, copy_, kUnaligned);
}

Value* LaneReader::operator[](Value* lane) const {
  if (copy_ == nullptr) return value_;
  llvm::Type* type = value_->getType()->getScalarType();
  return lanes_.CreateLoad(type, lanes_.element(type, copy_, lane));
}

}  // namespace scoria::compiler::codegen
