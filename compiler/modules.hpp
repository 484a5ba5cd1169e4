// The compiler and the validator, each opened when it is first called for.
#pragma once

#include <atomic>

#include "common/system/lazy_module.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"

namespace scoria {

inline constexpr const char* kCompilerFile = "libscoria_compiler.so";

// These throw ModuleError.

// No guard of a static: a thread that waits for the dynamic linker's lock would hold that against
// the thread that has the lock.
inline const compiler::CompilerApi& compiler_module() {
  static constinit std::atomic<const compiler::CompilerApi*> api{nullptr};
  if (api == nullptr) {
    api = &open_module<compiler::CompilerApi>(kCompilerFile, "scoria_compiler_api",
                                              compiler::compiler_identity());
  }
  return *api;
}

inline const validator::ValidatorApi& validator_module() {
  static const auto& api = open_module<validator::ValidatorApi>(
      "libscoria_validator.so", "scoria_validator_api", validator::validator_identity());
  return api;
}

}  // namespace scoria
