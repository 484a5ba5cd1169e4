// What LLVM is told about each tier's processor. Any host compiles for every tier.
#pragma once

#include "common/system/tier.hpp"

namespace scoria::compiler::codegen {

struct Target {
  const char* triple;
  const char* cpu;
  const char* features;
};

Target target_of(Tier tier);

// Only the first call does anything.
void initialize_llvm();

}  // namespace scoria::compiler::codegen
