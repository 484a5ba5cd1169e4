#include "rasterizer/geometry/setup/varyings.hpp"

namespace scoria::raster {
namespace {

bool is_varying(uint32_t index) {
  return index < slot::kUserCount ||
         (index >= slot::kClipDistance && index < slot::kCullDistance + kMaxClipDistances);
}

Interpolation interpolation_of(const StageInfo& fragment, uint32_t index) {
  if (fragment.flat.contains(index)) return Interpolation::kFlat;
  return fragment.no_perspective.contains(index) ? Interpolation::kLinear
                                                 : Interpolation::kPerspective;
}

}  // namespace

VaryingLayout VaryingLayout::of(const StageInfo& fragment, bool multisampled) {
  // Numbered by interpolation, then centroid.
  std::array<SlotSet, kMaxGroups> members;
  fragment.inputs.for_each([&](uint32_t index) {
    if (!is_varying(index)) return;
    const Interpolation interpolation = interpolation_of(fragment, index);
    const bool centroid =
        multisampled && interpolation != Interpolation::kFlat && fragment.centroid.contains(index);
    members[static_cast<uint32_t>(interpolation) * 2 + (centroid ? 1 : 0)].insert(index);
  });

  VaryingLayout layout;
  uint8_t end = 0;
  for (uint32_t group = 0; group < kMaxGroups; ++group) {
    const uint8_t first = end;
    members[group].for_each(
        [&](uint32_t index) { layout.slots[end++] = static_cast<uint8_t>(index); });
    if (end == first) continue;
    layout.all_groups[layout.group_count++] = {static_cast<Interpolation>(group / 2),
                                               group % 2 != 0, first,
                                               static_cast<uint8_t>(end - first)};
    while (end % 4 != 0) layout.slots[end++] = kPaddingSlot;
  }
  layout.rows = end / 4;
  return layout;
}

}  // namespace scoria::raster
