// The driver's calls into the compiler, and the debug output that goes with them.
#pragma once

#include "cache/bytes.hpp"
#include "common/abi/stage_key.hpp"
#include "compiler/compiler_api.hpp"

namespace scoria::icd {

class LiveStage;

// These three throw ShaderRejected, ModuleError or std::bad_alloc.
compiler::Compilation compile_stage(std::span<const uint32_t> spirv, const StageKey& key,
                                    compiler::Listings listings = {});
cache::Bytes make_code_entry(std::span<const uint32_t> spirv, const StageKey& key);
cache::Bytes make_draft_entry(std::span<const uint32_t> spirv, const StageKey& key);

// For a thread that is about to wait for others to compile. It may be a library's constructor, and
// hold the dynamic linker's lock, for which they would wait for ever. A failure is left to them.
void open_compiler_here();

// Prints what SCORIA_DEBUG asks for, alike on a hit and on a miss. `spirv` may be empty.
void debug_stage(const LiveStage& stage, std::span<const uint32_t> spirv);
void append_to_perf_map(const StageKey& key, std::span<const std::byte> instructions);

}  // namespace scoria::icd
