// Atomics run lane by lane, in order. Those on workgroup memory need no lock, as one thread has it.
#include <llvm/Analysis/VectorUtils.h>

#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "compiler/codegen/memory/access.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::AtomicOp;

llvm::AtomicRMWInst::BinOp llvm_operation(AtomicOp op) {
  using Operation = llvm::AtomicRMWInst;
  switch (op) {
    case AtomicOp::kAdd: return Operation::Add;
    case AtomicOp::kAnd: return Operation::And;
    case AtomicOp::kOr: return Operation::Or;
    case AtomicOp::kXor: return Operation::Xor;
    case AtomicOp::kSMin: return Operation::Min;
    case AtomicOp::kSMax: return Operation::Max;
    case AtomicOp::kUMin: return Operation::UMin;
    case AtomicOp::kUMax: return Operation::UMax;
    case AtomicOp::kFAdd: return Operation::FAdd;
    case AtomicOp::kFMin: return Operation::FMin;
    case AtomicOp::kFMax: return Operation::FMax;
    default: return Operation::Xchg;
  }
}

class AtomicAccess : Access {
 public:
  using Access::Access;

  Value* run() {
    Value* value = emitter_.value(node_.operands[3]);
    Value* mask =
        within_bounds(node_.atomic == AtomicOp::kLoad ? emitter_.mask : emitter_.effect_mask());
    if (Value* exists = buffer_exists()) mask = lanes_.both(mask, lanes_.splat(exists));
    if (shape_.is_uniform() && node_.atomic == AtomicOp::kAdd) return add_at_once(value, mask);
    const bool keeps_results = node_.used_results != 0;
    if (!keeps_results && node_.atomic == AtomicOp::kAdd && Lanes::is_vector(value)) {
      mask = lanes_.both(mask, lanes_.from_predicate(lanes_.CreateIsNotNull(value)));
    }
    const AddressReader address(lanes_, addresses());
    const LaneReader values(lanes_, value, AddressReader::kTemporaries);
    const LaneReader comparators(lanes_, emitter_.value(node_.operands[4]),
                                 AddressReader::kTemporaries + 1);
    Value* results = lanes_.temporary(AddressReader::kTemporaries + 2);

    if (keeps_results)
      lanes_.CreateAlignedStore(Lanes::zero(vector_of(kLanes)), results, kUnaligned);
    lanes_.for_each_lane(mask, [&](Value* lane) {
      Value* operands[] = {address[lane], values[lane], comparators[lane]};
      Value* old = update(operands[0], operands[1], operands[2]);
      if (keeps_results) lanes_.CreateStore(old, lanes_.element(element_, results, lane));
    });
    return lanes_.CreateAlignedLoad(vector_of(kLanes), results, kUnaligned);
  }

 private:
  // One addition serves all lanes, and a prefix sum gives each what it would have seen.
  Value* add_at_once(Value* value, Value* mask) {
    Value* zero = Lanes::zero(vector_of(kLanes));
    Value* own = lanes_.select(mask, lanes_.splat(value), zero);
    Value* sums = own;
    for (uint32_t step = 1; step < kLanes; step *= 2) {
      const auto shifted = llvm::createSequentialMask(kLanes - step, kLanes, 0);
      sums = lanes_.CreateAdd(sums, lanes_.CreateShuffleVector(zero, sums, shifted));
    }
    llvm::AllocaInst* old = lanes_.add_variable(Lanes::zero(element_));
    lanes_.when(lanes_.any(mask), [&] {
      Value* pointer = row_address(0);
      lanes_.CreateStore(update(pointer, lanes_.CreateExtractElement(sums, kLanes - 1), nullptr),
                         old);
    });
    Value* before = lanes_.CreateSub(sums, own);
    return lanes_.CreateAdd(lanes_.splat(lanes_.read(old)), before);
  }

