// The entry point of the compiler module.
#include "compiler/compiler_api.hpp"

namespace scoria::compiler {
namespace {

Compilation compile(std::span<const uint32_t>, const StageKey&, Listings) {
  return {.message = "this build has no code generator"};
}

std::string disassemble(std::span<const std::byte>) { return {}; }

}  // namespace
}  // namespace scoria::compiler

extern "C" [[gnu::visibility("default")]] const scoria::compiler::CompilerApi*
scoria_compiler_api() {
  using namespace scoria::compiler;
  static const CompilerApi api{compiler_identity(), compile, disassemble};
  return &api;
}
