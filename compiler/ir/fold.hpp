// Computes operations on constants, to the bit as compiled code would.
#pragma once

#include <cstdint>
#include <span>

#include "compiler/ir/ops.hpp"

namespace scoria::compiler::ir {

constexpr bool is_foldable(Op op) { return traits(op).signature != Signature::kOther; }

// The operands have type `from`. Denormals must be flushed, as they are when shaders run.
uint64_t fold(Op op, Type from, Type to, std::span<const uint64_t> operands);

uint64_t float_bits(double value, Type type);
double float_value(uint64_t bits, Type type);

}  // namespace scoria::compiler::ir
