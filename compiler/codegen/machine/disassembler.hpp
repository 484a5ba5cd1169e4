// Machine code as text.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "common/system/tier.hpp"

namespace scoria::compiler::codegen {

// One instruction to a line, after its offset, in Intel's syntax.
std::string disassemble(std::span<const std::byte> instructions, Tier tier);

}  // namespace scoria::compiler::codegen
