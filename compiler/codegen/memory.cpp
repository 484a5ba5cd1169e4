// The shape of the offset picks the access: one scalar, a scalar or a vector for each row of lanes,
// or an address for each lane.
#include "compiler/codegen/memory.hpp"

#include <llvm/Analysis/VectorUtils.h>

namespace scoria::compiler::codegen {

using ir::Node;
using ir::Space;

Access::Access(Emitter& emitter, const Node& node)
    : emitter_(emitter),
      lanes_(emitter.lanes),
      node_(node),
      plan_(node, emitter.source.stage, emitter.shapes),
      element_(lanes_.scalar_type(plan_.type)),
      element_bytes_(byte_width(plan_.type)),
      count_(plan_.count),
      shape_(plan_.shape) {
  Value* address = emitter.value(node.operands[0]);
  llvm::Type* pointers = address->getType()->getWithNewType(lanes_.getPtrTy());
  base_ = lanes_.offset(lanes_.CreateIntToPtr(address, pointers), node.immediate);
  if (plan_.is_checked) in_bounds_ = check_bounds();
}

Value* Access::check_bounds() {
  Value* size = emitter_.value(node_.operands[2]);
  Value* tail = Lanes::number_like(size, count_ * element_bytes_ - 1);
  Value* limit = lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, size, tail);
  Value* offset = emitter_.value(node_.operands[1]);
  offset = lanes_.CreateAdd(offset, Lanes::number_like(offset, node_.immediate));
  if (!shape_.is_uniform()) {
    offset = lanes_.splat(offset);
    limit = lanes_.splat(limit);
  }
  return lanes_.from_predicate(lanes_.CreateICmpULT(offset, limit));
}

Value* Access::within_bounds(Value* mask) {
  return in_bounds_ == nullptr ? mask : lanes_.both(mask, lanes_.splat(in_bounds_));
}

Value* Access::buffer_exists() {
  if (!plan_.may_be_null) return nullptr;
  return lanes_.from_predicate(lanes_.CreateIsNotNull(emitter_.value(node_.operands[2])));
}

Value* Access::row_address(uint32_t row) {
  return lanes_.offset(base_, emitter_.lane_value(node_.operands[1], row * shape_.row_lanes));
}

namespace {

class PlainAccess : Access {
 public:
  using Access::Access;

  Values load() {
    if (shape_.is_uniform()) return load_scalars();
    Value* mask = within_bounds(emitter_.mask);
    const auto gathered = [&] {
      return gather(lanes_, element_, node_.used_results, addresses(), mask);
    };
    if (!plan_.loads_rows()) return gathered();
    const bool checks_rows = may_leave_unpadded_buffer(mask);
    if (shape_.exact && !checks_rows) return load_rows(mask);
    Value* fits = shape_.exact ? lanes_.getTrue() : has_shape(mask);
    if (checks_rows) fits = lanes_.both(fits, rows_lie_in_buffer());
    return lanes_.either(fits, [&] { return load_rows(mask); }, gathered);
  }

  void store(const Values& values) {
    Value* mask = within_bounds(emitter_.effect_mask());
    Value* exists = buffer_exists();
    if (exists == nullptr) return store(values, mask);
    if (Lanes::is_vector(exists)) return store(values, lanes_.both(mask, exists));
    lanes_.when(exists, [&] { store(values, mask); });
  }

 private:
  void store(const Values& values, Value* mask) {
    const auto scattered = [&] { scatter(lanes_, values, addresses(), mask); };
    if (shape_.is_uniform()) return store_last_lane(values, mask);
    if (!plan_.has_dense_rows) return scattered();

    // Before AVX-512 a masked store is slow on AMD's CPUs, so the rows must be whole.
    const bool can_mask = lanes_.tier == Tier::kAvx512 || can_blend();
    if (!can_mask && plan_.lane_elements() != count_) return scattered();
    Value* fits = shape_.exact ? lanes_.getTrue() : has_shape(mask);
    if (!can_mask) {
      fits =
          lanes_.both(fits, lanes_.CreateICmpEQ(lanes_.to_bits(mask), lanes_.getInt32(kAllLanes)));
    }
    lanes_.when(fits, [&] { store_rows(values, can_mask ? mask : lanes_.full_mask()); }, scattered);
  }

  // A row also holds the elements of inactive lanes, and those between the lanes' own.
  bool may_leave_unpadded_buffer(Value* mask) const {
    return plan_.has_unpadded_rows && (!Lanes::is_full(mask) || plan_.lane_elements() != count_);
  }

  Value* rows_lie_in_buffer() {
    Value* limit =
        lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, emitter_.value(node_.operands[2]),
                                     lanes_.getInt32(shape_.stride * shape_.row_lanes - 1));
    Value* inside = lanes_.getTrue();
    for (uint32_t row = 0; row < shape_.rows(); ++row) {
      Value* start =
          lanes_.CreateAdd(emitter_.lane_value(node_.operands[1], row * shape_.row_lanes),
                           lanes_.getInt32(node_.immediate));
      inside = lanes_.both(inside, lanes_.CreateICmpULT(start, limit));
    }
    return inside;
  }

  // Only one thread uses a workgroup's memory, so it may write back what it has read.
  bool can_blend() const {
    return node_.space == Space::kShared && shape_.rows() == 1 && in_bounds_ == nullptr;
  }

