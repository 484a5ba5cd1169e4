#include "icd/stages/stage_compilation.hpp"

#include <unistd.h>

#include <cinttypes>
#include <cstdio>

#include "common/assert.hpp"
#include "common/system/float_state.hpp"
#include "compiler/front_end.hpp"
#include "compiler/modules.hpp"
#include "icd/caches/statistics.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/stages/live_stage.hpp"
#include "icd/stages/stage_set.hpp"

namespace scoria::icd {
namespace {

void dump(const StageKey& key, const char* form, const std::string& text) {
  std::fprintf(stderr, "scoria: %s of %s\n%s\n", form, describe(key).c_str(), text.c_str());
}

compiler::Compilation checked(compiler::Compilation result, const StageKey& key) {
  if (result.status == compiler::Status::kOutOfMemory) throw std::bad_alloc();
  if (result.status != compiler::Status::kSuccess) {
    throw ShaderRejected("the " + describe(key) + " cannot be compiled: " + result.message);
  }
  SCORIA_ASSERT(result.binary.instruction_bytes <= result.binary.code.size());
  return result;
}

template <class Compile>
cache::Bytes make_timed_entry(const StageKey& key, cache::EntryKind kind, Compile compile) {
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  const Stopwatch stopwatch;
  compiler::Compilation result = compile();
  cache::Bytes entry =
      cache::make_code_entry(key, compiler::compiler_identity(), std::move(result.binary), kind);
  statistics().stages.work_ns += stopwatch.elapsed_ns();
  statistics().count_phases(result.phase_ns);
  return entry;
}

}  // namespace

compiler::Compilation compile_stage(std::span<const uint32_t> spirv, const StageKey& key,
                                    compiler::Listings listings) {
  SCORIA_ASSERT(key.module_hash == hash_bytes(std::as_bytes(spirv)) &&
                includes(host_tier(), key.tier));
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  return checked(compiler_module().compile(spirv, key, listings), key);
}

cache::Bytes make_code_entry(std::span<const uint32_t> spirv, const StageKey& key) {
  return make_timed_entry(key, cache::EntryKind::kCode, [&] { return compile_stage(spirv, key); });
}

cache::Bytes make_draft_entry(std::span<const uint32_t> spirv, const StageKey& key) {
  return make_timed_entry(key, cache::EntryKind::kDraft,
                          [&] { return checked(compiler::draft(spirv, key), key); });
}

void open_compiler_here() {
  try {
    compiler_module();
  } catch (const ModuleError&) {
    return;
  }
}

void debug_stage(const LiveStage& stage, std::span<const uint32_t> spirv) {
  const Settings& settings = stage.home().settings;
  const StageKey& key = stage.key();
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
    dump(key, "assembly", compiler_module().disassemble(stage.finish().instructions, key.tier));
  }
  if (settings.write_perf_map) stage.finish();  // A profile then shows each stage by its name.
}

// The format is in tools/perf/Documentation/jit-interface.txt of the Linux sources.
void append_to_perf_map(const StageKey& key, std::span<const std::byte> instructions) {
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const std::string name = describe(key);
  if (FILE* map = std::fopen(path.c_str(), "ae")) {
    std::fprintf(map, "%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(instructions.data()),
                 instructions.size(), name.c_str());
    std::fclose(map);
  }
}

}  // namespace scoria::icd
