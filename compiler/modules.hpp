// The compiler and the validator, each opened when it is first called for.
#pragma once

#include "common/lazy_module.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"

namespace scoria {

// These throw ModuleError.

inline const compiler::CompilerApi& compiler_module() {
  static const auto& api = open_module<compiler::CompilerApi>(
      "libscoria_compiler.so", "scoria_compiler_api", compiler::compiler_identity());
  return api;
}

inline const validator::ValidatorApi& validator_module() {
  static const auto& api = open_module<validator::ValidatorApi>(
      "libscoria_validator.so", "scoria_validator_api", validator::validator_identity());
  return api;
}

}  // namespace scoria
