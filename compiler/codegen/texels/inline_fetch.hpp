// Reads texels without a call, where a subgroup wants a 4x4 square of them in the format that the
// shader expects. Image filters do little else, and a call would cost more than the read.
#pragma once

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

bool may_fetch_inline(const ir::Node& read);

// `by_call` emits the code for all other cases.
Values fetch_inline(Emitter& emitter, const ir::Node& read, llvm::function_ref<Values()> by_call);

}  // namespace scoria::compiler::codegen
