// Pure operations as LLVM instructions.
#pragma once

#include "compiler/codegen/lanes.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::codegen {

// For an operation that ir::is_foldable(). The operands are all scalars or all vectors.
Value* emit_arithmetic(Lanes& lanes, const ir::Node& node, llvm::ArrayRef<Value*> operands);

Value* emit_shuffle(Lanes& lanes, ir::Type type, Value* value, Value* lane);

}  // namespace scoria::compiler::codegen
