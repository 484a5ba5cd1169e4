// The shape of the offset picks the store: one scalar, a vector for each row of lanes, or an
// address for each lane.
#include "compiler/codegen/memory/access.hpp"
#include "compiler/codegen/memory/unrolled.hpp"

namespace scoria::compiler::codegen {
namespace {

class Store : Access {
 public:
  using Access::Access;

  void emit(const Values& values) {
    Value* mask = emitter_.effect_mask();
    if (in_bounds_ != nullptr && count_ > 1) {
      return lanes_.when(
          stays_in_bounds(mask), [&] { store(values, mask); },
          [&] { store_what_fits(values, mask); });
    }
    mask = within_bounds(mask);
    Value* exists = buffer_exists();
    if (exists == nullptr) return store(values, mask);
    if (Lanes::is_vector(exists)) return store(values, lanes_.both(mask, exists));
    lanes_.when(exists, [&] { store(values, mask); });
  }

 private:
  void store(const Values& values, Value* mask) {
    if (shape_.is_uniform()) return store_last_lane(values, mask);
    // Before AVX-512 a masked store is slow on AMD's CPUs, so the rows must be whole.
    const bool can_mask = lanes_.tier == Tier::kAvx512 || can_blend();
    const auto in_loop = [&] { scatter(lanes_, values, addresses(), mask); };
    if (!plan_.has_dense_rows || (!can_mask && plan_.lane_elements() != count_)) {
      if (!emitter_.may_unroll_accesses() || !is_unrollable(element_, count_)) return in_loop();
      return lanes_.when(
          lanes_.all(mask), [&] { scatter_all(lanes_, values, addresses()); }, in_loop);
    }
    Value* is_dense = shape_.exact ? lanes_.getTrue() : has_shape(mask);
    if (!can_mask) is_dense = lanes_.both(is_dense, lanes_.all(mask));
    lanes_.when(
        is_dense, [&] { store_rows(values, can_mask ? mask : lanes_.full_mask()); }, in_loop);
  }

  void store_what_fits(const Values& values, Value* mask) {
    llvm::SmallVector<LaneReader, ir::kMaxRunLength> readers;
    for (Value* value : values) {
      readers.emplace_back(lanes_, value, AddressReader::kTemporaries + readers.size());
    }
    for_each_scalar(mask, lanes_.temporary(kSpareTemporary),
                    [&](Value* lane, uint32_t index, Value* pointer) {
                      lanes_.CreateAlignedStore(readers[index][lane], pointer, kUnaligned);
                    });
  }

  // Only one thread uses a workgroup's memory, so it may write back what it has read.
  bool can_blend() const {
    return node_.space == ir::Space::kShared && shape_.rows() == 1 && in_bounds_ == nullptr;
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

void emit_store(Emitter& emitter, const ir::Node& store) {
  Values values;
  for (const ir::Node* value : store.operands.subspan(3)) values.push_back(emitter.value(value));
  Store(emitter, store).emit(values);
}

}  // namespace scoria::compiler::codegen
