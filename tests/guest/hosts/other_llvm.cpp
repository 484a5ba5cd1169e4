// A program with an LLVM and a SPIRV-Tools of its own, which it uses before and after the driver's.
// Usage: other_llvm [LIBRARY], to open an LLVM with RTLD_GLOBAL if none was linked.
#include <spirv-tools/libspirv.h>

#include <cstring>
#include <string>

#include "tests/guest/hosts/jobs.hpp"

using namespace host;

namespace {

// LLVM's C interface is the same in every version, and takes only pointers and integers here.
template <class Result = void*, class... Arguments>
Result llvm(const char* name, Arguments... arguments) {
  void* function = dlsym(RTLD_DEFAULT, name);
  EXPECT(function != nullptr);
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

void initialize_llvm() {
#ifdef __aarch64__
  const std::string target = "LLVMInitializeAArch64";
#else
  const std::string target = "LLVMInitializeX86";
#endif
  for (const char* part : {"TargetInfo", "Target", "TargetMC", "AsmPrinter"}) {
    llvm<void>((target + part).c_str());
  }
  llvm<void>("LLVMLinkInMCJIT");
  // The driver sets this option too, and LLVM aborts on an option that is registered twice.
  const char* options[] = {"host", "-x86-cmov-converter=true"};
  llvm<void>("LLVMParseCommandLineOptions", 2, options, "");
}

void compile_and_call() {
  const char* text = "define i32 @triple(i32 %x) {\n %y = mul i32 %x, 3\n ret i32 %y\n}";
  void* context = llvm("LLVMContextCreate");
  void* source = llvm("LLVMCreateMemoryBufferWithMemoryRangeCopy", text, std::strlen(text), "");
  void* module = nullptr;
  void* engine = nullptr;
  char* error = nullptr;
  EXPECT(llvm<int>("LLVMParseIRInContext", context, source, &module, &error) == 0);
  EXPECT(llvm<int>("LLVMCreateJITCompilerForModule", &engine, module, 2, &error) == 0);
  EXPECT(llvm<int (*)(int)>("LLVMGetFunctionAddress", engine, "triple")(14) == 42);
  llvm<void>("LLVMDisposeExecutionEngine", engine);
  llvm<void>("LLVMContextDispose", context);
}

void validate_spirv() {
  EXPECT(dlsym(RTLD_DEFAULT, "spvValidateBinary") != nullptr);
  const uint32_t spirv[] = {
#include "shaders/picture.frag.inc"
  };
  spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
  EXPECT(spvValidateBinary(context, spirv, std::size(spirv), nullptr) == SPV_SUCCESS);
  EXPECT(spvValidateBinary(context, spirv, std::size(spirv) - 1, nullptr) != SPV_SUCCESS);
  spvContextDestroy(context);
}

}  // namespace

int main(int count, char** arguments) {
  EXPECT(count < 2 || dlopen(arguments[1], RTLD_LAZY | RTLD_GLOBAL) != nullptr);
  initialize_llvm();
  open_loader();
  const Gpu gpu;
  for (uint32_t round = 1; round <= 2; ++round) {
    compile_and_call();
    validate_spirv();
    compute_and_draw(gpu, round);
  }
  compile_and_call();
  llvm<void>("LLVMShutdown");
  compute_and_draw(gpu, 3);
  std::puts("done");
}
