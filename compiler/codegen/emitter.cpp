#include "compiler/codegen/emitter.hpp"

#include <llvm/IR/Module.h>

#include <cstddef>

#include "common/arithmetic.hpp"
#include "common/shader_abi.hpp"
#include "compiler/codegen/arithmetic.hpp"
#include "compiler/codegen/memory.hpp"
#include "compiler/codegen/subgroup_loop.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {

using ir::Node;
using ir::Op;

Emitter::Emitter(const ir::Function& source, llvm::Function& target, StageBinary& binary)
    : lanes(target, source.stage.tier),
      source(source),
      shapes(source),
      target_(target),
      binary_(binary),
      lowered_(source.node_count) {}

void Emitter::emit_function() {
  llvm::BasicBlock* start = lanes.add_block();
  lanes.CreateBr(start);
  lanes.SetInsertPoint(start);
  const bool is_compute = source.stage.kind == VK_SHADER_STAGE_COMPUTE_BIT;
  scratch_ = batch_pointer(is_compute ? offsetof(ComputeBatch, scratch)
                                      : offsetof(GraphicsBatch, scratch));
  lay_out_variables();
  if (source.stage.invocations != 0) {
    emit_workgroup();
  } else if (source.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT) {
    emit_batches();
  } else {
    binary_.info.scratch_bytes = static_cast<uint32_t>(variable_bytes_);
    emit_batch();
    lanes.CreateRetVoid();
    lanes.promote_variables();
  }
}

void Emitter::end_turns(uint32_t count) {
  const uint64_t bytes = turns_->finish(scratch_, std::max(variable_bytes_, turn_stride_ * count));
  require(bytes <= kMaxScratchBytes, "the shader has too much private memory");
  binary_.info.scratch_bytes = static_cast<uint32_t>(bytes);
}

// Rounds up to whole registers.
void Emitter::fill_with_zeroes(Value* pointer, uint32_t bytes) {
  llvm::AllocaInst* filled = lanes.add_variable(lanes.getInt32(0));
  lanes.repeat_while([&] {
    Value* offset = lanes.read(filled);
    lanes.CreateStore(lanes.splat(lanes.getInt32(0)), lanes.offset(pointer, offset));
    offset = lanes.CreateAdd(offset, lanes.getInt32(sizeof(Register)));
    lanes.CreateStore(offset, filled);
    return lanes.CreateICmpULT(offset, lanes.getInt32(bytes));
  });
}

void Emitter::emit_workgroup() {
  const ir::Stage& stage = source.stage;
  if (stage.zeroes_shared_memory) {
    fill_with_zeroes(batch_pointer(offsetof(ComputeBatch, shared)), stage.info.shared_bytes);
  }
  const uint32_t count = divide_up(stage.invocations, kLanes);
  turns_ = std::make_unique<SubgroupLoop>(lanes, count);
  mask_ = lanes.full_mask();
  if (stage.invocations % kLanes != 0) {
    Value* first = lanes.CreateMul(turns_->index(), lanes.getInt32(kLanes));
    Value* left = lanes.splat(lanes.CreateSub(lanes.getInt32(stage.invocations), first));
    mask_ = lanes.from_predicate(lanes.CreateICmpSLT(lanes.ramp(1), left));
  }
  emit_block(source.body);
  end_turns(count);
}

void Emitter::emit_batches() {
  auto loop = std::make_unique<BatchLoop>(lanes, first_batch());
  batches_ = loop.get();
  turns_ = std::move(loop);
  emit_batch();
  end_turns(kMaxBatches);
}

Value* Emitter::batch() {
  if (batches_ == nullptr) return first_batch();
  return lanes.element(llvm::ArrayType::get(lanes.getInt8Ty(), sizeof(GraphicsBatch)),
                       first_batch(), batches_->index());
}

