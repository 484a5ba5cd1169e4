// The unit of execution: 16 invocations, on every instruction set.
#pragma once

#include <cstdint>

namespace scoria {

inline constexpr uint32_t kLanes = 16;

// Bit i stands for lane i.
using LaneMask = uint32_t;
inline constexpr LaneMask kAllLanes = 0xffff;

// The most batches that one call of a fragment shader or of a TexelRoutine takes. Each step of a
// batch is one long chain of dependent instructions, and a CPU can overlap only short ones. So
// every step is taken for several batches before the next.
inline constexpr uint32_t kMaxBatches = 8;

// One 32-bit value for each lane.
union alignas(64) Register {
  float f[kLanes];
  int32_t i[kLanes];
  uint32_t u[kLanes];
};

}  // namespace scoria
