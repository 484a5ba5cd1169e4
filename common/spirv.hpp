// What every reader of a SPIR-V module must agree on.
#pragma once

#include <cstdint>

namespace scoria {

inline constexpr uint32_t kSpirvHeaderWords = 5;
inline constexpr uint32_t kNewestSpirvVersion = 0x00010600;

}  // namespace scoria
