// The part of the compiler that needs no LLVM. The driver itself holds a copy.
#pragma once

#include <functional>

#include "compiler/compiler_api.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler {

// Checks a stage, and gives a draft: a binary whose code is the interpreter's. Like
// CompilerApi::compile(), it gives equal bytes for equal arguments.
Compilation draft(std::span<const uint32_t> spirv, const StageKey& key);

// Translates and optimises a stage, and calls back_end(function, compilation) to fill in the rest.
using BackEnd = std::function<void(const ir::Function&, Compilation&)>;
Compilation compile_with(std::span<const uint32_t> spirv, const StageKey& key,
                         const BackEnd& back_end);

}  // namespace scoria::compiler
