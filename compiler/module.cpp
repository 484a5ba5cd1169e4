// The entry point of the compiler module.
#include <algorithm>
#include <new>

#include "common/assert.hpp"
#include "common/float_state.hpp"
#include "compiler/codegen/backend.hpp"
#include "compiler/codegen/disassembler.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/own_stack.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/spirv/translate.hpp"

namespace scoria::compiler {
namespace {

std::string disassemble(std::span<const std::byte> instructions) {
  try {
    return codegen::disassemble(instructions);
  } catch (const std::exception&) {
    return {};
  }
}

Compilation compile_here(std::span<const uint32_t> spirv, const StageKey& key, Listings listings) {
  // Constants must fold as they would be computed when the shader runs.
  const FloatStateScope float_state(FloatStateScope::Denormals::kFlush);
  Compilation result;
  try {
    auto function = passes::optimize(spirv::translate(spirv, key));
    if (passes::prefers_cells(*function)) {
      function = passes::optimize(spirv::translate(spirv, key, /*lanes_in_cells=*/true));
    }
    if (listings.ir) result.ir = ir::print(*function);
    result.binary = codegen::generate_code(*function, listings.llvm ? &result.llvm : nullptr);
    if (listings.assembly) {
      result.assembly =
          disassemble(std::span(result.binary.code).first(result.binary.instruction_bytes));
    }
    result.status = Status::kSuccess;
  } catch (const std::bad_alloc&) {
    result.status = Status::kOutOfMemory;
  } catch (const std::exception& error) {
    result.message = error.what();
  }
  return result;
}

Compilation compile(std::span<const uint32_t> spirv, const StageKey& key, Listings listings) {
  SCORIA_ASSERT(std::ranges::is_sorted(key.specialization, {}, &SpecializationConstant::id));
  return on_own_stack([&] { return compile_here(spirv, key, listings); });
}

}  // namespace
}  // namespace scoria::compiler

extern "C" [[gnu::visibility("default")]] const scoria::compiler::CompilerApi*
scoria_compiler_api() {
  using namespace scoria::compiler;
  static const CompilerApi api{compiler_identity(), compile, disassemble};
  return &api;
}
