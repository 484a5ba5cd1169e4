// A large value is not taken apart into scalars. It stays in memory that nothing changes, and a
// loop copies it, so its cost to the compiler does not depend on its size.
#pragma once

#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {

// A smaller one may still end up in registers, or be dead for the most part.
inline bool is_large(const Type& type) { return type.scalar_count > 256; }

Pointer pointer_to_variable(Context& context, uint32_t variable, const Type& type);

// Defines the instruction's result as what the pointer reaches now.
void define_by_load(Context& context, const Instruction& instruction, const Pointer& source);
// Likewise, for memory that does not change while the result is in use.
void define_in_place(Context& context, const Instruction& instruction, const Pointer& source);

void assign(Context& context, const Pointer& target, Id value);
// For a store or an initializer. A variable that only ever holds a constant or a part of a uniform
// buffer becomes another name for it. glslang makes one wherever a constant array is indexed.
void assign(Context& context, Id pointer, Id value);
void copy(Context& context, const Pointer& target, const Pointer& source);

// For an extraction from, or a copy of, a value that is in memory.
bool translate_large_composite(Context& context, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