void Emitter::emit_batch() {
  const StageInfo& info = source.stage.info;
  const auto mask_field = [&] { return lanes.offset(batch(), offsetof(GraphicsBatch, mask)); };
  Value* bits = lanes.CreateLoad(lanes.getInt32Ty(), mask_field());
  lanes.when(lanes.CreateIsNotNull(bits), [&] {
    if (info.uses_quads || info.may_discard) covered_ = lanes.add_variable(lanes.from_bits(bits));
    if (info.uses_quads) {  // Every lane of a quad that has any.
      bits = lanes.CreateOr(bits, lanes.CreateLShr(bits, 1));
      bits = lanes.CreateOr(bits, lanes.CreateLShr(bits, 2));
      bits = lanes.CreateMul(lanes.CreateAnd(bits, 0x1111), lanes.getInt32(0xf));
    }
    mask_ = lanes.from_bits(bits);
    emit_block(source.body);
    if (info.may_discard) lanes.CreateStore(lanes.to_bits(lanes.read(covered_)), mask_field());
  });
}

Value* Emitter::effect_mask() {
  return has_helpers() ? lanes.both(mask_, lanes.read(covered_)) : mask_;
}

Value* Emitter::load_in_entry(Value* base, size_t offset) {
  const Lanes::InsertPointGuard guard(lanes);
  lanes.SetInsertPoint(lanes.entry_block().getTerminator());
  return lanes.load_invariant(lanes.getPtrTy(), lanes.offset(base, offset));
}

Value* Emitter::constant_data(llvm::Constant* data) {
  auto* global = new llvm::GlobalVariable(*target_.getParent(), data->getType(), true,
                                          llvm::GlobalValue::PrivateLinkage, data);
  global->setAlignment(llvm::Align(sizeof(uint64_t)));
  return global;
}

Value* Emitter::zeroes() {
  if (zeroes_ == nullptr) {
    llvm::Type* bytes = llvm::ArrayType::get(lanes.getInt8Ty(), kMemoryPaddingBytes);
    zeroes_ = constant_data(llvm::Constant::getNullValue(bytes));
  }
  return zeroes_;
}

Value* Emitter::value(const Node* node) {
  const Values& results = lowered_[node->id].results;
  return results.empty() ? emit_leaf(*node) : results[0];
}

// Inputs are loaded where they are used, which keeps them out of registers until then.
Value* Emitter::emit_leaf(const Node& node) {
  llvm::Type* type = lanes.scalar_type(node.type);
  switch (node.op) {
    case Op::kConstant:
    case Op::kUndefined:
      return lanes.CreateBitCast(lanes.getIntN(bit_width(node.type), node.immediate), type);
    case Op::kLaneIndex: return lanes.ramp(1);
    case Op::kSubgroupId: return turns_->index();
    case Op::kInput: {
      const uint64_t slot = static_cast<uint32_t>(node.immediate);
      const uint64_t vertex = node.immediate >> 32;
      Value* registers = lanes.offset(batch(), offsetof(GraphicsBatch, in));
      if (vertex != 0) {
        registers = lanes.offset(batch_pointer(offsetof(GraphicsBatch, primitive_vertices)),
                                 (vertex - 1) * sizeof(GraphicsBatch::in));
      }
      return lanes.CreateLoad(lanes.vector_type(node.type),
                              lanes.offset(registers, slot * sizeof(Register)));
    }
    default: {
      const Lanes::InsertPointGuard guard(lanes);
      lanes.SetInsertPoint(lanes.entry_block().getTerminator());
      return lowered_[node.id].results.emplace_back(
          node.op == Op::kLastDescriptor
              ? lanes.load_invariant(type, lanes.offset(descriptor_array(node.immediate),
                                                        offsetof(DescriptorArray, last_index)))
              : lanes.CreatePtrToInt(emit_address_leaf(node), type));
    }
  }
}

