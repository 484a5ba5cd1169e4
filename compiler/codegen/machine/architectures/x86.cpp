#include <llvm-c/Target.h>

#include "compiler/codegen/machine/target.hpp"

namespace scoria::compiler::codegen {

std::vector<const char*> register_architecture() {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86Target();
  LLVMInitializeX86TargetMC();
  LLVMInitializeX86AsmPrinter();
  LLVMInitializeX86Disassembler();
  // These passes can only be left out by name.
  return {"-disable-x86-domain-reassignment", "-disable-x86-lea-opt", "-x86-cmov-converter=false",
          "-x86-disable-avoid-SFB", "-no-x86-call-frame-opt"};
}

}  // namespace scoria::compiler::codegen
