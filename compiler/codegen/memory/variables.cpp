#include "compiler/codegen/memory/variables.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "compiler/codegen/memory/unrolled.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::Node;

constexpr llvm::Align kRegisterAligned = llvm::Align::Of<Register>();

Value* to_word(Lanes& lanes, Value* value, ir::Type type, ir::Type word) {
  if (type == ir::Type::kBool) value = lanes.to_predicate(value);
  if (is_float(type)) {
    value = lanes.CreateBitCast(value, lanes.type_like(value, ir::integer_type(bit_width(type))));
  }
  return lanes.CreateZExt(value, lanes.type_like(value, word));
}

Value* from_word(Lanes& lanes, Value* word, ir::Type type) {
  if (type == ir::Type::kBool) return lanes.from_predicate(lanes.CreateIsNotNull(word));
  word = lanes.CreateTrunc(word, lanes.type_like(word, ir::integer_type(bit_width(type))));
  return lanes.CreateBitCast(word, lanes.type_like(word, type));
}

Value* times(Lanes& lanes, Value* index, uint32_t factor) {
  return lanes.CreateMul(index, Lanes::number_like(index, factor));
}

// Lanes outside the mask give zero.
Value* gather_words(Emitter& emitter, ir::Type word, Addresses addresses, Value* mask) {
  Lanes& lanes = emitter.lanes;
  llvm::Type* element = lanes.scalar_type(word);
  if (!emitter.may_unroll_accesses() || !is_unrollable(element, 1)) {
    return gather(lanes, element, 1, addresses, mask)[0];
  }
  addresses.offset = lanes.select(mask, addresses.offset, lanes.splat(lanes.getInt32(0)));
  Value* words = gather_all(lanes, element, 1, addresses)[0];
  return lanes.select(mask, words, Lanes::zero(words->getType()));
}

Addresses interleaved(Lanes& lanes, Value* array, Value* indices, uint32_t bytes) {
  return {array, lanes.CreateAdd(times(lanes, indices, bytes * kLanes), lanes.ramp(bytes))};
}

}  // namespace

Value* scratch_memory(Emitter& emitter) {
  const bool is_compute = has_workgroups(emitter.source.stage.kind);
  return emitter.arguments.batch_pointer(is_compute ? offsetof(ComputeBatch, scratch)
                                                    : offsetof(GraphicsBatch, scratch));
}

bool turns_overlap(const Emitter& emitter) {
  return emitter.source.stage.has_barriers || emitter.may_pool_batches();
}

Value* Variables::address_of(const Node& access) {
  if (scratch_ == nullptr) scratch_ = scratch_memory(emitter_);
  Value* array = lanes_.offset(scratch_, emitter_.variables[access.immediate].offset);
  if (!turns_overlap(emitter_)) return array;
  return lanes_.offset(array, times(lanes_, emitter_.turns->index(), emitter_.variables.bytes()));
}

Value* Variables::load(const Node& load) {
  const uint32_t bytes = emitter_.variables[load.immediate].word_bytes;
  const ir::Type word = ir::integer_type(bytes * 8);
  Value* array = address_of(load);
  Value* index = emitter_.value(load.operands[0]);
  if (Lanes::is_vector(index)) {
    const Addresses addresses = interleaved(lanes_, array, index, bytes);
    return from_word(lanes_, gather_words(emitter_, word, addresses, emitter_.mask), load.type);
  }
  Value* address = lanes_.offset(array, times(lanes_, index, bytes * kLanes));
  return from_word(lanes_,
                   lanes_.CreateAlignedLoad(lanes_.vector_type(word), address, kRegisterAligned),
                   load.type);
}

void Variables::store(const Node& store) {
  const uint32_t bytes = emitter_.variables[store.immediate].word_bytes;
  const Node* stored = store.operands[1];
  Value* words = lanes_.splat(
      to_word(lanes_, emitter_.value(stored), stored->type, ir::integer_type(bytes * 8)));
  Value* array = address_of(store);
  Value* index = emitter_.value(store.operands[0]);
  if (Lanes::is_vector(index))
    return scatter(lanes_, words, interleaved(lanes_, array, index, bytes), emitter_.mask);
  Value* address = lanes_.offset(array, times(lanes_, index, bytes * kLanes));
  if (store.block->owner != nullptr) {  // Elsewhere, a lane that is inactive stays so.
    words = lanes_.select(emitter_.mask, words,
                          lanes_.CreateAlignedLoad(words->getType(), address, kRegisterAligned));
  }
  lanes_.CreateAlignedStore(words, address, kRegisterAligned);
}

Value* Variables::load_table(const Node& load) {
  const std::vector<uint64_t>& contents = emitter_.source.variables[load.immediate].table;
  Value*& table = tables_[load.immediate];
  if (table == nullptr)
    table = lanes_.constant_data(llvm::ConstantDataArray::get(lanes_.getContext(), contents));
  const ir::Type word = bit_width(load.type) == 64 ? ir::Type::kI64 : ir::Type::kI32;
  Value* index = emitter_.value(load.operands[0]);
  index = lanes_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, index,
                                       Lanes::number_like(index, contents.size() - 1));
  const Addresses addresses{table, times(lanes_, index, sizeof(uint64_t))};
  Value* words =
      Lanes::is_vector(index)
          ? gather_words(emitter_, word, addresses, lanes_.full_mask())
          : lanes_.CreateLoad(lanes_.scalar_type(word), lanes_.offset(table, addresses.offset));
  return from_word(lanes_, words, load.type);
}

}  // namespace scoria::compiler::codegen
