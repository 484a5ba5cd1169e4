// What SPIRV-Cross tells of a module that is not rejected.
#pragma once

#include "compiler/validator/validator_api.hpp"

namespace scoria::validator {

// Has what was found so far, if the module uses something that SPIRV-Cross does not know.
Reflection reflect(std::span<const uint32_t> spirv);

Glsl to_glsl(std::span<const uint32_t> spirv);

}  // namespace scoria::validator
