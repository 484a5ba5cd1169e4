// Calls back into the driver, through the function pointers of descriptors and of the batch.
#include <bit>
#include <cstddef>

#include "common/shader_abi.hpp"
#include "common/texture.hpp"
#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/inline_fetch.hpp"

namespace scoria::compiler::codegen {

namespace {

using ir::Node;
using ir::Op;

// Pooling multiplies private arrays by the number of batches.
constexpr uint64_t kMaxPooledVariableBytes = uint64_t{64} << 10;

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
    case ir::TexelAction::kSample: break;
  }
  sampler = field(sampler, offsetof(ImageDescriptor, sampler));
  Value* row =
      lanes.CreateLoad(lanes.getInt32Ty(), lanes.offset(sampler, offsetof(Sampler, routine_row)));
  Value* routines = lanes.element(pointer, field(texture, offsetof(Texture, sample_routines)), row);
  return {field(routines, call.variant * sizeof(TexelRoutine)), texture, sampler};
}

}  // namespace

Value* Emitter::request(size_t offset) {
  static_assert(sizeof(TexelRequest) >= sizeof(InterpolationRequest));
  if (request_ == nullptr) request_ = lanes.add_local(request_type(lanes));
  return lanes.offset(request_, offset);
}

void Emitter::call(Value* function, llvm::ArrayRef<Value*> arguments) {
  llvm::SmallVector<llvm::Type*, 5> types;
  for (const Value* argument : arguments) types.push_back(argument->getType());
  lanes.CreateCall(llvm::FunctionType::get(lanes.getVoidTy(), types, false), function, arguments);
}

void Emitter::write_request(const Node& node, Value* request, Value* lane_bits) {
  uint32_t registers = std::bit_cast<ir::TexelCall>(node.immediate).registers;
  for (const Node* operand : node.operands.subspan(2)) {
    Value* address = lanes.offset(request, std::countr_zero(registers) * sizeof(Register));
    lanes.CreateStore(vector(operand), address);
    registers &= registers - 1;
  }
  lanes.CreateStore(lane_bits, lanes.offset(request, offsetof(TexelRequest, mask)));
}

Values Emitter::read_results(const Node& node, Value* request) {
  Values results;
  for (uint32_t i = 0; node.op == Op::kReadTexel && i < node.count; ++i) {
    Value* address = lanes.offset(request, offsetof(TexelRequest, texel) + i * sizeof(Register));
    results.push_back(lanes.CreateLoad(lanes.vector_type(node.type), address));
  }
  return results;
}

// `handles` are the addresses of the image's descriptor and the sampler's.
void Emitter::call_routine(const Node& node, llvm::ArrayRef<Value*> handles, Value* requests,
                           Value* which) {
  const auto texel_call = std::bit_cast<ir::TexelCall>(node.immediate);
  const Routine routine = find_routine(lanes, texel_call, handles[0], handles[1]);
  call(routine.code,
       {routine.texture, routine.sampler, requests, which, lanes.getInt32(texel_call.operands)});
}

Values Emitter::call_texel_routine(const Node& node, llvm::ArrayRef<Value*> handles,
                                   Value* lane_bits) {
  write_request(node, request(), lane_bits);
  call_routine(node, handles, request(), lanes.getInt32(1));
  return read_results(node, request());
}

// The other fragment shaders are given one batch at a time.
bool Emitter::may_pool_batches() const {
  const StageInfo& info = source.stage.info;
  return source.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT && !info.has_side_effects &&
         !info.calls_interpolate && variable_bytes_ <= kMaxPooledVariableBytes;
}

// One for each batch, or else for each read.
Value* Emitter::pooled_requests(uint32_t index) {
  Value*& requests = pooled_requests_.at(index);
  if (requests == nullptr) {
    requests = lanes.add_local(llvm::ArrayType::get(request_type(lanes), kMaxBatches));
  }
  return requests;
}

// Only writes the request. It waits for those of the other batches if all have the same
// descriptors, and in other stages for this one's next reads.
bool Emitter::pool_read(const Node& node) {
  const Values handles{value(node.operands[0]), value(node.operands[1])};
  if (llvm::any_of(handles, Lanes::is_vector) || may_fetch_inline(*this, node)) return false;
  if (may_pool_batches() && !(batches_->can_wait() && llvm::all_of(handles, Lanes::is_in_entry))) {
    return false;
  }
  write_request(node, own_request(pooled_reads_.size()), lanes.to_bits(mask_));
  pooled_reads_.push_back({&node, handles});
  return true;
}

Value* Emitter::own_request(uint32_t read) {
  if (!may_pool_batches()) return lanes.offset(pooled_requests(0), read * sizeof(TexelRequest));
  return lanes.element(request_type(lanes), pooled_requests(read), batches_->index());
}

