// Makes one position-independent block of code from an ELF object.
#pragma once

#include <cstddef>
#include <span>

#include "common/abi/stage_binary.hpp"

namespace scoria::compiler::codegen {

// Fills in the binary's code. Rejects an object that refers to anything outside itself.
void link(std::span<const std::byte> object, StageBinary& binary);

}  // namespace scoria::compiler::codegen
