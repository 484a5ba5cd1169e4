#include <llvm-c/Target.h>

#include "compiler/codegen/machine/target.hpp"

namespace scoria::compiler::codegen {

std::vector<const char*> register_architecture() {
  LLVMInitializeAArch64TargetInfo();
  LLVMInitializeAArch64Target();
  LLVMInitializeAArch64TargetMC();
  LLVMInitializeAArch64AsmPrinter();
  LLVMInitializeAArch64Disassembler();
  return {};
}

}  // namespace scoria::compiler::codegen