bool Emitter::needs_pooled_reads(const Node& node) const {
  if (pooled_reads_.empty()) return false;
  if (node.effect() == ir::Effect::kWrites) return true;
  if (node.op == Op::kReadTexel && pooled_reads_.size() == pooled_requests_.size()) return true;
  return llvm::any_of(pooled_reads_, [&](const PooledRead& read) {
    return llvm::is_contained(node.operands, read.node);
  });
}

void Emitter::finish_pooled_reads() {
  const std::vector<PooledRead> reads = std::exchange(pooled_reads_, {});
  if (may_pool_batches()) {
    batches_->wait_for([this, reads](Value* which) {
      for (uint32_t i = 0; i < reads.size(); ++i) {
        call_routine(*reads[i].node, reads[i].handles, pooled_requests(i), which);
      }
    });
  } else {
    call_for_like_reads(reads);
  }
  for (uint32_t i = 0; i < reads.size(); ++i) {
    lowered_[reads[i].node->id].results = read_results(*reads[i].node, own_request(i));
  }
}

void Emitter::call_for_like_reads(std::span<const PooledRead> reads) {
  static_assert(passes::kMaxReadsInGroup <= kMaxBatches);
  for (uint32_t first = 0, served = 0; first < reads.size(); ++first) {
    if ((served >> first & 1) != 0) continue;
    const PooledRead& read = reads[first];
    uint32_t alike = 0;
    for (uint32_t i = first; i < reads.size(); ++i) {
      if (reads[i].handles == read.handles && reads[i].node->immediate == read.node->immediate) {
        alike |= 1U << i;
      }
    }
    call_routine(*read.node, read.handles, pooled_requests(0), lanes.getInt32(alike));
    served |= alike;
  }
}

Values Emitter::call_texel_routine(const Node& node) {
  const bool reads = node.op == Op::kReadTexel;
  const Values handles{value(node.operands[0]), value(node.operands[1])};
  Value* bits = lanes.to_bits(reads ? mask_ : effect_mask());
  if (llvm::none_of(handles, Lanes::is_vector)) {
    const auto by_call = [&] { return call_texel_routine(node, handles, bits); };
    return may_fetch_inline(*this, node) ? fetch_inline(*this, node, by_call) : by_call();
  }

  llvm::SmallVector<llvm::AllocaInst*, 4> merged;
  for (uint32_t i = 0; reads && i < node.count; ++i) {
    merged.push_back(lanes.add_variable(Lanes::zero(lanes.vector_type(node.type))));
  }
  llvm::AllocaInst* pending = lanes.add_variable(bits);
  // Each round serves the lanes that have the same descriptor as the first one that is left.
  const auto round = [&] {
    Value* left = lanes.read(pending);
    Value* lane = lanes.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, left, lanes.getTrue());
    Value* served = left;
    Values chosen = handles;
    for (Value*& handle : chosen) {
      if (!Lanes::is_vector(handle)) continue;
      Value* all = std::exchange(handle, lanes.CreateExtractElement(handle, lane));
      served = lanes.CreateAnd(served, lanes.to_bits(lanes.CreateICmpEQ(all, lanes.splat(handle))));
    }
    const Values texel = call_texel_routine(node, chosen, served);
    Value* mask = lanes.from_bits(served);
    for (size_t i = 0; i < merged.size(); ++i) {
      lanes.CreateStore(lanes.select(mask, texel[i], lanes.read(merged[i])), merged[i]);
    }
    left = lanes.CreateXor(left, served);
    lanes.CreateStore(left, pending);
    return lanes.CreateIsNotNull(left);
  };
  lanes.when(lanes.CreateIsNotNull(bits), [&] { lanes.repeat_while(round); });
  Values results;
  for (llvm::AllocaInst* variable : merged) results.push_back(lanes.read(variable));
  return results;
}

Value* Emitter::call_interpolate(const Node& node) {
  for (size_t i = 0; i < node.operands.size(); ++i) {
    Value* address = request(offsetof(InterpolationRequest, operand) + i * sizeof(Register));
    lanes.CreateStore(vector(node.operands[i]), address);
  }
  call(batch_pointer(offsetof(GraphicsBatch, interpolate)),
       {batch(), lanes.getInt32(static_cast<uint32_t>(node.immediate)),
        lanes.getInt32(node.immediate >> 32), request()});
  return lanes.CreateLoad(lanes.vector_type(node.type),
                          request(offsetof(InterpolationRequest, result)));
}

void Emitter::call_geometry(const Node& node) {
  const size_t field = node.op == Op::kEmitVertex ? offsetof(GraphicsBatch, emit_vertex)
                                                  : offsetof(GraphicsBatch, end_primitive);
  call(batch_pointer(field), {batch(), lanes.to_bits(mask_), lanes.getInt32(node.immediate)});
}

}  // namespace scoria::compiler::codegen
