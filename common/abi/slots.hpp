// Stage inputs and outputs are numbered 32-bit slots, the same in every stage.
#pragma once

#include <bit>
#include <cstdint>

#include "common/limits.hpp"

namespace scoria {

// A 16-bit component is widened to fill a slot (half to float), and a 64-bit one takes two.
// Booleans are 0 or 1.
namespace slot {
constexpr uint32_t user(uint32_t location, uint32_t component = 0) {
  return location * 4 + component;
}
inline constexpr uint32_t kUserCount = user(kMaxLocations);
// The fragment output with Index 1.
inline constexpr uint32_t kSecondSource = user(kMaxColorAttachments);

enum BuiltIn : uint32_t {
  kPosition = kUserCount,  // Four slots. FragCoord in a fragment shader.
  kPointSize = kPosition + 4,
  kLayer,
  kViewportIndex,
  kPrimitiveId,
  kClipDistance,
  kCullDistance = kClipDistance + kMaxClipDistances,
  kVertexIndex = kCullDistance + kMaxClipDistances,
  kInstanceIndex,
  kInvocationId,  // Geometry only: a control shader counts its own.
  kTessCoord,     // Three slots.
  kTessLevelOuter = kTessCoord + 3,
  kTessLevelInner = kTessLevelOuter + 4,
  kFrontFacing = kTessLevelInner + 2,
  kPointCoord,  // Two slots.
  kSampleId = kPointCoord + 2,
  kSamplePosition,  // Two slots.
  kSampleMask = kSamplePosition + 2,
  kFragDepth,
  kStencilReference,
  kCount,
};
}  // namespace slot

struct SlotSet {
  uint64_t words[3] = {};

  constexpr void insert(uint32_t index) { words[index / 64] |= uint64_t{1} << (index % 64); }
  constexpr bool contains(uint32_t index) const { return (words[index / 64] >> (index % 64)) & 1; }

  template <class Visit>
  constexpr void for_each(Visit visit) const {
    for (uint32_t word = 0; word < 3; ++word) {
      for (uint64_t rest = words[word]; rest != 0; rest &= rest - 1) {
        visit(word * 64 + static_cast<uint32_t>(std::countr_zero(rest)));
      }
    }
  }
};
static_assert(slot::kCount <= sizeof(SlotSet) * 8);

}  // namespace scoria
