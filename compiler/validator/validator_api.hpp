// The interface of the validator module, libscoria_validator.so, which is opened at the first miss.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "common/abi/verdict.hpp"
#include "common/hash.hpp"

namespace scoria::validator {

inline constexpr size_t kMaxModuleBytes = size_t{64} << 20;

struct Glsl {
  bool ok = false;
  std::string text;  // The source of every entry point, or else the reason why there is none.
};

// Every function may be called from many threads at once, and throws only std::bad_alloc.
struct ValidatorApi {
  // Must equal the caller's validator_identity(), or the module is from another build.
  Hash128 identity;
  // Takes any words at all. The record depends on nothing but them.
  ValidationRecord (*validate)(std::span<const uint32_t> spirv);
  // For a module that is not rejected.
  Glsl (*to_glsl)(std::span<const uint32_t> spirv);
};

// A hash of the sources and the libraries that shape records. The build makes it, in the small
// library scoria_validator_identity, so that asking does not load the module.
Hash128 validator_identity();

}  // namespace scoria::validator

// The module's only exported symbol.
extern "C" const scoria::validator::ValidatorApi* scoria_validator_api();
