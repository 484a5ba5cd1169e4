// IR to machine code, through LLVM.
#pragma once

#include <string>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::codegen {

inline constexpr const char* kTriple = "x86_64-unknown-linux-gnu";

// Sets up LLVM's x86 target; only the first call does anything.
void initialize_llvm();

// `llvm_listing`, unless null, gets the LLVM IR. Throws a Rejection.
StageBinary generate_code(const ir::Function& function, std::string* llvm_listing);

}  // namespace scoria::compiler::codegen
