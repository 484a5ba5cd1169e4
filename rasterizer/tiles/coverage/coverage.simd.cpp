#include "rasterizer/tiles/coverage/coverage.simd.hpp"

#include "rasterizer/tiles/coverage/large_primitives.simd.hpp"
#include "rasterizer/tiles/coverage/small_triangles.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Another thread may have written primitives and varyings, and each would be waited for in turn.
SCORIA_INLINE void prefetch(std::span<const Primitive* const> primitives, size_t index,
                            bool has_varyings) {
  if (index + kPrefetchDistance < primitives.size())
    prefetch_primitive(primitives[index + kPrefetchDistance]);
  if (!has_varyings) return;
  for (const Row* varyings : primitives[index]->varyings) __builtin_prefetch(varyings, 0, 2);
}

// Takes small triangles while they last, or else one other primitive.
template <uint32_t kSamples, EarlyTest kTest>
[[gnu::noinline]] uint32_t cover_some(CoverageTile& state,
                                      std::span<const Primitive* const> primitives) {
  const PrimitiveGroup& group = *primitives[0]->group;
  const bool has_varyings = group.plan->varyings.rows != 0;
  const uint32_t room = FragmentList::kCapacity - kTileCells - state.fragments->size;
  EarlyTests<kSamples, kTest> tests(state, group);
  if (primitives[0]->shape() != Shape::kSmallTriangle) {
    prefetch(primitives, 0, has_varyings);
    cover_large(state, tests, *primitives[0]);
    return 1;
  }

  SmallTriangles<kSamples> triangles(*state.tile, *group.plan->fragments.pattern);
  uint32_t count = 0;
  for (const Primitive* primitive : primitives) {
    if (primitive->group != &group || primitive->shape() != Shape::kSmallTriangle) break;
    prefetch(primitives, count, has_varyings);
    triangles.add(*primitive);
    ++count;
    if (triangles.is_full() || triangles.cell_count() > room) break;
  }
  triangles.test(tests);
  return count;
}

template <uint32_t kSamples>
uint32_t choose_test(const FragmentPlan& plan, CoverageTile& state,
                     std::span<const Primitive* const> primitives) {
  if (plan.tests == Tests::kEarly && (plan.depth.stencil_test || plan.depth.bounds_test)) {
    return cover_some<kSamples, EarlyTest::kGeneral>(state, primitives);
  }
  switch (plan.tests == Tests::kLate ? DepthFormat::kNone : plan.depth.format) {
    case DepthFormat::kFloat32: return cover_some<kSamples, EarlyTest::kFloat32>(state, primitives);
    case DepthFormat::kUnorm24: return cover_some<kSamples, EarlyTest::kUnorm24>(state, primitives);
    case DepthFormat::kUnorm16: return cover_some<kSamples, EarlyTest::kUnorm16>(state, primitives);
    default: return cover_some<kSamples, EarlyTest::kNone>(state, primitives);
  }
}

}  // namespace

uint32_t cover(CoverageTile& state, std::span<const Primitive* const> primitives) {
  const FragmentPlan& plan = primitives[0]->group->plan->fragments;
  if (plan.depth.write && plan.depth.direction != state.limits.direction)
    state.limits.direction = 0;
  if (plan.samples == 1) return choose_test<1>(plan, state, primitives);
  // Two samples are four, of which the sample mask leaves two.
  return plan.samples <= kSamplesInWord ? choose_test<kSamplesInWord>(plan, state, primitives)
                                        : choose_test<kMaxSamples>(plan, state, primitives);
}

SCORIA_TIER_END
