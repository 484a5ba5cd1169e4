// Makes IR, and optimises it on the way in: each node is type-checked, folded, simplified, shared
// with an equal one and hoisted out of loops, and each construct is reduced as it closes.
#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "compiler/ir/ir.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::ir {

using Operands = std::span<Node* const>;

class Builder {
 public:
  explicit Builder(Function& function);

  Function& function() { return function_; }
  WorkBudget& budget() { return budget_; }

  Node* emit(const Operation& operation, Operands operands);
  Node* emit(const Operation& operation, std::initializer_list<Node*> operands = {}) {
    return emit(operation, Operands(operands.begin(), operands.size()));
  }
  // For arithmetic and comparisons, whose type follows from the operands.
  Node* apply(Op op, std::initializer_list<Node*> operands, bool precise = false);

  // While this is set, apply() makes operations that never fuse.
  void set_precise(bool precise) { precise_ = precise; }

  Node* constant(Type type, uint64_t bits);
  Node* undefined(Type type) { return emit({.op = Op::kUndefined, .type = type}); }
  Node* select(Node* condition, Node* if_true, Node* if_false);
  uint32_t add_variable(uint32_t length);

  Construct& begin_scope();
  Construct& begin_if(Node* condition);
  void begin_else();
  Construct& begin_loop(Operands first_values);
  void exit(Construct& target, Operands values = {});
  // Closes the innermost construct, and returns the values that its exits gave.
  std::vector<Node*> end();

  // False after an Exit, and after a construct that control cannot fall out of.
  bool reachable() const { return reachable_; }

 private:
  Node* allocate(const Operation& operation, Operands operands);
  void append(Block& block, Node* node);
  Block& home_of_pure(Operands operands);
  Node*& find_equal(const Operation& operation, Operands operands);
  void grow_table();

  Construct& begin(Op op, Operands operands);
  void open(Block& block);
  void close_block();
  void move_nodes(Block& block);
  std::vector<Node*> move_out(Block& block);
  std::vector<Node*> flatten_if(Construct& construct);
  std::vector<Node*> make_phis(Construct& construct);

  Function& function_;
  WorkBudget budget_;
  std::vector<Block*> open_blocks_;
  std::vector<uint32_t> loop_depths_;
  std::vector<Node*> table_;  // Open addressing over the nodes that may be shared.
  size_t table_load_ = 0;
  bool reachable_ = true;
  bool precise_ = false;
};

// Rejects operands that do not fit the operation.
void check_types(const Operation& operation, Operands operands);

// A cheaper equivalent of the operation, or null.
Node* simplify(Builder& builder, const Operation& operation, Operands operands);

}  // namespace scoria::compiler::ir
