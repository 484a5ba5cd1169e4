// Accesses in which every lane takes part, written out lane by lane. They are several times as fast
// as a loop over lanes, and take longer to compile.
#pragma once

#include "compiler/codegen/memory/scattered.hpp"
#include "compiler/passes/patterns.hpp"

namespace scoria::compiler::codegen {

// Whether a lane's `count` neighbouring elements make a piece that the next two can move.
bool is_unrollable(llvm::Type* element, uint32_t count);

// Every lane's address must be readable.
Values gather_all(Lanes& lanes, llvm::Type* element, uint32_t count, Addresses addresses);

// Where lanes share an address, the highest wins.
void scatter_all(Lanes& lanes, llvm::ArrayRef<Value*> values, Addresses addresses);

// For lanes that lie at known distances from the first one's address. Where they are close
// together, it takes a few whole vectors apart, and so reads up to kPatternOverrunBytes too far.
inline constexpr uint32_t kPatternOverrunBytes = 32;
Values load_by_pattern(Lanes& lanes, llvm::Type* element, uint32_t count, Value* first,
                       const passes::Pattern& pattern);

}  // namespace scoria::compiler::codegen