  Value* has_shape(Value* mask) {
    llvm::SmallVector<int, kLanes> starts;
    for (uint32_t lane = 0; lane < kLanes; ++lane) starts.push_back(lane - lane % shape_.row_lanes);
    Value* offsets = addresses().offset;
    Value* expected = lanes_.CreateShuffleVector(offsets, starts);
    expected = lanes_.CreateAdd(expected, lanes_.ramp(shape_.stride, shape_.row_lanes));
    Value* differs = lanes_.from_predicate(lanes_.CreateICmpNE(offsets, expected));
    return lanes_.CreateNot(lanes_.any(lanes_.both(mask, differs)));
  }

  Values load_scalars() {
    Value* pointer = row_address(0);
    if (in_bounds_ != nullptr) pointer = lanes_.CreateSelect(in_bounds_, pointer, lanes_.zeroes());
    Values results;
    for (uint32_t i = 0; i < count_; ++i) {
      Value* address = lanes_.offset(pointer, i * element_bytes_);
      results.push_back(node_.space == Space::kInvariant
                            ? lanes_.load_invariant(element_, address)
                            : lanes_.CreateAlignedLoad(element_, address, kUnaligned));
    }
    return results;
  }

  // A row without an active lane may have any address, and reads zeroes instead.
  Values row_pointers(Value* mask) {
    const bool may_be_empty = !Lanes::is_full(mask) && (shape_.rows() > 1 || in_bounds_ != nullptr);
    Value* bits = may_be_empty ? lanes_.to_bits(mask) : nullptr;
    Values pointers;
    for (uint32_t row = 0; row < shape_.rows(); ++row) {
      Value* pointer = row_address(row);
      if (may_be_empty) {
        const uint32_t row_bits = ((1U << shape_.row_lanes) - 1) << row * shape_.row_lanes;
        Value* is_used = lanes_.CreateIsNotNull(lanes_.CreateAnd(bits, row_bits));
        pointer = lanes_.CreateSelect(is_used, pointer, lanes_.zeroes());
      }
      pointers.push_back(pointer);
    }
    return pointers;
  }

  Values load_rows(Value* mask) {
    const Values pointers = row_pointers(mask);
    const auto load_each = [&](llvm::Type* type, uint32_t offset) {
      Values rows;
      for (Value* pointer : pointers) {
        Value* row = lanes_.CreateAlignedLoad(type, lanes_.offset(pointer, offset), kUnaligned);
        rows.push_back(shape_.stride == 0 ? lanes_.CreateVectorSplat(shape_.row_lanes, row) : row);
      }
      return lanes_.concatenate(rows);
    };
    Values results;
    const uint32_t step = plan_.lane_elements();
    Value* all = step == 0 ? nullptr : load_each(vector_of(shape_.row_lanes * step), 0);
    for (uint32_t i = 0; i < count_; ++i) {
      Value* result = step == 0 ? load_each(element_, i * element_bytes_) : all;
      if (step > 1)
        result = lanes_.CreateShuffleVector(all, llvm::createStrideMask(i, step, kLanes));
      if (in_bounds_ != nullptr)
        result = lanes_.select(in_bounds_, result, Lanes::zero(result->getType()));
      results.push_back(result);
    }
    return results;
  }

  void store_rows(const Values& values, Value* mask) {
    const uint32_t step = plan_.lane_elements();
    Values vectors;
    for (Value* value : values) vectors.push_back(lanes_.splat(value));
    Value* all = lanes_.concatenate(vectors);
    Value* predicate = lanes_.to_predicate(mask);
    Value* none = Lanes::zero(predicate->getType());
    for (uint32_t row = 0; row < shape_.rows(); ++row) {
      llvm::SmallVector<int, kLanes * ir::kMaxRunLength> sources;
      llvm::SmallVector<int, kLanes * ir::kMaxRunLength> owners;
      for (uint32_t i = 0; i < shape_.row_lanes * step; ++i) {
        const uint32_t lane = row * shape_.row_lanes + i / step;
        sources.push_back(std::min(i % step, count_ - 1) * kLanes + lane);
        owners.push_back(i % step < count_ ? lane : kLanes);
      }
      Value* data = lanes_.CreateShuffleVector(all, sources);
      store_row(data, row_address(row), lanes_.CreateShuffleVector(predicate, none, owners));
    }
  }

  void store_row(Value* data, Value* pointer, Value* predicate) {
    if (!Lanes::is_full(predicate)) {
      if (!can_blend()) return void(lanes_.CreateMaskedStore(data, pointer, kUnaligned, predicate));
      data = lanes_.CreateSelect(predicate, data,
                                 lanes_.CreateAlignedLoad(data->getType(), pointer, kUnaligned));
    }
    lanes_.CreateAlignedStore(data, pointer, kUnaligned);
  }

  void store_last_lane(const Values& values, Value* mask) {
    const bool may_be_empty = emitter_.covered != nullptr || in_bounds_ != nullptr;
    lanes_.when(may_be_empty ? lanes_.any(mask) : lanes_.getTrue(), [&] {
      Value* pointer = row_address(0);
      Value* leading = lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, lanes_.to_bits(mask),
                                                    lanes_.getTrue());
      Value* lane = lanes_.CreateXor(leading, 31);
      for (uint32_t i = 0; i < count_; ++i) {
        Value* value = values[i];
        if (Lanes::is_vector(value)) value = lanes_.CreateExtractElement(value, lane);
        lanes_.CreateAlignedStore(value, lanes_.offset(pointer, i * element_bytes_), kUnaligned);
      }
    });
  }
};

}  // namespace

Values emit_load(Emitter& emitter, const Node& load) { return PlainAccess(emitter, load).load(); }

void emit_store(Emitter& emitter, const Node& store) {
  Values values;
  for (const Node* value : store.operands.subspan(3)) values.push_back(emitter.value(value));
  PlainAccess(emitter, store).store(values);
}

}  // namespace scoria::compiler::codegen
