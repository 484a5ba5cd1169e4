// The unit of execution: 16 invocations, on every instruction set.
#pragma once

#include <cstdint>

namespace scoria {

inline constexpr uint32_t kLanes = 16;

// Bit i stands for lane i.
using LaneMask = uint32_t;
inline constexpr LaneMask kAllLanes = 0xffff;

// One 32-bit value for each lane.
union alignas(64) Register {
  float f[kLanes];
  int32_t i[kLanes];
  uint32_t u[kLanes];
};

}  // namespace scoria
