#include "compiler/codegen/machine/target.hpp"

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

void initialize_llvm() {
  static std::once_flag once;
  std::call_once(once, [] {
    std::vector<const char*> options = register_architecture();
    options.insert(options.begin(), std::begin(kOptions), std::end(kOptions));
    llvm::cl::ParseCommandLineOptions(static_cast<int>(options.size()), options.data());
    llvm::install_fatal_error_handler(
        [](void*, const char* cause, bool) { reject(std::string("LLVM failed: ") + cause); });
  });
}

}  // namespace scoria::compiler::codegen
