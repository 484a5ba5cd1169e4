#include "rasterizer/tiles/shading/fragment_list.hpp"

#include "rasterizer/binning/work.hpp"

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

bool FragmentList::remove_hidden(const Box& area) {
  uint32_t run = run_count;
  while (run != 0 && !all_runs[run - 1].group->plan->fragments.occludes) --run;
  if (run == 0) return false;

  const FragmentPlan& last = all_runs[run - 1].group->plan->fragments;
  uint64_t occluded[kTileCells];
  for (uint32_t word = 0; word * kSamplesInWord < last.samples; ++word) {
    std::ranges::fill(occluded, 0);
    remove_hidden(live[word], run, occluded);
  }
  if (!last.has_single_samples || area.width() != kTileSize) return false;
  uint64_t everywhere = kAllLanes;
  for (uint32_t cell = area.top / kCellSize * kTileCellsAcross;
       cell < (area.bottom / kCellSize + 1) * kTileCellsAcross; ++cell) {
    everywhere &= occluded[cell];
  }
  return everywhere == kAllLanes;
}

void FragmentList::remove_hidden(uint64_t* words, uint32_t run, uint64_t occluded[kTileCells]) {
  while (run-- != 0) {
    const auto [group, begin, end] = all_runs[run];
    const FragmentPlan& plan = group->plan->fragments;
    const uint64_t hideable = plan.may_be_hidden ? ~uint64_t{0} : 0;
    const uint64_t opaque = plan.occludes ? ~uint64_t{0} : 0;
    for (uint32_t i = end; i-- != begin;) {
      const uint64_t fragment = words[i];
      uint64_t& in_front = occluded[cells[i]];
      words[i] = fragment & ~(in_front & hideable);
      in_front |= fragment & opaque;
    }
  }
}

}  // namespace scoria::raster
