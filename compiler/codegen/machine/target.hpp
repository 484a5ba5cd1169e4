// What LLVM is told about each tier's processor.
#pragma once

#include <vector>

#include "common/system/tier.hpp"

namespace scoria::compiler::codegen {

struct Target {
  const char* triple;
  const char* cpu;
  const char* features;
};

Target target_of(Tier tier);

// A compiler module has one of architectures/, and serves only its tiers. Gives LLVM's options.
std::vector<const char*> register_architecture();

// Only the first call does anything.
void initialize_llvm();

}  // namespace scoria::compiler::codegen
