#include "compiler/ir/builder.hpp"

#include <algorithm>
#include <utility>

namespace scoria::compiler::ir {
namespace {

// An If with no more work than this is cheaper as selects than as tests of the mask.
constexpr uint32_t kMaxFlattenedCost = 20;

bool is_visible(const Node* node) { return node->block == nullptr || node->block->open; }

bool is_shareable(const Operation& operation) {
  return operation.effect() <= Effect::kPure ||
         (operation.op == Op::kLoad && is_read_only(operation.space));
}

size_t hash(const Operation& operation, Operands operands) {
  constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
  uint64_t state = static_cast<uint64_t>(operation.op) << 8 | static_cast<uint64_t>(operation.type);
  const auto mix = [&](uint64_t word) {
    state = (state * kGolden) ^ word;
    state ^= state >> 29;
  };
  mix(operation.immediate);
  for (const Node* operand : operands) mix(operand->id);
  return (state * kGolden) >> 32;
}

bool ends_in_own_exit(const Block& block) {
  return block.nodes.back()->op == Op::kExit && block.nodes.back()->construct == block.owner;
}

uint32_t speculation_cost(const Node& node) {
  if (node.op == Op::kExit) return 0;
  if (node.effect() != Effect::kPure) return kMaxFlattenedCost + 1;
  const bool slow = node.op == Op::kFDiv || node.op == Op::kSqrt || node.op == Op::kLoadTable ||
                    (node.op >= Op::kSDiv && node.op <= Op::kURem);
  return slow ? 8 : 1;
}

bool is_worth_flattening(const Construct& construct) {
  uint32_t cost = 0;
  for (const Block& arm : construct.arms()) {
    if (!ends_in_own_exit(arm)) return false;
    for (const Node* node : arm.nodes) {
      cost += speculation_cost(*node);
      if (cost > kMaxFlattenedCost) return false;
    }
  }
  return true;
}

// The one value that all exits give a phi, if it is visible after the construct.
Node* common_value(const Construct& construct, size_t index) {
  Node* common = construct.exits[0]->operands[index];
  for (const Node* exit : construct.exits) {
    Node* value = exit->operands[index];
    if (common->op == Op::kUndefined) common = value;
    if (value != common && value->op != Op::kUndefined) return nullptr;
  }
  return is_visible(common) ? common : nullptr;
}

}  // namespace

Builder::Builder(Function& function) : function_(function), table_(1024) { open(function.body); }

Node* Builder::emit(const Operation& operation, Operands operands) {
  budget_.spend(1);
  check_types(operation, operands);
  if (Node* simpler = simplify(*this, operation, operands)) return simpler;

  Node** entry = nullptr;
  if (is_shareable(operation)) {
    if (table_load_ * 2 > table_.size()) grow_table();
    entry = &find_equal(operation, operands);
    if (*entry != nullptr && is_visible(*entry)) return *entry;
    if (*entry == nullptr) ++table_load_;
  }
  Node* node = allocate(operation, operands);
  if (entry != nullptr) *entry = node;
  if (node->effect() == Effect::kLeaf) return node;
  append(node->effect() == Effect::kPure ? home_of_pure(operands) : *open_blocks_.back(), node);
  return node;
}

Node* Builder::apply(Op op, std::initializer_list<Node*> operands, bool precise) {
  const Signature signature = traits(op).signature;
  const bool compares =
      signature == Signature::kIntegerCompare || signature == Signature::kFloatCompare;
  const Type type = compares ? Type::kBool : (*operands.begin())->type;
  precise = (precise || precise_) && op >= Op::kFAdd && op <= Op::kFDiv;
  return emit({.op = op, .type = type, .precise = precise}, operands);
}

Node* Builder::constant(Type type, uint64_t bits) {
  require(type != Type::kVoid, "a value has no type");
  return emit({.op = Op::kConstant, .type = type, .immediate = bits & all_ones(type)});
}

Node* Builder::select(Node* condition, Node* if_true, Node* if_false) {
  return emit({.op = Op::kSelect, .type = if_true->type}, {condition, if_true, if_false});
}

uint32_t Builder::add_variable(uint32_t length) {
  require(length <= kMaxValueScalars, "a private variable is too large");
  budget_.spend(1);
  function_.variables.push_back({.length = length});
  return static_cast<uint32_t>(function_.variables.size() - 1);
}

Node* Builder::allocate(const Operation& operation, Operands operands) {
  budget_.spend(1 + operands.size() / 2);
  std::pmr::polymorphic_allocator<> arena(&function_.arena);
  Node** copies = arena.allocate_object<Node*>(operands.size());
  std::ranges::copy(operands, copies);
  return arena.new_object<Node>(
      Node{operation, function_.node_count++, 0, std::span(copies, operands.size())});
}

void Builder::append(Block& block, Node* node) {
  require(reachable_, "an instruction follows the end of its block");
  node->block = &block;
  block.nodes.push_back(node);
}

// Just before the outermost loop that changes none of the operands. A construct joins its block
// when it closes, so appending to an outer block puts the node ahead of it.
Block& Builder::home_of_pure(Operands operands) {
  uint32_t deepest = 0;
  for (const Node* operand : operands) {
    if (!is_visible(operand)) return *open_blocks_.back();
    if (operand->block != nullptr) deepest = std::max(deepest, operand->block->depth);
  }
  const auto loop = std::ranges::upper_bound(loop_depths_, deepest);
  return loop == loop_depths_.end() ? *open_blocks_.back() : *open_blocks_[*loop - 1];
}

Node*& Builder::find_equal(const Operation& operation, Operands operands) {
  for (size_t i = hash(operation, operands);; ++i) {
    Node*& entry = table_[i & (table_.size() - 1)];
    if (entry == nullptr) return entry;
    const Operation& known = *entry;
    if (known == operation && std::ranges::equal(entry->operands, operands)) return entry;
  }
}

void Builder::grow_table() {
  std::vector<Node*> old(table_.size() * 4);
  old.swap(table_);
  for (Node* node : old) {
    if (node != nullptr) find_equal(*node, node->operands) = node;
  }
}

Construct& Builder::begin(Op op, Operands operands) {
  require(reachable_, "a construct follows the end of its block");
  require(open_blocks_.size() <= kMaxNesting, "control flow is nested too deeply");
  budget_.spend(4);
  Construct& construct = function_.constructs.emplace_back();
  construct.node = allocate({.op = op}, operands);
  construct.node->construct = &construct;
  for (Block& block : construct.blocks) block.owner = &construct;
  open(construct.blocks[0]);
  return construct;
}

void Builder::open(Block& block) {
  block.open = true;
  block.depth = static_cast<uint32_t>(open_blocks_.size());
  open_blocks_.push_back(&block);
  reachable_ = true;
}

void Builder::close_block() {
  require(!reachable_, "a block has no terminator");
  open_blocks_.back()->open = false;
  open_blocks_.pop_back();
}

Construct& Builder::begin_scope() { return begin(Op::kScope, {}); }

Construct& Builder::begin_if(Node* condition) {
  require(condition->type == Type::kBool, "a branch's condition is not a boolean");
  return begin(Op::kIf, {&condition, 1});
}

void Builder::begin_else() {
  Construct& construct = *open_blocks_.back()->owner;
  close_block();
  open(construct.blocks[1]);
}

Construct& Builder::begin_loop(Operands first_values) {
  Construct& loop = begin(Op::kLoop, first_values);
  loop_depths_.push_back(loop.blocks[0].depth);
  for (const Node* value : first_values) {
    Node* phi = allocate({.op = Op::kPhi, .type = value->type}, {});
    phi->block = &loop.blocks[0];
    phi->construct = &loop;
    loop.phis.push_back(phi);
  }
  return loop;
}

void Builder::exit(Construct& target, Operands values) {
  Node* node = allocate({.op = Op::kExit}, values);
  node->construct = &target;
  append(*open_blocks_.back(), node);
  target.exits.push_back(node);
  reachable_ = false;
}

std::vector<Node*> Builder::end() {
  Construct& construct = *open_blocks_.back()->owner;
  Node* node = construct.node;
  close_block();
  reachable_ = true;
  if (construct.is_loop()) loop_depths_.pop_back();
  if (node->op == Op::kIf && is_worth_flattening(construct)) return flatten_if(construct);

  if (node->op == Op::kScope && construct.exits.empty()) {
    move_nodes(construct.blocks[0]);
    reachable_ = false;
    return {};
  }
  // Where there is only one way through, its code need not be inside.
  if (!construct.is_loop() && construct.exits.size() == 1) {
    for (Block& arm : construct.arms()) {
      if (!ends_in_own_exit(arm)) continue;
      if (node->op == Op::kIf) append(*open_blocks_.back(), node);
      return move_out(arm);
    }
  }
  append(*open_blocks_.back(), node);
  reachable_ = construct.falls_through();
  return reachable_ ? make_phis(construct) : std::vector<Node*>{};
}

void Builder::move_nodes(Block& block) {
  budget_.spend(block.nodes.size() / 16);
  for (Node* node : std::exchange(block.nodes, {})) {
    append(*open_blocks_.back(), node);
    if (!node->is_construct() || node->construct->is_loop()) continue;
    for (Node* phi : node->construct->phis) phi->block = node->block;
  }
}

// Moves all but the block's Exit to the current block, and takes that Exit's values.
std::vector<Node*> Builder::move_out(Block& block) {
  Node* exit = block.nodes.back();
  block.nodes.pop_back();
  move_nodes(block);
  block.nodes = {exit};
  std::vector<Node*> values(exit->operands.begin(), exit->operands.end());
  exit->operands = {};
  return values;
}

std::vector<Node*> Builder::flatten_if(Construct& construct) {
  std::vector<Node*> values = move_out(construct.blocks[0]);
  const std::vector<Node*> others = move_out(construct.blocks[1]);
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] = select(construct.node->operands[0], values[i], others[i]);
  }
  return values;
}

std::vector<Node*> Builder::make_phis(Construct& construct) {
  std::vector<Node*> values(construct.exits[0]->operands.size());
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] = common_value(construct, i);
    if (values[i] != nullptr) continue;
    values[i] = allocate({.op = Op::kPhi, .type = construct.exits[0]->operands[i]->type}, {});
    values[i]->block = open_blocks_.back();
    values[i]->construct = &construct;
    for (Node* exit : construct.exits) exit->operands[construct.phis.size()] = exit->operands[i];
    construct.phis.push_back(values[i]);
  }
  for (Node* exit : construct.exits) exit->operands = exit->operands.first(construct.phis.size());
  return values;
}

}  // namespace scoria::compiler::ir
