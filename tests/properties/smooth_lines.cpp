// The coverage of smooth lines, against the area that is left of a pixel clipped to the rectangle.
#include <complex>

#include "tests/properties/rectangles.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

using Point = std::complex<double>;
using Polygon = std::vector<Point>;

// Keeps the part with real(point * turn) <= limit.
Polygon clipped(const Polygon& polygon, Point turn, double limit) {
  Polygon kept;
  for (size_t i = 0; i < polygon.size(); ++i) {
    const Point a = polygon[i];
    const Point b = polygon[(i + 1) % polygon.size()];
    const double beyond_a = (a * turn).real() - limit;
    const double beyond_b = (b * turn).real() - limit;
    if (beyond_a <= 0) kept.push_back(a);
    if (beyond_a * beyond_b < 0) kept.push_back(a + (b - a) * (beyond_a / (beyond_a - beyond_b)));
  }
  return kept;
}

double area_of(const Polygon& polygon) {
  double twice = 0;
  for (size_t i = 0; i < polygon.size(); ++i)
    twice += (std::conj(polygon[i]) * polygon[(i + 1) % polygon.size()]).imag();
  return std::abs(twice) / 2;
}

TEST_CASE("A smooth line's alpha is the share of each pixel that its rectangle covers") {
  run_trials(200, [](Trial& trial) {
    const auto coordinate = [&] {
      return trial.one_in(3) ? trial.between(-8, 160) / 2.0 : trial.between(-1000, 20000) / 256.0;
    };
    const Point from = {coordinate(), coordinate()};
    const Point to = {trial.one_in(6) ? from.real() : coordinate(), coordinate()};
    const float width = trial.among({1.0F, 1.0F, 1.5F, 2.0F, 7.25F, kMaxLineWidth});
    const auto samples = trial.among<uint8_t>({1, 1, 4});
    if (from == to) return;
    trial.note("from", from, "to", to, "width", width, "samples", +samples);

    Scene scene;
    scene.fragment_shader.info.uses_quads = trial.one_in(2);
    scene.state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    scene.state.raster.line = {VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, width};
    scene.state.multisample.samples = samples;
    for (const Point end : {from, to})
      scene.add(static_cast<float>(end.real()), static_cast<float>(end.imag()), 0, {1, 1, 1, 0.5F});
    constexpr uint32_t kSize = 70;
    const raster::testing::Canvas canvas(VK_FORMAT_R32G32B32A32_SFLOAT, kSize, kSize, samples);
    render(canvas.pass(), {scene.draw()}, 1, trial.tier);

    // In these coordinates the line runs along the real axis, and its middle is at zero.
    const double length = std::abs(to - from);
    const auto on_line = [&](uint32_t x, uint32_t y) {
      return (Point(x, y) - (from + to) / 2.0) * (length / (to - from));
    };
    const auto pixels = canvas.read<std::array<float, 4>>(trial.below(samples));
    for (uint32_t i = 0; i < pixels.size(); ++i) {
      const uint32_t x = i % kSize;
      const uint32_t y = i / kSize;
      const Point centre = (on_line(x, y) + on_line(x + 1, y + 1)) / 2.0;
      if (std::abs(centre.real()) > length / 2 + 0.72 ||
          std::abs(centre.imag()) > width / 2 + 0.72) {
        trial.expect(pixels[i][0] == 0, "pixel", x, y, "is drawn");
        continue;
      }
      const Polygon pixel = {on_line(x, y), on_line(x + 1, y), on_line(x + 1, y + 1),
                             on_line(x, y + 1)};
      const Polygon along = clipped(clipped(pixel, 1, length / 2), -1, length / 2);
      const double exact = area_of(clipped(clipped(along, {0, 1}, width / 2), {0, -1}, width / 2));
      // Corners are snapped to sub-pixels, and where two edges cross a pixel its share is a guess.
      const double tolerance = area_of(along) > 0.9999 ? 0.01 : 0.06;
      trial.expect(std::abs(2 * pixels[i][3] - exact) < tolerance, "pixel", x, y, "has",
                   2 * pixels[i][3], "not", exact);
    }
  });
}

}  // namespace
}  // namespace scoria::test
