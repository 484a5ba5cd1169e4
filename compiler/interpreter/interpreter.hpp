// Runs a stage without compiling it, to the same bits. See docs/compiler.md.
#pragma once

#include <cstdint>
#include <span>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_binary.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::interpreter {

// A binary whose code is a program for run(). Throws a Rejection.
StageBinary lower(const ir::Function& function);

// Does what a call of the compiled stage would, with a GraphicsBatch or a ComputeBatch. The result
// is a guess at the nanoseconds that compiled code would have saved, and is the same on any host.
uint64_t run(const uint32_t* program, const StageResources& resources, void* batch);

}  // namespace scoria::compiler::interpreter
