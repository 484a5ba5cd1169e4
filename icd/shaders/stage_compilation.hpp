// The driver's calls into the compiler module, and the debug output that goes with them.
#pragma once

#include "common/settings.hpp"
#include "common/stage_key.hpp"
#include "compiler/compiler_api.hpp"
#include "icd/shaders/loaded_stage.hpp"

namespace scoria::icd {

// Throws ShaderRejected, ModuleError or std::bad_alloc.
compiler::Compilation compile_stage(std::span<const uint32_t> spirv, const StageKey& key,
                                    compiler::Listings listings = {});

// Does what SCORIA_DEBUG asks for, alike on a hit and on a miss. `spirv` may be empty.
void debug_stage(const Settings& settings, std::span<const uint32_t> spirv, const StageKey& key,
                 const LoadedStage& stage);

}  // namespace scoria::icd
