// How an instruction of each architecture refers to a constant.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria::compiler::codegen {

// Makes the field at `place` refer to `target`; both are offsets in the code. The type is ELF's.
void apply_relocation(uint32_t type, std::span<std::byte> code, size_t place, size_t target);

}  // namespace scoria::compiler::codegen
