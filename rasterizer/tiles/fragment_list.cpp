#include "rasterizer/tiles/fragment_list.hpp"

#include "rasterizer/geometry/work.hpp"

namespace scoria::raster {

void FragmentList::end_run(const PrimitiveGroup& group) {
  Run* last = run_count != 0 ? &all_runs[run_count - 1] : nullptr;
  const uint32_t begin = last != nullptr ? last->end : 0;
  if (begin == size) return;
  if (last != nullptr && last->group->is_shaded_like(group)) {
    last->end = size;
  } else {
    all_runs[run_count++] = {&group, begin, size};
  }
}

void FragmentList::remove_hidden() {
  uint32_t run = run_count;
  while (run != 0 && !all_runs[run - 1].group->plan->fragments.occludes) --run;
  if (run == 0) return;

  Coverage occluded[kTileCells] = {};
  while (run-- != 0) {
    const auto [group, begin, end] = all_runs[run];
    const FragmentPlan& plan = group->plan->fragments;
    const Coverage hideable = plan.may_be_hidden ? ~Coverage{0} : 0;
    const Coverage opaque = plan.occludes ? ~Coverage{0} : 0;
    for (uint32_t i = end; i-- != begin;) {
      const Coverage fragment = live[i];
      Coverage& in_front = occluded[cells[i]];
      live[i] = fragment & ~(in_front & hideable);
      in_front |= fragment & opaque;
    }
  }
}

}  // namespace scoria::raster
