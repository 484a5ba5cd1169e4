// IR to machine code, through LLVM.
#pragma once

#include "compiler/compiler_api.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::codegen {

// Fills in the binary, the times of these phases, and the LLVM IR if asked. Throws a Rejection.
void generate_code(const ir::Function& function, bool lists_llvm, Compilation& result);

}  // namespace scoria::compiler::codegen
