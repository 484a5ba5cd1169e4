// Functions that the CPU lacks, made of operations that give the same bits on every CPU.
#pragma once

#include "compiler/ir/scalar.hpp"

namespace scoria::compiler::ir {

Scalar fma(Scalar a, Scalar b, Scalar c);
Scalar copy_sign(Scalar magnitude, Scalar sign);
Scalar is_infinite(Scalar x);

// These take 32-bit floats, and are within the precision that Vulkan asks for.
Scalar exp2(Scalar x);
Scalar log2(Scalar x);
Scalar exp(Scalar x);
Scalar log(Scalar x);
Scalar pow(Scalar x, Scalar y);
Scalar sin(Scalar x);
Scalar cos(Scalar x);
Scalar atan2(Scalar y, Scalar x);

struct Decomposed {
  Scalar fraction;
  Scalar exponent;
};
Decomposed frexp(Scalar x);
Scalar ldexp(Scalar x, Scalar exponent);

// Halves are their 16 bits.
Scalar half_to_float(Scalar half);
Scalar float_to_half(Scalar x);             // Of either width; to nearest, ties to even.
Scalar fusible_half_to_float(Scalar half);  // See kFusible.
Scalar fusible_float_to_half(Scalar x);
Scalar float_to_half_toward_zero(Scalar x);

Scalar float_to_integer(Scalar x, Type to, bool is_signed);
Scalar multiply_high(Scalar a, Scalar b, bool is_signed);

}  // namespace scoria::compiler::ir
