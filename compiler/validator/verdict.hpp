// Verdicts, from SPIRV-Tools.
#pragma once

#include <span>

#include "common/abi/verdict.hpp"

namespace scoria::validator {

// Gives the verdict and its message, and leaves the reflection empty.
ValidationRecord judge(std::span<const uint32_t> spirv);

}  // namespace scoria::validator