Value* Emitter::emit_address_leaf(const Node& node) {
  switch (node.op) {
    case Op::kBatch: return first_batch();
    case Op::kSharedMemory: return batch_pointer(offsetof(ComputeBatch, shared));
    case Op::kPushConstants:
      return load_in_entry(resources(), offsetof(StageResources, push_constants));
    default:
      return load_in_entry(descriptor_array(node.immediate), offsetof(DescriptorArray, first));
  }
}

// For use in the entry block.
Value* Emitter::descriptor_array(uint64_t binding) {
  Value*& array = descriptor_arrays_[binding];
  if (array == nullptr) {
    array = lanes.offset(load_in_entry(resources(), offsetof(StageResources, bindings)),
                         binary_.bindings.size() * sizeof(DescriptorArray));
    binary_.bindings.push_back(
        {static_cast<uint32_t>(binding >> 32), static_cast<uint32_t>(binding)});
  }
  return array;
}

Value* Emitter::additions_are_unseen() {
  if (additions_are_unseen_ != nullptr) return additions_are_unseen_;
  const Lanes::InsertPointGuard guard(lanes);
  lanes.SetInsertPoint(lanes.entry_block().getTerminator());
  const auto range_of = [&](uint64_t binding) {
    Value* buffer = load_in_entry(descriptor_array(binding), offsetof(DescriptorArray, first));
    Value* begin = load_in_entry(buffer, offsetof(BufferDescriptor, address));
    Value* size = lanes.load_invariant(
        lanes.getInt32Ty(), lanes.offset(buffer, offsetof(BufferDescriptor, size_bytes)));
    return std::pair(begin, lanes.offset(begin, size));
  };
  Value* all_apart = lanes.getTrue();
  for (const uint64_t added_to : source.stage.added_to) {
    const auto [begin, end] = range_of(added_to);
    for (const uint64_t other : source.stage.otherwise_used) {
      const auto [other_begin, other_end] = range_of(other);
      Value* is_before = lanes.CreateICmpULE(end, other_begin);
      Value* is_after = lanes.CreateICmpULE(other_end, begin);
      all_apart = lanes.CreateAnd(lanes.CreateOr(is_before, is_after), all_apart);
    }
  }
  return additions_are_unseen_ = all_apart;
}

Value* Emitter::lane_value(const Node* node, uint32_t lane) {
  const passes::Shape shape = shapes[node];
  const Values& starts = lowered_[node->id].row_starts;
  if (shape.is_uniform()) return value(node);
  if (starts.empty()) return lanes.CreateExtractElement(value(node), lane);
  Value* start = starts[lane / shape.row_lanes];
  const uint32_t along_row = lane % shape.row_lanes * shape.stride;
  return along_row == 0 ? start : lanes.CreateAdd(start, lanes.getInt32(along_row));
}

Value* Emitter::from_first_lane(Value* first, passes::Shape shape) {
  return shape.is_uniform() ? first : lanes.CreateAdd(lanes.splat(first), lanes.ramp(shape.stride));
}

bool Emitter::is_same_for_all_turns(const Node& node) {
  const bool has_turns = batches_ != nullptr || source.stage.invocations > kLanes;
  if (!has_turns || !shapes[&node].is_uniform()) return false;
  return llvm::all_of(node.operands, [&](const Node* operand) {
    if (operand->effect() == ir::Effect::kLeaf) return operand->op != Op::kSubgroupId;
    return shapes[operand].is_uniform() &&
           llvm::all_of(lowered_[operand->id].results, Lanes::is_in_entry);
  });
}

