// Turns the IR of one invocation into an LLVM function that runs 16 at a time.
#pragma once

#include <llvm/IR/Function.h>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::codegen {

// Gives the size of the scratch memory that the code needs. Throws a Rejection.
uint32_t emit_entry_point(const ir::Function& source, llvm::Function& target);

}  // namespace scoria::compiler::codegen
