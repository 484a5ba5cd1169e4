#include "icd/shaders/stage_compilation.hpp"

#include <unistd.h>

#include <cinttypes>
#include <cstdio>

#include "common/assert.hpp"
#include "common/float_state.hpp"
#include "compiler/modules.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/pipeline_stages.hpp"

namespace scoria::icd {
namespace {

// The format is in tools/perf/Documentation/jit-interface.txt of the Linux sources.
void append_to_perf_map(const StageKey& key, const LoadedStage& stage) {
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const std::string name = describe(key);
  if (FILE* map = std::fopen(path.c_str(), "ae")) {
    std::fprintf(map, "%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(stage.program.entry),
                 stage.instructions.size(), name.c_str());
    std::fclose(map);
  }
}

void dump(const StageKey& key, const char* form, const std::string& text) {
  std::fprintf(stderr, "scoria: %s of %s\n%s\n", form, describe(key).c_str(), text.c_str());
}

}  // namespace

compiler::Compilation compile_stage(std::span<const uint32_t> spirv, const StageKey& key,
                                    compiler::Listings listings) {
  SCORIA_ASSERT(key.module_hash == hash_bytes(std::as_bytes(spirv)) && key.tier <= host_tier());
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  compiler::Compilation result = compiler_module().compile(spirv, key, listings);
  if (result.status == compiler::Status::kOutOfMemory) throw std::bad_alloc();
  if (result.status != compiler::Status::kSuccess) {
    throw ShaderRejected("the " + describe(key) + " cannot be compiled: " + result.message);
  }
  SCORIA_ASSERT(result.binary.instruction_bytes <= result.binary.code.size());
  return result;
}

void debug_stage(const Settings& settings, std::span<const uint32_t> spirv, const StageKey& key,
                 const LoadedStage& stage) {
  if (settings.write_perf_map) append_to_perf_map(key, stage);
  if ((settings.dump_ir || settings.dump_llvm) && !spirv.empty()) {
    const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
    const compiler::Compilation listed =
        compile_stage(spirv, key, {.ir = settings.dump_ir, .llvm = settings.dump_llvm});
    if (settings.dump_ir) {
      dump(key, "GLSL", validator_module().to_glsl(spirv).text);
      dump(key, "IR", listed.ir);
    }
    if (settings.dump_llvm) dump(key, "LLVM IR", listed.llvm);
  }
  if (settings.dump_assembly) {
    dump(key, "assembly", compiler_module().disassemble(stage.instructions));
  }
}

}  // namespace scoria::icd