void Emitter::emit_pure(const Node& node) {
  const passes::Shape shape = shapes[&node];
  Lowered& lowered = lowered_[node.id];
  const auto operand = [&](size_t i) { return node.operands[i]; };
  const auto shaped = [&](size_t i) {
    return shape.is_uniform() ? value(operand(i)) : vector(operand(i));
  };

  // Addresses come from these. Whichever of the scalar and the vector form is unused dies later.
  const bool is_linear = node.op == Op::kAdd || node.op == Op::kSub || node.op == Op::kMul;
  if (is_linear && node.type == ir::Type::kI32 && shape.exact && !shape.is_varying()) {
    for (uint32_t lane = 0; lane < kLanes; lane += shape.row_lanes) {
      Value* operands[] = {lane_value(operand(0), lane), lane_value(operand(1), lane)};
      lowered.row_starts.push_back(emit_arithmetic(lanes, node, operands));
    }
    if (shape.rows() == 1)
      return lowered.results.push_back(from_first_lane(lowered.row_starts[0], shape));
  }

  Value* result = nullptr;
  switch (node.op) {
    case Op::kLoad: lowered.results = emit_load(*this, node); return;
    case Op::kLoadTable: result = load_table(node); break;
    case Op::kResult: result = lowered_[operand(0)->id].results[node.immediate]; break;
    case Op::kBallot: result = lanes.to_bits(vector(operand(0))); break;
    case Op::kShuffle: {
      Value* shuffled = value(operand(0));
      result = emit_shuffle(lanes, node.type, shuffled, value(operand(1)));
      break;
    }
    case Op::kSelect: {
      Value* operands[] = {value(operand(0)), shaped(1), shaped(2)};
      result = lanes.select(operands[0], operands[1], operands[2]);
      break;
    }
    default: {
      const bool is_scalar =
          llvm::all_of(node.operands, [&](const Node* n) { return shapes[n].is_uniform(); });
      Values operands;
      for (const Node* n : node.operands) operands.push_back(is_scalar ? value(n) : vector(n));
      result = emit_arithmetic(lanes, node, operands);
      if (shape.is_uniform() && !is_scalar)
        result = lanes.CreateExtractElement(result, uint64_t{0});
    }
  }
  lowered.results = {shape.is_uniform() ? result : lanes.splat(result)};
}

void Emitter::emit_node(const Node& node) {
  if (needs_pooled_reads(node)) finish_pooled_reads();
  if (node.effect() == ir::Effect::kPure) {
    if (!is_same_for_all_turns(node)) return emit_pure(node);
    const Lanes::InsertPointGuard guard(lanes);
    lanes.SetInsertPoint(lanes.entry_block().getTerminator());
    return emit_pure(node);
  }
  Values& results = lowered_[node.id].results;
  switch (node.op) {
    case Op::kIsActive: results = {mask_}; break;
    case Op::kIsHelper:
      results = {lanes.CreateNot(has_helpers() ? lanes.read(covered_) : lanes.full_mask())};
      break;
    case Op::kLoadVariable: results = {load_variable(node)}; break;
    case Op::kStoreVariable: store_variable(node); break;
    case Op::kLoad: results = emit_load(*this, node); break;
    case Op::kStore: emit_store(*this, node); break;
    case Op::kAtomic: results = {emit_atomic(*this, node)}; break;
    case Op::kReadTexel:
      if (pool_read(node)) break;
      [[fallthrough]];
    case Op::kWriteTexel: results = call_texel_routine(node); break;
    case Op::kInterpolate: results = {call_interpolate(node)}; break;
    case Op::kEmitVertex:
    case Op::kEndPrimitive: call_geometry(node); break;
    case Op::kOutput: {
      Value* output = vector(node.operands[0]);
      lanes.CreateStore(output, lanes.offset(batch(), offsetof(GraphicsBatch, out) +
                                                          node.immediate * sizeof(Register)));
      break;
    }
    case Op::kDemote: {
      Value* others = lanes.CreateNot(mask_);
      lanes.CreateStore(lanes.CreateAnd(lanes.read(covered_), others), covered_);
      break;
    }
    case Op::kBarrier: turns_->pause(); [[fallthrough]];
    case Op::kFence: lanes.CreateFence(llvm::AtomicOrdering::AcquireRelease); break;
    case Op::kExit: emit_exit(node); break;
    default: emit_construct(*node.construct);
  }
}

}  // namespace scoria::compiler::codegen
