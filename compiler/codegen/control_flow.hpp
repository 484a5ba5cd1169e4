// Uniform constructs become plain branches. In a divergent one, lanes that exit leave their values
// behind and wait for the others at its end. interpreter/lower.cpp does the same.
#pragma once

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

// Emits the whole of the source function, for the lanes of the emitter's mask.
void emit_body(Emitter& emitter);

}  // namespace scoria::compiler::codegen
