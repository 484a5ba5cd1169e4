// Private arrays that could not be promoted, in scratch memory, and constant tables. Every element
// takes a word of 32 bits, or of 64 if any element of the variable needs that.
#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/scattered.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::Node;
using ir::Op;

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

Addresses interleaved(Lanes& lanes, Value* array, Value* indices, uint32_t bytes) {
  return {array, lanes.CreateAdd(times(lanes, indices, bytes * kLanes), lanes.ramp(bytes))};
}

}  // namespace

void Emitter::lay_out_variables() {
  variables_.resize(source.variables.size());
  bool has_barriers = false;
  ir::for_each_node(source.body, [&](const Node& node) {
    has_barriers |= node.op == Op::kBarrier;
    if (node.op != Op::kLoadVariable && node.op != Op::kStoreVariable) return;
    const ir::Type type = node.op == Op::kLoadVariable ? node.type : node.operands[1]->type;
    uint32_t& bytes = variables_[node.immediate].element_bytes;
    bytes = std::max({bytes, byte_width(type), 4U});
  });
  for (size_t i = 0; i < variables_.size(); ++i) {
    variables_[i].offset = variable_bytes_;
    variable_bytes_ += uint64_t{source.variables[i].length} * variables_[i].element_bytes * kLanes;
  }
  require(variable_bytes_ <= kMaxScratchBytes, "the shader has too much private memory");
  turn_stride_ = has_barriers || may_pool_batches() ? variable_bytes_ : 0;
}

Value* Emitter::variable_address(const Node& access) {
  Value* array = lanes.offset(scratch_, variables_[access.immediate].offset);
  if (turn_stride_ == 0) return array;
  return lanes.offset(array, times(lanes, turns_->index(), turn_stride_));
}

Value* Emitter::load_variable(const Node& load) {
  const uint32_t bytes = variables_[load.immediate].element_bytes;
  const ir::Type word = ir::integer_type(bytes * 8);
  Value* array = variable_address(load);
  Value* index = value(load.operands[0]);
  if (Lanes::is_vector(index)) {
    const Addresses addresses = interleaved(lanes, array, index, bytes);
    return from_word(lanes, gather(lanes, lanes.scalar_type(word), 1, addresses, mask_)[0],
                     load.type);
  }
  Value* address = lanes.offset(array, times(lanes, index, bytes * kLanes));
  return from_word(lanes,
                   lanes.CreateAlignedLoad(lanes.vector_type(word), address, kRegisterAligned),
                   load.type);
}

void Emitter::store_variable(const Node& store) {
  const uint32_t bytes = variables_[store.immediate].element_bytes;
  const Node* stored = store.operands[1];
  Value* words =
      lanes.splat(to_word(lanes, value(stored), stored->type, ir::integer_type(bytes * 8)));
  Value* array = variable_address(store);
  Value* index = value(store.operands[0]);
  if (Lanes::is_vector(index))
    return scatter(lanes, words, interleaved(lanes, array, index, bytes), mask_);
  Value* address = lanes.offset(array, times(lanes, index, bytes * kLanes));
  if (store.block->owner != nullptr) {  // Elsewhere, a lane that is inactive stays so.
    words = lanes.select(mask_, words,
                         lanes.CreateAlignedLoad(words->getType(), address, kRegisterAligned));
  }
  lanes.CreateAlignedStore(words, address, kRegisterAligned);
}

Value* Emitter::load_table(const Node& load) {
  const std::vector<uint64_t>& contents = source.variables[load.immediate].table;
  Value*& table = tables_[load.immediate];
  if (table == nullptr)
    table = constant_data(llvm::ConstantDataArray::get(lanes.getContext(), contents));
  llvm::Type* word = bit_width(load.type) == 64 ? lanes.getInt64Ty() : lanes.getInt32Ty();
  Value* index = value(load.operands[0]);
  index = lanes.CreateBinaryIntrinsic(llvm::Intrinsic::umin, index,
                                      Lanes::number_like(index, contents.size() - 1));
  const Addresses addresses{table, times(lanes, index, sizeof(uint64_t))};
  Value* words = Lanes::is_vector(index)
                     ? gather(lanes, word, 1, addresses, lanes.full_mask())[0]
                     : lanes.CreateLoad(word, lanes.offset(table, addresses.offset));
  return from_word(lanes, words, load.type);
}

}  // namespace scoria::compiler::codegen
