#include "compiler/interpreter/node_steps.hpp"

#include <array>
#include <bit>

#include "compiler/ir/fold.hpp"

namespace scoria::compiler::interpreter {
namespace {

using ir::Node;
using ir::Op;
using ir::Type;

template <class T>
auto words_of(const T& numbers) {
  return std::bit_cast<std::array<uint32_t, sizeof(T) / sizeof(uint32_t)>>(numbers);
}

uint64_t as_stored(Type type, uint64_t bits) { return type == Type::kBool ? -bits : bits; }

}  // namespace

NodeSteps::NodeSteps(const ir::Function& function)
    : shapes(function),
      variables(function),
      assembler(variables.bytes()),
      function_(function),
      slots_(function.node_count, kNoSlot) {}

Slot NodeSteps::zero() {
  if (!zero_) {
    zero_ = assembler.add_to_setup(kernel_id(Action::kConstant, Type::kI64), Type::kI64, {0, 0});
  }
  return *zero_;
}

Slot NodeSteps::all_lanes() {
  if (!all_lanes_) {
    all_lanes_ =
        assembler.add_to_setup(kernel_id(Action::kConstant, Type::kBool), Type::kBool, {~0U});
  }
  return *all_lanes_;
}

Slot NodeSteps::slot_of(const Node* node) {
  Slot& slot = slots_[node->id];
  if (slot == kNoSlot) slot = add_leaf(*node);
  return slot;
}

Slot NodeSteps::add_leaf(const Node& node) {
  const auto once = [&](KernelId kernel, List<uint32_t> numbers = {}) {
    return assembler.add_to_setup(kernel, node.type, numbers);
  };
  const auto binding = [&] { return function_.stage.index_of_binding(node.immediate); };
  switch (node.op) {
    case Op::kUndefined: return zero();
    case Op::kConstant: {
      const auto words = words_of(as_stored(node.type, node.immediate));
      return once(kernel_id(Action::kConstant, node.type),
                  {words.data(), bit_width(node.type) == 64 ? size_t{2} : size_t{1}});
    }
    case Op::kLaneIndex: return once(kernel_id(Action::kLaneIndex));
    case Op::kLastDescriptor: return once(kernel_id(Action::kLastDescriptor), {binding()});
    case Op::kSubgroupId:
      return assembler.add_to_prologue(kernel_id(Action::kSubgroupId), node.type);
    case Op::kInput:
      return assembler.add_to_prologue(kernel_id(Action::kInput), node.type,
                                       words_of(node.immediate));
    default:
      return once(kernel_id(Action::kAddress),
                  {static_cast<uint32_t>(node.op), node.op == Op::kBinding ? binding() : 0});
  }
}

Slot NodeSteps::compute(KernelId kernel, Type type, List<Slot> operands) {
  std::array<Slot, 4> slots{assembler.add_slot(type)};
  std::ranges::copy(operands, slots.begin() + 1);
  assembler.add_step(kernel, {slots.data(), operands.size() + 1});
  return slots[0];
}

Slot NodeSteps::combine(Op op, Slot first_mask, Slot second_mask) {
  return compute(kernel_id(op, Type::kBool, Type::kBool), Type::kBool, {first_mask, second_mask});
}

Slot NodeSteps::effect_mask() { return covered ? combine(Op::kAnd, mask, *covered) : mask; }

// Adds them to gathered_ too.
Slot NodeSteps::add_results(const Node& node, uint32_t count) {
  for (uint32_t i = 0; i < count; ++i) gathered_.push_back(assembler.add_slot(node.type));
  return gathered_[gathered_.size() - count];
}

Slot NodeSteps::add_pure(const Node& node) {
  if (node.op == Op::kLoadTable) return load_table(node);
  if (node.op == Op::kBitcast) return slot_of(node.operands[0]);
  if (node.op == Op::kResult) return slot_of(node.operands[0]) + static_cast<Slot>(node.immediate);
  gathered_.clear();
  for (const Node* operand : node.operands) gathered_.push_back(slot_of(operand));
  const KernelId kernel = is_foldable(node.op)
                              ? kernel_id(node.op, node.operands[0]->type, node.type)
                          : node.op == Op::kBallot ? kernel_id(Action::kBallot)
                          : node.op == Op::kSelect ? kernel_id(Action::kSelect, node.type)
                                                   : kernel_id(Action::kShuffle, node.type);
  return compute(kernel, node.type, gathered_);
}

Slot NodeSteps::load_table(const Node& node) {
  const std::vector<uint64_t>& contents = function_.variables[node.immediate].table;
  const auto [table, is_new] = tables_.try_emplace(node.immediate);
  if (is_new) table->second = assembler.add_table(contents);
  const Slot result = assembler.add_slot(node.type);
  assembler.add_step(kernel_id(Action::kLoadTable, node.type), {result, slot_of(node.operands[0])},
                     {table->second, static_cast<uint32_t>(contents.size())});
  return node.type == Type::kBool ? word_to_boolean(result) : result;
}

Slot NodeSteps::word_to_boolean(Slot word) {
  return negate(
      compute(kernel_id(Op::kEqual, Type::kI32, Type::kBool), Type::kBool, {word, zero()}));
}

void NodeSteps::access_variable(const Node& node) {
  const bool loads = node.op == Op::kLoadVariable;
  const Type type = loads ? node.type : node.operands[1]->type;
  const passes::VariableLayout::Array array = variables[node.immediate];
  const bool takes_all_lanes =
      shapes[node.operands[0]].is_uniform() && (loads || node.block->owner == nullptr);
  const Slot value = loads ? assembler.add_slot(type) : slot_of(node.operands[1]);
  assembler.add_step(kernel_id(loads ? Action::kLoadVariable : Action::kStoreVariable, type),
                     {value, slot_of(node.operands[0]), takes_all_lanes ? all_lanes() : mask},
                     words_of(VariableStep{static_cast<uint32_t>(array.offset), array.word_bytes}));
  if (loads) define(&node, type == Type::kBool ? word_to_boolean(value) : value);
}

void NodeSteps::access_memory(const Node& node) {
  const passes::AccessPlan plan(node, function_.stage, shapes);
  const bool loads = node.op == Op::kLoad;
  const bool has_effect = node.op == Op::kStore || node.atomic != ir::AtomicOp::kLoad;
  const Slot lanes = has_effect ? effect_mask() : mask;
  gathered_.clear();
  for (const Node* operand : node.operands.first(3)) gathered_.push_back(slot_of(operand));
  gathered_.push_back(lanes);
  if (node.op != Op::kStore) define(&node, add_results(node, plan.count));
  for (const Node* operand : node.operands.subspan(3)) gathered_.push_back(slot_of(operand));

  const bool in_rows = loads && plan.loads_rows();
  const MemoryStep step{.constant_offset = static_cast<uint32_t>(node.immediate),
                        .stride = plan.shape.stride,
                        .row_lanes = static_cast<uint8_t>(in_rows ? plan.shape.row_lanes : 1),
                        .exact = plan.shape.exact,
                        .is_checked = plan.is_checked,
                        .is_unpadded = in_rows && plan.has_unpadded_rows,
                        .may_be_null = !loads && plan.may_be_null,
                        .atomic = node.atomic};
  const Action action = node.op == Op::kStore     ? Action::kStore
                        : node.op == Op::kAtomic  ? Action::kAtomic
                        : plan.shape.is_uniform() ? Action::kLoadUniform
                                                  : Action::kLoad;
  assembler.add_step(kernel_id(action, plan.type), gathered_, words_of(step));
}

void NodeSteps::access_texels(const Node& node) {
  const bool reads = node.op == Op::kReadTexel;
  const Slot lanes = reads ? mask : effect_mask();
  gathered_ = {slot_of(node.operands[0]), slot_of(node.operands[1]), lanes};
  for (const Node* operand : node.operands.subspan(2)) gathered_.push_back(slot_of(operand));
  if (reads) define(&node, add_results(node, node.count));
  const bool is_one_image =
      shapes[node.operands[0]].is_uniform() && shapes[node.operands[1]].is_uniform();
  assembler.add_step(kernel_id(is_one_image ? Action::kTexelsByBatch : Action::kTexelsByLane),
                     gathered_, words_of(node.immediate));
}

void NodeSteps::call_matrix_routine(const Node& node) {
  gathered_.clear();
  for (const Node* operand : node.operands) gathered_.push_back(slot_of(operand));
  if (node.type != Type::kVoid) define(&node, add_results(node, node.count));
  assembler.add_step(
      kernel_id(Action::kMatrix), gathered_,
      {static_cast<uint32_t>(node.immediate), static_cast<uint32_t>(node.operands.size() - 2)});
}

void NodeSteps::add(const Node& node) {
  const auto operand = [&](size_t i) { return slot_of(node.operands[i]); };
  const auto number = static_cast<uint32_t>(node.immediate);
  switch (node.op) {
    case Op::kIsActive: return define(&node, mask);
    case Op::kIsHelper: return define(&node, covered ? negate(*covered) : zero());
    case Op::kClock: return define(&node, compute(kernel_id(Action::kClock), node.type, {}));
    case Op::kLoadVariable:
    case Op::kStoreVariable: return access_variable(node);
    case Op::kLoad:
    case Op::kStore:
    case Op::kAtomic: return access_memory(node);
    case Op::kReadTexel:
    case Op::kWriteTexel: return access_texels(node);
    case Op::kMatrix: return call_matrix_routine(node);
    case Op::kRayCall:
      return assembler.add_step(kernel_id(Action::kRayCall), {operand(0), mask},
                                {static_cast<uint32_t>(variables[node.immediate].offset),
                                 static_cast<uint32_t>(node.operands[1]->immediate)});
    case Op::kInterpolate:
      define(&node, assembler.add_slot(node.type));
      return assembler.add_step(kernel_id(Action::kInterpolate),
                                {slot_of(&node), operand(0), operand(1)}, words_of(node.immediate));
    case Op::kOutput: return assembler.add_step(kernel_id(Action::kOutput), {operand(0)}, {number});
    case Op::kEmitVertex:
      return assembler.add_step(kernel_id(Action::kEmitVertex), {mask}, {number});
    case Op::kEndPrimitive:
      return assembler.add_step(kernel_id(Action::kEndPrimitive), {mask}, {number});
    case Op::kDemote:
      return assembler.add_step(kernel_id(Op::kAnd, Type::kBool, Type::kBool),
                                {covered.value(), covered.value(), negate(mask)});
    case Op::kBarrier:
      if (node.immediate != 0) assembler.add_step(kernel_id(Action::kFence), {});
      return assembler.add_step(kernel_id(Action::kBarrier), {});
    case Op::kFence: return assembler.add_step(kernel_id(Action::kFence), {});
    default: define(&node, add_pure(node));
  }
}

}  // namespace scoria::compiler::interpreter
