// How a vertex stores the values that the fragment shader reads: in rows of four, grouped by the
// way they are interpolated.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/abi/stage_binary.hpp"

namespace scoria::raster {

enum class Interpolation : uint8_t { kPerspective, kLinear, kFlat };

struct VaryingGroup {
  Interpolation interpolation;
  bool centroid;
  uint8_t first;  // An index into VaryingLayout::slots, and a multiple of four.
  uint8_t count;
};

struct VaryingLayout {
  static constexpr uint32_t kMaxGroups = 5;
  static constexpr uint32_t kMaxRows = (slot::kUserCount + 2 * kMaxClipDistances) / 4 + kMaxGroups;
  // Fills the last row of a group. No fragment shader reads it.
  static constexpr uint8_t kPaddingSlot = slot::kFragDepth;

  uint8_t rows = 0;
  uint8_t group_count = 0;
  std::array<VaryingGroup, kMaxGroups> all_groups;
  std::array<uint8_t, kMaxRows * 4> slots;

  static VaryingLayout of(const StageInfo& fragment, bool multisampled);

  std::span<const VaryingGroup> groups() const { return {all_groups.data(), group_count}; }
};

}  // namespace scoria::raster
