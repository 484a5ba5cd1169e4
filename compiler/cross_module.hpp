// The compiler for the other architecture is a library of its own, so that the driver, which has no
// use for it, does not pay for loading it.
#pragma once

#include "compiler/modules.hpp"

namespace scoria {

// Throws ModuleError.
inline const compiler::CompilerApi& compiler_module_for(Tier tier) {
  if (is_x86(tier) == is_x86(host_tier())) return compiler_module();
  static const auto& api = open_module<compiler::CompilerApi>(
      "libscoria_cross_compiler.so", "scoria_compiler_api", compiler::compiler_identity());
  return api;
}

}  // namespace scoria
