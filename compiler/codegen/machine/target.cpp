#include "compiler/codegen/machine/target.hpp"

#include <llvm-c/Target.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/ErrorHandling.h>

#include <mutex>

#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

// This LLVM is private to the module, so its options are ours to set.
constexpr const char* kOptions[] = {
    "scoria",
    // Another thread may write what a loop without stores is waiting to read.
    "-hoist-const-loads=false",
    // The IR's own order runs as fast, and scheduling is a seventh of the compile time.
    "-enable-misched=false",
    // These passes can only be left out by name.
    "-disable-x86-domain-reassignment",
    "-disable-x86-lea-opt",
    "-x86-cmov-converter=false",
    "-x86-disable-avoid-SFB",
    "-no-x86-call-frame-opt",
};

}  // namespace

Target target_of(Tier tier) {
  constexpr const char* kX86 = "x86_64-unknown-linux-gnu";
  switch (tier) {
    case Tier::kNeon: return {"aarch64-unknown-linux-gnu", "generic", "+neon"};
    case Tier::kAvx512: return {kX86, "x86-64-v4", ""};
    case Tier::kAvx2: return {kX86, "x86-64-v3", "+fast-gather"};
    default: return {kX86, "x86-64-v2", ""};
  }
}

#define SCORIA_INITIALIZE(Architecture)       \
  LLVMInitialize##Architecture##TargetInfo(); \
  LLVMInitialize##Architecture##Target();     \
  LLVMInitialize##Architecture##TargetMC();   \
  LLVMInitialize##Architecture##AsmPrinter(); \
  LLVMInitialize##Architecture##Disassembler()

// Both at once, since LLVM's list of targets may not change while a thread reads it.
void initialize_llvm() {
  static std::once_flag once;
  std::call_once(once, [] {
    SCORIA_INITIALIZE(X86);
    SCORIA_INITIALIZE(AArch64);
    llvm::cl::ParseCommandLineOptions(std::size(kOptions), kOptions);
    llvm::install_fatal_error_handler(
        [](void*, const char* cause, bool) { reject(std::string("LLVM failed: ") + cause); });
  });
}

}  // namespace scoria::compiler::codegen
