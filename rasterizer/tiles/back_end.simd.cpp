#include "rasterizer/tiles/back_end.hpp"

#include "rasterizer/tiles/coverage/coverage.simd.hpp"
#include "rasterizer/tiles/coverage/tile_edges.hpp"
#include "rasterizer/tiles/output/targets.simd.hpp"
#include "rasterizer/tiles/shading/shading.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

class TileDrawer final : public BackEnd {
 public:
  // Not defaulted, which would have std::make_unique zero the lists.
  TileDrawer() : coverage_{&tile_, &fragments_} {}

  void draw_tile(const PassPlan& pass, const TileVisit& visit, BinReader& primitives) override {
    tile_.pass = &pass;
    tile_.x = visit.column * kTileSize;
    tile_.y = visit.row * kTileSize;
    tile_.layer = visit.layer;
    coverage_.limits.direction = 0;
    fragments_.clear();
    shader_.unbind();
    late_plan_ = nullptr;

    targets_.begin(tile_, visit);
    const Primitive* window[kWindow];
    for (uint32_t count; (count = primitives.read(window)) != 0;) {
      for (size_t i = 0; i < std::min<size_t>(count, kPrefetchDistance); ++i)
        prefetch_primitive(window[i]);
      for (uint32_t done = 0; done < count;) done += draw({window + done, count - done});
    }
    shade();
    targets_.end();
  }

 private:
  static constexpr uint32_t kWindow = 512;

  // Takes one or more primitives, and returns how many.
  uint32_t draw(std::span<const Primitive* const> primitives) {
    const PrimitiveGroup& group = *primitives[0]->group;
    if (group.layer != tile_.layer && tile_.pass->layers > 1) return 1;
    if (group.clear != nullptr) {
      clear(*group.clear);
      return 1;
    }

    // The depth and stencil that late tests will write must be there before other tests run.
    const FragmentPlan& plan = group.plan->fragments;
    if (!targets_.are_open(plan.tested_targets)) {
      if (!may_touch_tile(*primitives[0], *plan.pattern)) return 1;
      targets_.open(plan.tested_targets);
    }
    const bool is_late = plan.tests != Tests::kEarly;
    if ((late_plan_ != nullptr && late_plan_ != &plan) || !fragments_.has_room_for_primitive() ||
        !fragments_.has_room_for_run()) {
      shade();
    }
    late_plan_ = is_late ? &plan : nullptr;

    coverage_.samples_passed = 0;
    const uint32_t count = cover(coverage_, primitives);
    fragments_.end_run(group);
    if (plan.depth.write && coverage_.samples_passed != 0)
      targets_.note_written(1U << kDepthTarget);
    if (plan.depth.stencil_test) targets_.note_written(1U << kStencilTarget);
    const QueryCounters* counters = group.plan->counters;
    if (counters != nullptr && counters->samples_passed != nullptr && !is_late) {
      *counters->samples_passed += coverage_.samples_passed;
    }
    return count;
  }

  void clear(const QueuedClear& clear) {
    const Box box = tile_.part_of(clear.box);
    if (box.empty()) return;
    shade();
    targets_.open(1U << clear.target, box.area() == tile_.part_of(tile_.pass->area).area());
    targets_.note_written(1U << clear.target);
    clear_target(tile_, clear.target, box, clear.pattern);
    if (clear.target == kDepthTarget) coverage_.limits.direction = 0;
  }

  // The bounds of a large primitive have many tiles that it misses.
  bool may_touch_tile(const Primitive& primitive, const SamplePattern& pattern) const {
    if (primitive.shape() == Shape::kSmallTriangle) return true;
    const Box box = tile_.part_of(primitive.bounds());
    TileEdges edges;
    return !box.empty() && edges.assign(primitive, tile_.x, tile_.y, box, pattern, pattern.count);
  }

  void shade() {
    if (fragments_.size == 0) return;
    const bool is_overdrawn = fragments_.remove_hidden(tile_.part_of(tile_.pass->area));
    uint32_t colors = 0;
    for (const FragmentList::Run& run : fragments_.runs()) {
      colors |= run.group->plan->fragments.color_targets;
    }
    targets_.open(colors, is_overdrawn);
    targets_.note_written(colors);
    shade_fragments(tile_, fragments_, shader_);
  }

  Tile tile_;
  TileTargets targets_;
  CoverageTile coverage_;
  const FragmentPlan* late_plan_ = nullptr;
  FragmentShader shader_;
  FragmentList fragments_;
};

}  // namespace

std::unique_ptr<BackEnd> make_back_end() { return std::make_unique<TileDrawer>(); }

SCORIA_TIER_END
