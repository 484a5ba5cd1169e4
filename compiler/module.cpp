// The entry point of the compiler module.
#include "compiler/codegen/machine/backend.hpp"
#include "compiler/codegen/machine/disassembler.hpp"
#include "compiler/front_end.hpp"

namespace scoria::compiler {
namespace {

std::string disassemble(std::span<const std::byte> instructions, Tier tier) {
  try {
    return codegen::disassemble(instructions, tier);
  } catch (const std::exception&) {
    return {};
  }
}

Compilation compile(std::span<const uint32_t> spirv, const StageKey& key, Listings listings) {
  return compile_with(spirv, key, [&](const ir::Function& function, Compilation& result) {
    if (listings.ir) result.ir = ir::print(function);
    codegen::generate_code(function, listings.llvm, result);
    if (!listings.assembly) return;
    result.assembly =
        disassemble(std::span(result.binary.code).first(result.binary.instruction_bytes), key.tier);
  });
}

}  // namespace
}  // namespace scoria::compiler

extern "C" [[gnu::visibility("default")]] const scoria::compiler::CompilerApi*
scoria_compiler_api() {
  using namespace scoria::compiler;
  static const CompilerApi api{compiler_identity(), compile, disassemble};
  return &api;
}
