// Everything that shapes a stage's machine code, besides the compiler's identity.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

#include "common/hash.hpp"
#include "common/system/tier.hpp"

namespace scoria {

struct SpecializationConstant {
  uint32_t id = 0;
  uint64_t bits = 0;  // The application's bytes, zero-extended.
};

struct StageKey {
  Hash128 module_hash;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  std::string entry_point;
  std::vector<SpecializationConstant> specialization;  // Sorted by id.
  Tier tier = Tier::kBaseline;
  // Out-of-bounds buffer reads give zero and writes are dropped, as in robustBufferAccess2.
  bool robust_buffers = false;
  // A buffer may lie on an imported host pointer, so no load may run past its ends.
  bool unpadded_buffers = false;
};

}  // namespace scoria
