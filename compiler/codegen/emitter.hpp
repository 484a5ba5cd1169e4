// The state that all parts of code generation share: the active lanes, and each node's value.
//
// Code only ever runs with at least one active lane, so a uniform value or address is that of a
// real invocation, and needs no guard.
#pragma once

#include "compiler/codegen/arguments.hpp"
#include "compiler/codegen/turns/batch_loop.hpp"
#include "compiler/passes/patterns.hpp"
#include "compiler/passes/variable_layout.hpp"

namespace scoria::compiler::codegen {

class Emitter {
 public:
  Emitter(const ir::Function& source, llvm::Function& target);

  Lanes lanes;
  const ir::Function& source;
  const passes::Shapes shapes;
  const passes::Patterns patterns;
  const passes::VariableLayout variables;
  Arguments arguments;

  Value* mask = nullptr;
  llvm::AllocaInst* covered = nullptr;  // The lanes that are not helpers, if there can be any.
  Turns* turns = nullptr;               // Of subgroups or batches.
  BatchLoop* batches = nullptr;         // The same, in a stage that takes several batches.

  Value* effect_mask();  // Without helper invocations, so it may be empty.
  Value* batch();
  // Otherwise each batch runs to its end before the next starts.
  bool may_pool_batches() const;
  // Whether the shader is small enough for accesses that are written out lane by lane.
  bool may_unroll_accesses() const;

  const Values& results(const ir::Node* node) const { return lowered_[node->id].results; }
  Value* value(const ir::Node* node);
  Value* vector(const ir::Node* node) { return lanes.splat(value(node)); }
  // One lane of an integer, from scalar arithmetic where its shape allows.
  Value* lane_value(const ir::Node* node, uint32_t lane);

  void define(const ir::Node& node, Values results) {
    lowered_[node.id].results = std::move(results);
  }
  // For a regular integer that scalar code computes too. With one row, that defines it.
  void define_row_starts(const ir::Node& node, Values starts);

 private:
  struct Lowered {
    Values results;
    Values row_starts;
  };

  Value* emit_leaf(const ir::Node& node);

  std::vector<Lowered> lowered_;  // By node id.
};

}  // namespace scoria::compiler::codegen