  Value* combine(Value* old, Value* value, Value* comparator) {
    const auto call = [&](llvm::Intrinsic::ID id) {
      return lanes_.CreateBinaryIntrinsic(id, old, value);
    };
    switch (node_.atomic) {
      case AtomicOp::kLoad: return old;
      case AtomicOp::kCompareExchange:
        return lanes_.CreateSelect(lanes_.CreateICmpEQ(old, comparator), value, old);
      case AtomicOp::kAdd: return lanes_.CreateAdd(old, value);
      case AtomicOp::kAnd: return lanes_.CreateAnd(old, value);
      case AtomicOp::kOr: return lanes_.CreateOr(old, value);
      case AtomicOp::kXor: return lanes_.CreateXor(old, value);
      case AtomicOp::kSMin: return call(llvm::Intrinsic::smin);
      case AtomicOp::kSMax: return call(llvm::Intrinsic::smax);
      case AtomicOp::kUMin: return call(llvm::Intrinsic::umin);
      case AtomicOp::kUMax: return call(llvm::Intrinsic::umax);
      case AtomicOp::kFAdd: return lanes_.CreateFAdd(old, value);
      case AtomicOp::kFMin: return call(llvm::Intrinsic::minnum);
      case AtomicOp::kFMax: return call(llvm::Intrinsic::maxnum);
      default: return value;
    }
  }

  void defer_addition(Value* pointer, Value* value) {
    Value* table = emitter_.arguments.batch_pointer(offsetof(ComputeBatch, additions));
    Value* word_index = lanes_.CreateLShr(lanes_.CreatePtrToInt(pointer, element_), 2);
    Value* entry = lanes_.CreateAnd(word_index, DeferredAdditions::kEntries - 1);
    Value* address = lanes_.element(
        lanes_.getPtrTy(), lanes_.offset(table, offsetof(DeferredAdditions, addresses)), entry);
    Value* sum =
        lanes_.element(element_, lanes_.offset(table, offsetof(DeferredAdditions, sums)), entry);
    Value* held = lanes_.CreateLoad(lanes_.getPtrTy(), address);
    Value* so_far = lanes_.CreateLoad(element_, sum);
    lanes_.when(
        lanes_.CreateICmpEQ(held, pointer),
        [&] { lanes_.CreateStore(lanes_.CreateAdd(so_far, value), sum); },
        [&] {
          lanes_.when(lanes_.CreateIsNotNull(so_far), [&] {
            lanes_.CreateAtomicRMW(llvm::AtomicRMWInst::Add, held, so_far, {},
                                   llvm::AtomicOrdering::Monotonic);
          });
          lanes_.CreateStore(pointer, address);
          lanes_.CreateStore(value, sum);
        });
  }

  // Gives the old value, if it is used.
  Value* update(Value* pointer, Value* value, Value* comparator) {
    constexpr auto kOrder = llvm::AtomicOrdering::SequentiallyConsistent;
    if (node_.space == ir::Space::kShared) {
      Value* old = lanes_.CreateLoad(element_, pointer);
      lanes_.CreateStore(combine(old, value, comparator), pointer);
      return old;
    }
    if (node_.space == ir::Space::kStorageBuffer && emitter_.source.stage.info.defers_additions) {
      lanes_.when(
          emitter_.arguments.additions_are_unseen(), [&] { defer_addition(pointer, value); },
          [&] { lanes_.CreateAtomicRMW(llvm::AtomicRMWInst::Add, pointer, value, {}, kOrder); });
      return Lanes::zero(element_);
    }
    if (node_.atomic == AtomicOp::kLoad) {
      llvm::LoadInst* old = lanes_.CreateLoad(element_, pointer);
      old->setAtomic(kOrder);
      return old;
    }
    if (node_.atomic == AtomicOp::kCompareExchange) {
      return lanes_.CreateExtractValue(
          lanes_.CreateAtomicCmpXchg(pointer, comparator, value, {}, kOrder, kOrder), 0);
    }
    return lanes_.CreateAtomicRMW(llvm_operation(node_.atomic), pointer, value, {}, kOrder);
  }
};

}  // namespace

Value* emit_atomic(Emitter& emitter, const ir::Node& atomic) {
  return AtomicAccess(emitter, atomic).run();
}

}  // namespace scoria::compiler::codegen
