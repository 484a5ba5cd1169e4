// SPIR-V to IR.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "common/abi/stage_key.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::spirv {

// Gives one function with all calls inlined, for passes::optimize(). Throws a Rejection.
std::unique_ptr<ir::Function> translate(std::span<const uint32_t> words, const StageKey& key,
                                        bool lanes_in_cells = false);

}  // namespace scoria::compiler::spirv
