// The tessellator against the counts and the invariance rules of the specification.
#include "rasterizer/geometry/stages/tessellator.hpp"

#include <cmath>
#include <set>

#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::raster;

namespace {

TessellatedPatch make_patch(TessellationMode mode, std::array<float, 4> outer,
                            std::array<float, 2> inner) {
  TessellatedPatch patch;
  tessellate(mode, outer, inner, patch);
  return patch;
}

}  // namespace

TEST_CASE("tessellation makes as many points and primitives as the specification says") {
  const auto counts = [](TessDomain domain, float outer, float inner) {
    const TessellatedPatch patch =
        make_patch({domain}, {outer, outer, outer, outer}, {inner, inner});
    return std::pair<int, int>(patch.points.size(), patch.indices.size());
  };
  CHECK(counts(TessDomain::kTriangles, 1, 1) == std::pair(3, 3));
  CHECK(counts(TessDomain::kTriangles, 2, 1) == std::pair(7, 6 * 3));
  CHECK(counts(TessDomain::kTriangles, 3, 3) == std::pair(12, 13 * 3));
  CHECK(counts(TessDomain::kQuads, 1, 1) == std::pair(4, 2 * 3));
  CHECK(counts(TessDomain::kQuads, 64, 100) == std::pair(65 * 65, 64 * 64 * 2 * 3));
  CHECK(counts(TessDomain::kIsolines, 3, 0) == std::pair(12, 9 * 2));
  CHECK(counts(TessDomain::kQuads, 0, 4) == std::pair(0, 0));
  CHECK(counts(TessDomain::kQuads, NAN, 4) == std::pair(0, 0));
}

TEST_CASE("tessellated triangles cover the domain once, with one winding and symmetric edges") {
  const auto domain = GENERATE(TessDomain::kTriangles, TessDomain::kQuads);
  const auto spacing =
      GENERATE(TessSpacing::kEqual, TessSpacing::kFractionalEven, TessSpacing::kFractionalOdd);
  const float inner = GENERATE(1.0F, 2.0F, 3.01F, 6.5F, 64.0F);
  const TessellatedPatch patch =
      make_patch({domain, spacing, TessWinding::kClockwise}, {7.3F, 1, 2.5F, 63}, {inner, 4.2F});

  double total = 0;
  double least = 1;
  for (size_t i = 0; i < patch.indices.size(); i += 3) {
    const auto& a = patch.points[patch.indices[i]];
    const auto& b = patch.points[patch.indices[i + 1]];
    const auto& c = patch.points[patch.indices[i + 2]];
    const double area =
        (double{b[0] - a[0]} * (c[1] - a[1]) - double{b[1] - a[1]} * (c[0] - a[0])) / 2;
    total += area;
    least = std::min(least, area);
  }
  // With odd spacing, an inner level of one puts the inner points on the edges.
  const bool ring_is_flat = spacing == TessSpacing::kFractionalOdd && inner == 1;
  CHECK((ring_is_flat ? least == 0 : least > 0));
  CHECK(total == (domain == TessDomain::kQuads ? 1.0 : 0.5));

  std::set<float> edge;
  for (const auto& point : patch.points) {
    if (point[0] == 0) edge.insert(point[1]);
  }
  if (!ring_is_flat) CHECK(edge.size() == (spacing == TessSpacing::kFractionalOdd ? 10 : 9));
  for (float v : edge) CHECK(edge.contains(1 - v));
}

TEST_CASE("every triangle of a quad patch joins two concentric rings") {
  const TessellatedPatch patch = make_patch({TessDomain::kQuads}, {8, 8, 8, 8}, {8, 8});
  for (size_t i = 0; i < patch.indices.size(); i += 3) {
    std::set<float> rings;
    for (size_t k = i; k < i + 3; ++k) {
      const auto& point = patch.points[patch.indices[k]];
      rings.insert(std::max(std::abs(point[0] - 0.5F), std::abs(point[1] - 0.5F)));
    }
    CHECK(rings.size() == 2);
  }
}

TEST_CASE("the points of a triangle come in the order v, w, u") {
  const TessellatedPatch patch =
      make_patch({.domain = TessDomain::kTriangles, .point_mode = true}, {1, 1, 1}, {1});
  REQUIRE(patch.indices.size() == 3);
  for (size_t i = 0; i < 3; ++i) CHECK(patch.points[patch.indices[i]][(i + 1) % 3] == 1);
}

TEST_CASE("fractional spacing moves evenly between whole levels") {
  const auto cuts = [](TessSpacing spacing, float level) {
    std::vector<float> along;
    for (const auto& point : make_patch({TessDomain::kIsolines, spacing}, {1, level}, {}).points)
      along.push_back(point[0] * 24);
    return along;
  };
  CHECK_THAT(cuts(TessSpacing::kFractionalOdd, 2), Catch::Approx<float>({0, 4, 20, 24}));
  CHECK_THAT(cuts(TessSpacing::kFractionalEven, 3), Catch::Approx<float>({0, 9, 12, 15, 24}));
}
