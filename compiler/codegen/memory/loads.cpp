// The shape of the offset picks the load: one scalar, a scalar or a vector for each row of lanes,
// a known pattern, or an address for each lane.
#include <llvm/Analysis/VectorUtils.h>

#include "compiler/codegen/memory/access.hpp"
#include "compiler/codegen/memory/unrolled.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::Space;

// Lanes that lie farther apart gain nothing from a pattern, and their distances could overflow.
constexpr int32_t kMaxPatternReach = 1 << 20;

class Load : Access {
 public:
  using Access::Access;

  Values emit() {
    if (shape_.is_uniform()) return load_scalars();
    const auto slowly = [&] { return load_in_loop(); };
    if (plan_.loads_rows()) {
      if (in_bounds_ == nullptr || count_ == 1) return load_rows_if_dense();
      return lanes_.either(
          stays_in_bounds(emitter_.mask), [&] { return load_rows_if_dense(); }, slowly);
    }
    if (!emitter_.may_unroll_accesses() || !is_unrollable(element_, count_)) return slowly();
    if (const std::optional<passes::Pattern> pattern = find_pattern()) {
      const auto by_pattern = [&] {
        return load_by_pattern(lanes_, element_, count_, lanes_.offset(base_, first_offset()),
                               *pattern);
      };
      return lanes_.either(follows(*pattern), by_pattern, slowly);
    }
    // Neighbouring fragments mostly look up the same cluster, light or material.
    if (emitter_.source.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT && !Lanes::is_vector(base_) &&
        Lanes::is_vector(addresses().offset)) {
      return lanes_.either(
          is_one_address(), [&] { return load_once(); }, [&] { return load_each_lane(); });
    }
    return load_each_lane();
  }

 private:
  Values load_each_lane() {
    const auto slowly = [&] { return load_in_loop(); };
    // Only a buffer's start is known to be safe for lanes that have no address.
    if (node_.operands[2]->is_constant(ir::kUnbounded) || Lanes::is_vector(base_)) {
      return lanes_.either(
          lanes_.all(within_bounds(emitter_.mask)),
          [&] { return gather_all(lanes_, element_, count_, addresses()); }, slowly);
    }
    if (in_bounds_ == nullptr) return gather_active();
    return lanes_.either(stays_in_bounds(emitter_.mask), [&] { return gather_active(); }, slowly);
  }

  Value* is_one_address() {
    Value* same = lanes_.CreateICmpEQ(addresses().offset, lanes_.splat(first_offset()));
    return lanes_.all(within_bounds(lanes_.from_predicate(same)));
  }

  Values load_once() {
    Value* first = lanes_.offset(base_, first_offset());
    Values results;
    for (uint32_t i = 0; i < count_; ++i) {
      Value* address = lanes_.offset(first, uint64_t{i} * element_bytes_);
      Value* all = lanes_.splat(lanes_.CreateAlignedLoad(element_, address, kUnaligned));
      results.push_back(lanes_.select(emitter_.mask, all, Lanes::zero(all->getType())));
    }
    return results;
  }

  Values load_in_loop() {
    if (in_bounds_ == nullptr || count_ == 1) {
      return gather(lanes_, element_, node_.used_results, addresses(),
                    within_bounds(emitter_.mask));
    }
    llvm::Type* vector = vector_of(kLanes);
    Value* copy = lanes_.temporary(kSpareTemporary);
    const auto result = [&](uint32_t index) {
      return lanes_.offset(copy, uint64_t{index} * kLanes * element_bytes_);
    };
    for (uint32_t i = 0; i < count_; ++i) {
      lanes_.CreateAlignedStore(Lanes::zero(vector), result(i), kUnaligned);
    }
    for_each_scalar(emitter_.mask, lanes_.zeroes(), [&](Value* lane, uint32_t i, Value* pointer) {
      Value* scalar = lanes_.CreateAlignedLoad(element_, pointer, kUnaligned);
      lanes_.CreateStore(scalar, lanes_.element(element_, result(i), lane));
    });
    Values results;
    for (uint32_t i = 0; i < count_; ++i) {
      results.push_back(lanes_.CreateAlignedLoad(vector, result(i), kUnaligned));
    }
    return results;
  }

