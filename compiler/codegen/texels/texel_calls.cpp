#include "compiler/codegen/texels/texel_calls.hpp"

#include <bit>
#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "common/abi/texture.hpp"
#include "common/abi/unread_channels.hpp"
#include "compiler/codegen/texels/inline_fetch.hpp"

namespace scoria::compiler::codegen {

namespace {

using ir::Node;
using ir::Op;

llvm::Type* request_type(Lanes& lanes) {
  return llvm::ArrayType::get(lanes.vector_type(ir::Type::kI32),
                              sizeof(TexelRequest) / sizeof(Register));
}

struct Routine {
  Value* code;
  Value* texture;
  Value* sampler;
};

Routine find_routine(Lanes& lanes, ir::TexelCall call, Value* image, Value* sampler) {
  llvm::Type* pointer = lanes.getPtrTy();
  const auto field = [&](Value* object, size_t offset) {
    return lanes.CreateLoad(pointer, lanes.offset(lanes.CreateIntToPtr(object, pointer), offset));
  };
  Value* texture = field(image, offsetof(ImageDescriptor, texture));
  Value* none = Lanes::zero(pointer);
  switch (call.action) {
    case ir::TexelAction::kFetch: return {field(texture, offsetof(Texture, fetch)), texture, none};
    case ir::TexelAction::kWrite: return {field(texture, offsetof(Texture, write)), texture, none};
    case ir::TexelAction::kLocate:
      return {field(texture, offsetof(Texture, locate)), texture, none};
    case ir::TexelAction::kFindAbsent:
      return {field(texture, offsetof(Texture, find_absent)), texture,
              field(sampler, offsetof(ImageDescriptor, sampler))};
    case ir::TexelAction::kSample: break;
  }
  sampler = field(sampler, offsetof(ImageDescriptor, sampler));
  Value* row =
      lanes.CreateLoad(lanes.getInt32Ty(), lanes.offset(sampler, offsetof(Sampler, routine_row)));
  Value* routines = lanes.element(pointer, field(texture, offsetof(Texture, sample_routines)), row);
  return {field(routines, call.variant * sizeof(TexelRoutine)), texture, sampler};
}

Values read_results(Lanes& lanes, const Node& node, Value* request) {
  Values results;
  for (uint32_t i = 0; node.op == Op::kReadTexel && i < node.count; ++i) {
    Value* address = lanes.offset(request, offsetof(TexelRequest, texel) + i * sizeof(Register));
    results.push_back(lanes.CreateLoad(lanes.vector_type(node.type), address));
  }
  return results;
}

uint32_t operands_of(const Node& node) {
  const auto call = std::bit_cast<ir::TexelCall>(node.immediate);
  const bool filters = call.action == ir::TexelAction::kSample &&
                       call.variant <= static_cast<uint8_t>(SampleOp::kGeneral);
  return call.operands | (filters ? texel_operand::reading_only(node.used_results) : 0);
}

// `handles` are the addresses of the image's descriptor and the sampler's.
void call_routine(Lanes& lanes, const Node& node, llvm::ArrayRef<Value*> handles, Value* requests,
                  Value* which) {
  const auto texel_call = std::bit_cast<ir::TexelCall>(node.immediate);
  const Routine routine = find_routine(lanes, texel_call, handles[0], handles[1]);
  lanes.call(routine.code, {routine.texture, routine.sampler, requests, which,
                            lanes.getInt32(operands_of(node))});
}

}  // namespace

void TexelCalls::write_request(const Node& node, Value* request, Value* lane_bits) {
  uint32_t registers = std::bit_cast<ir::TexelCall>(node.immediate).registers;
  for (const Node* operand : node.operands.subspan(2)) {
    Value* address = lanes_.offset(request, std::countr_zero(registers) * sizeof(Register));
    lanes_.CreateStore(emitter_.vector(operand), address);
    registers &= registers - 1;
  }
  lanes_.CreateStore(lane_bits, lanes_.offset(request, offsetof(TexelRequest, mask)));
}

Values TexelCalls::call_at_once(const Node& node, llvm::ArrayRef<Value*> handles,
                                Value* lane_bits) {
  if (request_ == nullptr) request_ = lanes_.add_local(request_type(lanes_));
  write_request(node, request_, lane_bits);
  call_routine(lanes_, node, handles, request_, lanes_.getInt32(1));
  return read_results(lanes_, node, request_);
}

// One for each batch, or else for each read.
Value* TexelCalls::pooled_requests(uint32_t index) {
  Value*& requests = pooled_requests_.at(index);
  if (requests == nullptr) {
    requests = lanes_.add_local(llvm::ArrayType::get(request_type(lanes_), kMaxBatches));
  }
  return requests;
}

// Only writes the request. It waits for those of the other batches if all have the same
// descriptors, and in other stages for this one's next reads.
bool TexelCalls::pool_read(const Node& node) {
  const Values handles{emitter_.value(node.operands[0]), emitter_.value(node.operands[1])};
  if (llvm::any_of(handles, Lanes::is_vector) || may_fetch_inline(node)) return false;
  if (emitter_.may_pool_batches() &&
      !(emitter_.batches->can_wait() && llvm::all_of(handles, Lanes::is_in_entry))) {
    return false;
  }
  write_request(node, own_request(pooled_reads_.size()), lanes_.to_bits(emitter_.mask));
  pooled_reads_.push_back({&node, handles});
  return true;
}

Value* TexelCalls::own_request(uint32_t read) {
  if (!emitter_.may_pool_batches())
    return lanes_.offset(pooled_requests(0), read * sizeof(TexelRequest));
  return lanes_.element(request_type(lanes_), pooled_requests(read), emitter_.batches->index());
}

bool TexelCalls::needs_pooled_reads(const Node& node) const {
  if (pooled_reads_.empty()) return false;
  if (node.effect() == ir::Effect::kWrites) return true;
  if (node.op == Op::kReadTexel && pooled_reads_.size() == pooled_requests_.size()) return true;
  return llvm::any_of(pooled_reads_, [&](const PooledRead& read) {
    return llvm::is_contained(node.operands, read.node);
  });
}

void TexelCalls::finish_reads_for(const Node& node) {
  if (!needs_pooled_reads(node)) return;
  const std::vector<PooledRead> reads = std::exchange(pooled_reads_, {});
  if (emitter_.may_pool_batches()) {
    emitter_.batches->wait_for(
        [&builder = lanes_, reads, requests = pooled_requests_](Value* which) {
          for (uint32_t i = 0; i < reads.size(); ++i) {
            call_routine(builder, *reads[i].node, reads[i].handles, requests[i], which);
          }
        });
  } else {
    call_for_like_reads(reads);
  }
  for (uint32_t i = 0; i < reads.size(); ++i) {
    emitter_.define(*reads[i].node, read_results(lanes_, *reads[i].node, own_request(i)));
  }
}

void TexelCalls::call_for_like_reads(std::span<const PooledRead> reads) {
  static_assert(passes::kMaxReadsInGroup <= kMaxBatches);
  for (uint32_t first = 0, served = 0; first < reads.size(); ++first) {
    if ((served >> first & 1) != 0) continue;
    const PooledRead& read = reads[first];
    uint32_t alike = 0;
    for (uint32_t i = first; i < reads.size(); ++i) {
      if (reads[i].handles == read.handles && reads[i].node->immediate == read.node->immediate &&
          operands_of(*reads[i].node) == operands_of(*read.node)) {
        alike |= 1U << i;
      }
    }
    call_routine(lanes_, *read.node, read.handles, pooled_requests(0), lanes_.getInt32(alike));
    served |= alike;
  }
}

Values TexelCalls::call_at_once(const Node& node) {
  const bool reads = node.op == Op::kReadTexel;
  const Values handles{emitter_.value(node.operands[0]), emitter_.value(node.operands[1])};
  Value* bits = lanes_.to_bits(reads ? emitter_.mask : emitter_.effect_mask());
  if (llvm::none_of(handles, Lanes::is_vector)) {
    const auto by_call = [&] { return call_at_once(node, handles, bits); };
    return may_fetch_inline(node) ? fetch_inline(emitter_, node, by_call) : by_call();
  }

  llvm::SmallVector<llvm::AllocaInst*, 4> merged;
  for (uint32_t i = 0; reads && i < node.count; ++i) {
    merged.push_back(lanes_.add_variable(Lanes::zero(lanes_.vector_type(node.type))));
  }
  llvm::AllocaInst* pending = lanes_.add_variable(bits);
  // Each round serves the lanes that have the same descriptor as the first one that is left.
  const auto round = [&] {
    Value* left = lanes_.read(pending);
    Value* lane = lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, left, lanes_.getTrue());
    Value* served = left;
    Values chosen = handles;
    for (Value*& handle : chosen) {
      if (!Lanes::is_vector(handle)) continue;
      Value* all = std::exchange(handle, lanes_.CreateExtractElement(handle, lane));
      served =
          lanes_.CreateAnd(served, lanes_.to_bits(lanes_.CreateICmpEQ(all, lanes_.splat(handle))));
    }
    const Values texel = call_at_once(node, chosen, served);
    Value* mask = lanes_.from_bits(served);
    for (size_t i = 0; i < merged.size(); ++i) {
      lanes_.CreateStore(lanes_.select(mask, texel[i], lanes_.read(merged[i])), merged[i]);
    }
    left = lanes_.CreateXor(left, served);
    lanes_.CreateStore(left, pending);
    return lanes_.CreateIsNotNull(left);
  };
  lanes_.when(lanes_.CreateIsNotNull(bits), [&] { lanes_.repeat_while(round); });
  Values results;
  for (llvm::AllocaInst* variable : merged) results.push_back(lanes_.read(variable));
  return results;
}

void TexelCalls::emit(const Node& node) {
  if (node.op == Op::kWriteTexel || !pool_read(node)) emitter_.define(node, call_at_once(node));
}

}  // namespace scoria::compiler::codegen
