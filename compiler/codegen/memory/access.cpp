#include "compiler/codegen/memory/access.hpp"

namespace scoria::compiler::codegen {

Access::Access(Emitter& emitter, const ir::Node& node)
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
  if (!plan_.is_checked) return;
  Value* offset = emitter_.value(node_.operands[1]);
  Value* size = emitter_.value(node_.operands[2]);
  if (!shape_.is_uniform()) offset = lanes_.splat(offset);
  in_bounds_ = lanes_.from_predicate(fits(offset, 0, count_ * element_bytes_, size));
}

Value* Access::fits(Value* offset, int32_t further, uint32_t bytes, Value* size) {
  Value* limit = lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, size,
                                              Lanes::number_like(size, bytes - 1));
  const auto constant = static_cast<uint32_t>(node_.immediate + further);
  offset = lanes_.CreateAdd(offset, Lanes::number_like(offset, constant));
  return lanes_.CreateICmpULT(offset, Lanes::is_vector(offset) ? lanes_.splat(limit) : limit);
}

Value* Access::within_bounds(Value* mask) {
  return in_bounds_ == nullptr ? mask : lanes_.both(mask, lanes_.splat(in_bounds_));
}

Value* Access::stays_in_bounds(Value* mask) {
  Value* outside = lanes_.CreateNot(lanes_.splat(in_bounds_));
  return lanes_.CreateNot(lanes_.any(lanes_.both(mask, outside)));
}

void Access::for_each_scalar(Value* mask, Value* stand_in, ScalarVisitor visit) {
  const AddressReader address(lanes_, addresses());
  const LaneReader sizes(lanes_, emitter_.value(node_.operands[2]), kSizesTemporary);
  lanes_.for_each_lane(mask, [&](Value* lane) {
    Value* first = address[lane];
    Value* offset = address.offset(lane);
    Value* size = sizes[lane];
    for (uint32_t i = 0; i < count_; ++i) {
      const uint32_t further = i * element_bytes_;
      Value* is_inside = fits(offset, static_cast<int32_t>(further), element_bytes_, size);
      visit(lane, i, lanes_.CreateSelect(is_inside, lanes_.offset(first, further), stand_in));
    }
  });
}

Value* Access::buffer_exists() {
  if (!plan_.may_be_null) return nullptr;
  return lanes_.from_predicate(lanes_.CreateIsNotNull(emitter_.value(node_.operands[2])));
}

Value* Access::row_address(uint32_t row) {
  return lanes_.offset(base_, emitter_.lane_value(node_.operands[1], row * shape_.row_lanes));
}

Value* Access::has_shape(Value* mask) {
  llvm::SmallVector<int, kLanes> starts;
  for (uint32_t lane = 0; lane < kLanes; ++lane) starts.push_back(lane - lane % shape_.row_lanes);
  Value* offsets = addresses().offset;
  Value* expected = lanes_.CreateShuffleVector(offsets, starts);
  expected = lanes_.CreateAdd(expected, lanes_.ramp(shape_.stride, shape_.row_lanes));
  Value* differs = lanes_.from_predicate(lanes_.CreateICmpNE(offsets, expected));
  return lanes_.CreateNot(lanes_.any(lanes_.both(mask, differs)));
}

}  // namespace scoria::compiler::codegen