  Values gather_active() {
    Value* start = lanes_.splat(lanes_.getInt32(-static_cast<uint32_t>(node_.immediate)));
    Value* offsets = lanes_.select(emitter_.mask, lanes_.splat(addresses().offset), start);
    Values results = gather_all(lanes_, element_, count_, {base_, offsets});
    for (Value*& result : results) {
      result = lanes_.select(emitter_.mask, result, Lanes::zero(result->getType()));
    }
    return results;
  }

  std::optional<passes::Pattern> find_pattern() const {
    const ir::Node* size = node_.operands[2];
    const bool may_overrun = plan_.is_padded || !size->is_constant();
    if (!may_overrun || Lanes::is_vector(base_) || !emitter_.shapes[size].is_uniform()) {
      return std::nullopt;
    }
    const std::optional<passes::Pattern> pattern = emitter_.patterns[node_.operands[1]];
    for (uint32_t lane = 0; pattern && lane < kLanes; ++lane) {
      if (std::abs(int64_t{pattern->from_first(lane)}) > kMaxPatternReach) return std::nullopt;
    }
    return pattern;
  }

  Value* first_offset() { return lanes_.CreateExtractElement(addresses().offset, uint64_t{0}); }

  // Whether every lane is active, lies where the pattern says, and may be read.
  Value* follows(const passes::Pattern& pattern) {
    std::array<uint32_t, kLanes> distances;
    int32_t least = 0;
    int32_t most = 0;
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      distances[lane] = pattern.from_first(lane);
      least = std::min(least, pattern.from_first(lane));
      most = std::max(most, pattern.from_first(lane));
    }
    Value* expected = lanes_.splat(first_offset());
    expected = lanes_.CreateAdd(
        expected, llvm::ConstantDataVector::get(lanes_.getContext(), llvm::ArrayRef(distances)));
    Value* matches = lanes_.from_predicate(lanes_.CreateICmpEQ(addresses().offset, expected));
    Value* all_match = lanes_.all(lanes_.both(emitter_.mask, matches));
    if (in_bounds_ == nullptr && plan_.is_padded) return all_match;
    const uint32_t span =
        most - least + count_ * element_bytes_ + (plan_.is_padded ? 0 : kPatternOverrunBytes);
    Value* size = emitter_.value(node_.operands[2]);
    return lanes_.CreateAnd(all_match, fits(first_offset(), least, span, size));
  }

  Values load_rows_if_dense() {
    Value* mask = within_bounds(emitter_.mask);
    const bool checks_rows = may_leave_unpadded_buffer(mask);
    if (shape_.exact && !checks_rows) return load_rows(mask);
    Value* is_dense = shape_.exact ? lanes_.getTrue() : has_shape(mask);
    if (checks_rows) is_dense = lanes_.both(is_dense, rows_lie_in_buffer());
    return lanes_.either(
        is_dense, [&] { return load_rows(mask); },
        [&] { return gather(lanes_, element_, node_.used_results, addresses(), mask); });
  }

  // A row also holds the elements of inactive lanes, and those between the lanes' own.
  bool may_leave_unpadded_buffer(Value* mask) const {
    return plan_.has_unpadded_rows && (!Lanes::is_full(mask) || plan_.lane_elements() != count_);
  }

  Value* rows_lie_in_buffer() {
    Value* size = emitter_.value(node_.operands[2]);
    Value* inside = lanes_.getTrue();
    for (uint32_t row = 0; row < shape_.rows(); ++row) {
      Value* start = emitter_.lane_value(node_.operands[1], row * shape_.row_lanes);
      inside = lanes_.both(inside, fits(start, 0, shape_.stride * shape_.row_lanes, size));
    }
    return inside;
  }

  Values load_scalars() {
    Value* first = row_address(0);
    Values results;
    for (uint32_t i = 0; i < count_; ++i) {
      const uint32_t further = i * element_bytes_;
      Value* address = lanes_.offset(first, further);
      if (in_bounds_ != nullptr) {
        Value* size = emitter_.value(node_.operands[2]);
        Value* is_inside =
            fits(addresses().offset, static_cast<int32_t>(further), element_bytes_, size);
        address = lanes_.CreateSelect(is_inside, address, lanes_.zeroes());
      }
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
};

}  // namespace

Values emit_load(Emitter& emitter, const ir::Node& load) { return Load(emitter, load).emit(); }

}  // namespace scoria::compiler::codegen
