#include "compiler/codegen/arguments.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"

namespace scoria::compiler::codegen {

using ir::Op;

Value* Arguments::load_pointer(Value* base, size_t offset) {
  const Lanes::InEntry in_entry(lanes_);
  return lanes_.load_invariant(lanes_.getPtrTy(), lanes_.offset(base, offset));
}

Value* Arguments::interrupt() {
  return load_pointer(resources_, offsetof(StageResources, interrupt));
}

Value* Arguments::descriptor_array(uint64_t binding) {
  return lanes_.offset(load_pointer(resources_, offsetof(StageResources, bindings)),
                       stage_.index_of_binding(binding) * sizeof(DescriptorArray));
}

Value* Arguments::address(const ir::Node& leaf) {
  switch (leaf.op) {
    case Op::kBatch: return batch_;
    case Op::kSharedMemory: return batch_pointer(offsetof(ComputeBatch, shared));
    case Op::kPushConstants:
      return load_pointer(resources_, offsetof(StageResources, push_constants));
    default:
      return load_pointer(descriptor_array(leaf.immediate), offsetof(DescriptorArray, first));
  }
}

Value* Arguments::leaf(const ir::Node& node) {
  const Lanes::InEntry in_entry(lanes_);
  llvm::Type* type = lanes_.scalar_type(node.type);
  if (node.op != Op::kLastDescriptor) return lanes_.CreatePtrToInt(address(node), type);
  return lanes_.load_invariant(
      type, lanes_.offset(descriptor_array(node.immediate), offsetof(DescriptorArray, last_index)));
}

Value* Arguments::additions_are_unseen() {
  if (additions_are_unseen_ != nullptr) return additions_are_unseen_;
  const Lanes::InEntry in_entry(lanes_);
  const auto range_of = [&](uint64_t binding) {
    Value* buffer = load_pointer(descriptor_array(binding), offsetof(DescriptorArray, first));
    Value* begin = load_pointer(buffer, offsetof(BufferDescriptor, address));
    Value* size = lanes_.load_invariant(
        lanes_.getInt32Ty(), lanes_.offset(buffer, offsetof(BufferDescriptor, size_bytes)));
    return std::pair(begin, lanes_.offset(begin, size));
  };
  Value* all_apart = lanes_.getTrue();
  for (const uint64_t added_to : stage_.added_to) {
    const auto [begin, end] = range_of(added_to);
    for (const uint64_t other : stage_.otherwise_used) {
      const auto [other_begin, other_end] = range_of(other);
      Value* is_before = lanes_.CreateICmpULE(end, other_begin);
      Value* is_after = lanes_.CreateICmpULE(other_end, begin);
      all_apart = lanes_.CreateAnd(lanes_.CreateOr(is_before, is_after), all_apart);
    }
  }
  return additions_are_unseen_ = all_apart;
}

}  // namespace scoria::compiler::codegen
