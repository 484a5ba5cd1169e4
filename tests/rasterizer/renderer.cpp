// The renderer against a reference that tests every sample of every triangle in 64 bits, and the
// promises that its structure makes: order, determinism, hidden surfaces and full lanes.
#include <random>

#include "tests/rasterizer/stand_ins.hpp"
#include "tests/support/catch.hpp"

namespace scoria::raster::testing {
namespace {

constexpr int kWidth = 203;
constexpr int kHeight = 150;
constexpr size_t kPixels = size_t{kWidth} * kHeight;

struct Point {
  int64_t x, y;  // In 256ths of a pixel.
};
using Triangle = std::array<Point, 3>;

bool covers(Triangle t, Point p) {
  const auto side = [](Point a, Point b, Point c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  };
  if (side(t[0], t[1], t[2]) == 0) return false;
  if (side(t[0], t[1], t[2]) < 0) std::swap(t[1], t[2]);
  for (int i = 0; i < 3; ++i) {
    const Point a = t[i];
    const Point b = t[(i + 1) % 3];
    const bool top_left = b.y < a.y || (b.y == a.y && b.x > a.x);
    if (side(a, b, p) < (top_left ? 0 : 1)) return false;
  }
  return true;
}

template <class Visit>
void for_each_covered(const Triangle& t, Point sample, Visit visit) {
  const auto [left, right] = std::minmax({t[0].x, t[1].x, t[2].x});
  const auto [top, bottom] = std::minmax({t[0].y, t[1].y, t[2].y});
  for (int64_t y = std::max<int64_t>(top / 256, 0); y <= bottom / 256 && y < kHeight; ++y) {
    for (int64_t x = std::max<int64_t>(left / 256, 0); x <= right / 256 && x < kWidth; ++x) {
      if (covers(t, {x * 256 + sample.x, y * 256 + sample.y})) visit(y * kWidth + x);
    }
  }
}

// Of every size. Many have corners on sample positions, where the fill rule decides.
std::vector<Triangle> random_triangles(size_t count) {
  std::mt19937 random(7);
  const auto within = [&](int64_t reach) {
    return static_cast<int64_t>(random() % (2 * reach + 1)) - reach;
  };
  std::vector<Triangle> triangles(count);
  for (size_t i = 0; i < count; ++i) {
    const int64_t reach = i % 200 == 0 ? 1500000 : i % 40 == 0 ? 30000 : int64_t{130} << i % 7;
    const int64_t grid = i % 3 == 0 ? 128 : i % 3 == 1 ? 32 : 1;
    const Point centre = {kWidth * 128 + within(kWidth * 130),
                          kHeight * 128 + within(kHeight * 130)};
    for (Point& corner : triangles[i]) {
      corner = {(centre.x + within(reach)) / grid * grid, (centre.y + within(reach)) / grid * grid};
    }
  }
  return triangles;
}

void add(Scene& scene, const Triangle& triangle, float z, float value) {
  for (const Point corner : triangle) {
    scene.add(static_cast<float>(corner.x) / 256, static_cast<float>(corner.y) / 256, z,
              {value, 0, 0, 1});
  }
}

void add_layer(Scene& scene, float z, float value) {
  add(scene, {{{0, 0}, {200000, 0}, {0, 200000}}}, z, value);
}

void test_depth(Scene& scene, VkCompareOp op) {
  scene.state.depth_stencil = {.depth_test = true, .depth_write = true, .depth_compare = op};
}

TEST_CASE("Triangles cover exactly the samples that the top-left rule gives") {
  const uint8_t samples = GENERATE(1, 4);
  const Tier tier = GENERATE(from_range(tiers()));
  const std::vector<Triangle> triangles = random_triangles(3000);
  Scene scene;
  scene.fragment_shader.info.uses_quads = GENERATE(false, true);
  scene.state.multisample.samples = samples;
  scene.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  for (const Triangle& triangle : triangles) add(scene, triangle, 0, 1);
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, kWidth, kHeight, samples);
  render(canvas.pass(), {scene.draw()}, 2, tier);

  const Point positions[] = {{96, 32}, {224, 96}, {32, 160}, {160, 224}};
  for (uint32_t sample = 0; sample < samples; ++sample) {
    std::vector<float> expected(kPixels);
    for (const Triangle& triangle : triangles) {
      for_each_covered(triangle, samples == 1 ? Point{128, 128} : positions[sample],
                       [&](int64_t pixel) { ++expected[pixel]; });
    }
    CHECK(count_differences(canvas.read<float>(sample), expected) == 0);
  }
}

TEST_CASE("The nearest triangle is seen, in every depth format and direction") {
  const VkFormat format =
      GENERATE(VK_FORMAT_D32_SFLOAT, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D16_UNORM);
  const bool reversed = GENERATE(false, true);
  Scene scene;
  scene.fragment_shader.info.may_discard = GENERATE(false, true);
  test_depth(scene, reversed ? VK_COMPARE_OP_GREATER : VK_COMPARE_OP_LESS);

  std::mt19937 random(3);
  std::vector<float> nearest(kPixels, 1);
  std::vector<float> expected(kPixels);
  float value = 0;
  for (const Triangle& triangle : random_triangles(6000)) {
    const float z = static_cast<float>(random() % 512) / 512;
    add(scene, triangle, reversed ? 1 - z : z, ++value);
    for_each_covered(triangle, {128, 128}, [&](int64_t pixel) {
      if (z < nearest[pixel]) expected[pixel] = value;
      nearest[pixel] = std::min(nearest[pixel], z);
    });
  }
  const Canvas color(VK_FORMAT_R32_SFLOAT, kWidth, kHeight, 1, GENERATE(true, false));
  const Canvas depth(format, kWidth, kHeight);
  Pass pass = color.pass();
  pass.depth = depth.cleared(reversed ? 0 : 1);
  render(pass, {scene.draw()});
  CHECK(count_differences(color.read<float>(), expected) == 0);
}

TEST_CASE("Blended triangles arrive in order, across jobs and full bins") {
  Scene scene;
  scene.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
  scene.fragment_shader.info.uses_quads = GENERATE(false, true);
  std::vector<float> expected(kPixels);
  float value = 0;
  for (const Triangle& triangle : random_triangles(300000)) {
    if (std::abs(triangle[0].x - triangle[1].x) + std::abs(triangle[0].y - triangle[2].y) > 3000)
      continue;
    add(scene, triangle, 0, ++value);
    for_each_covered(triangle, {128, 128}, [&](int64_t pixel) { expected[pixel] = value; });
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, kWidth, kHeight);
  render(canvas.pass(), {scene.draw()}, 3);
  CHECK(count_differences(canvas.read<float>(), expected) == 0);
}

TEST_CASE("Nothing is lost or repeated when bins fill sooner than the queue expects") {
  // Each sliver covers no sample, but is listed in 64 tiles.
  constexpr size_t kSlivers = 90000;
  Scene scene;
  scene.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  for (size_t i = 0; i < kSlivers; ++i) {
    add(scene, {{{0, 64}, {0, 96}, {500 * 256, 500 * 256 + 64}}}, 0, 1);
    if (i % 10 == 0) add(scene, {{{0, 0}, {400, 0}, {0, 400}}}, 0, 1);
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, 512, 512);
  Pass pass = canvas.pass();
  pass.colors[0] = canvas.cleared(5);
  render(pass, {scene.draw()});
  std::vector<float> expected(size_t{512} * 512, 5);
  expected[0] += kSlivers / 10.0F;
  CHECK(count_differences(canvas.read<float>(), expected) == 0);
}

TEST_CASE("Pixels do not depend on threads, packing or the width of vectors") {
  Scene scene;
  test_depth(scene, VK_COMPARE_OP_LESS);
  std::mt19937 random(5);
  const auto fraction = [&] { return static_cast<float>(random() % 1000) / 1000; };
  for (const Triangle& triangle : random_triangles(9000)) {
    for (const Point corner : triangle) {
      scene.add(static_cast<float>(corner.x) / 256, static_cast<float>(corner.y) / 256,
                fraction() * 1.2F - 0.1F, {fraction(), 0, 0, 1}, 0.5F + fraction());
    }
  }
  const auto picture = [&](uint32_t threads, Tier tier) {
    const Canvas color(VK_FORMAT_R32_SFLOAT, kWidth, kHeight);
    const Canvas depth(VK_FORMAT_D32_SFLOAT, kWidth, kHeight);
    Pass pass = color.pass();
    pass.depth = depth.cleared(1);
    render(pass, {scene.draw()}, threads, tier);
    return color.read<uint32_t>();
  };
  const std::vector<uint32_t> first = picture(1, host_tier());
  CHECK(count_differences(first, std::vector<uint32_t>(kPixels)) > kPixels / 2);
  CHECK(count_differences(first, picture(7, host_tier())) == 0);
  if (host_tier() == Tier::kAvx512) {
    CHECK(count_differences(first, picture(2, Tier::kAvx2)) == 0);
  } else {
    skip("the processor lacks AVX-512, so widths of vectors are not compared");
  }
  scene.fragment_shader.info.uses_quads = true;
  CHECK(count_differences(first, picture(2, host_tier())) == 0);
}

TEST_CASE("Opaque layers drawn back to front are shaded once") {
  Scene scene;
  test_depth(scene, VK_COMPARE_OP_LESS);
  for (int layer = 1; layer <= 8; ++layer) {
    add_layer(scene, 1 - static_cast<float>(layer) / 16, static_cast<float>(layer));
  }
  const Canvas color(VK_FORMAT_R32_SFLOAT, kWidth, kHeight);
  const Canvas depth(VK_FORMAT_D32_SFLOAT, kWidth, kHeight);
  Pass pass = color.pass();
  pass.depth = depth.cleared(1);
  pass.depth.store = false;
  render(pass, {scene.draw()});
  CHECK(shaded_fragments == kPixels);
  CHECK(count_differences(color.read<float>(), std::vector<float>(kPixels, 8)) == 0);
  CHECK(count_differences(depth.read<float>(), std::vector<float>(kPixels, 0)) == 0);
}

TEST_CASE("A shader with side effects runs for hidden fragments too") {
  Scene scene;
  scene.fragment_shader.info.has_side_effects = true;
  for (int layer = 0; layer < 3; ++layer) add_layer(scene, 0, 1);
  const Canvas color(VK_FORMAT_R32_SFLOAT, kWidth, kHeight);
  render(color.pass(), {scene.draw()});
  CHECK(shaded_fragments == 3 * kPixels);
}

TEST_CASE("A grid of one-pixel quads shades shared vertices once and fills the lanes") {
  constexpr uint32_t kSide = 16;
  Scene scene;
  for (uint32_t i = 0; i < (kSide + 1) * (kSide + 1); ++i) {
    const uint32_t row = i / (kSide + 1);
    scene.add(static_cast<float>(i % (kSide + 1)), static_cast<float>(row), 0, {1, 0, 0, 1});
    if (i % (kSide + 1) == kSide || row == kSide) continue;
    scene.indices.insert(scene.indices.end(),
                         {i, i + 1, i + kSide + 1, i + 1, i + kSide + 2, i + kSide + 1});
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, kSide, kSide);
  render(canvas.pass(), {scene.draw()});
  CHECK(shaded_vertices == scene.vertices.size());
  CHECK(fragment_batches == kSide * kSide / kLanes);
  CHECK(canvas.read<float>() == std::vector<float>(size_t{kSide} * kSide, 1));
}

TEST_CASE("Draws share batches unless their fragment shader reads different push constants") {
  Scene scene;
  const bool reads = scene.fragment_shader.info.reads_push_constants = GENERATE(false, true);
  const std::byte constants[kLanes] = {};
  StageResources resources[kLanes][kGraphicsStageCount];
  for (int64_t i = 0; i < kLanes; ++i) {
    add(scene, {{{i * 256, 0}, {i * 256 + 400, 0}, {i * 256, 400}}}, 0, 1);
    resources[i][kFragmentStage].push_constants = &constants[i];
  }
  std::vector<Draw> draws(kLanes, scene.draw());
  for (uint32_t i = 0; i < kLanes; ++i) {
    draws[i].first = 3 * i;
    draws[i].count = 3;
    draws[i].resources = resources[i];
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, kLanes, 1);
  render(canvas.pass(), draws);
  CHECK(fragment_batches == (reads ? kLanes : 1));
  CHECK(canvas.read<float>() == std::vector<float>(kLanes, 1));
}

TEST_CASE("Every instance of a draw is drawn once, however its indices are spread") {
  const uint32_t triangles = GENERATE(1, 7, 600, 1500, 5000);
  const uint32_t spacing = GENERATE(1, 2, 4099);
  Scene scene;
  scene.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  for (uint32_t pixel = 0; pixel < 8; ++pixel) {
    for (const auto [x, y] : {std::pair(0.0F, 0.0F), {1.4F, 0.0F}, {0.0F, 1.4F}}) {
      scene.add(static_cast<float>(pixel) + x, y, 0, {1, 0, 0, 1});
      scene.vertices.resize(scene.vertices.size() + spacing - 1);
    }
  }
  std::vector<float> expected(8);
  const uint32_t instances = 9000 / triangles + 2;
  for (uint32_t i = 0; i < triangles; ++i) {
    for (uint32_t k = 0; k < 3; ++k) scene.indices.push_back((i % 8 * 3 + k) * spacing);
    expected[i % 8] += static_cast<float>(instances);
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, 8, 1);
  Draw draw = scene.draw();
  draw.instance_count = instances;
  render(canvas.pass(), {draw});
  CHECK(canvas.read<float>() == expected);
}

TEST_CASE("A triangle that is clipped keeps its perspective") {
  // A floor one unit below the eye that runs from behind it; the varying is the distance ahead.
  Scene scene;
  scene.viewport = {0, 0, 64, 64, 0, 1};
  for (const auto [x, ahead] : {std::pair(-900.0F, -5.0F), {900.0F, -5.0F}, {0.0F, 900.0F}}) {
    scene.vertices.push_back({{x, 1, ahead - 0.5F, ahead}, {ahead, 0, 0, 1}});
  }
  const Canvas canvas(VK_FORMAT_R32_SFLOAT, 64, 64);
  render(canvas.pass(), {scene.draw()});
  const std::vector<float> texels = canvas.read<float>();
  for (size_t y = 0; y < 64; ++y) {
    const float ahead = y < 32 ? 0 : 32 / (static_cast<float>(y) - 31.5F);
    CHECK(texels[y * 64 + 20] == Approx(ahead).epsilon(0.005));
  }
}

TEST_CASE("A resolve averages samples that are never stored") {
  Scene scene;
  scene.state.multisample.samples = 4;
  add(scene, {{{0, -9000}, {2 * 256 + 128, -9000}, {2 * 256 + 128, 900000}}}, 0, 1);
  const Canvas samples(VK_FORMAT_R8G8B8A8_UNORM, 5, 3, 4);
  const Canvas resolved(VK_FORMAT_R8G8B8A8_UNORM, 5, 3, 1, GENERATE(true, false));
  Pass pass = samples.pass();
  pass.colors[0].store = false;
  pass.colors[0].resolve_mode = VK_RESOLVE_MODE_AVERAGE_BIT;
  pass.colors[0].resolve = resolved.surface;
  render(pass, {scene.draw()});
  const std::vector<uint32_t> texels = resolved.read<uint32_t>();
  CHECK(std::vector(texels.begin() + 5, texels.begin() + 10) ==
        std::vector<uint32_t>{0xff0000ff, 0xff0000ff, 0x80000080, 0, 0});
  CHECK(samples.read<uint32_t>() == std::vector<uint32_t>(15));
}

TEST_CASE("Edges stay exact in the far corner of the largest framebuffer") {
  Scene scene;
  scene.viewport = {0, 0, kMaxImageSize, kMaxImageSize, 0, 1};
  scene.vertices = {{{-1, -1, 0, 1}}, {{1, -1, 0, 1}}, {{1, 1, 0, 1}}};
  Counter passed = 0;
  const QueryCounters counters = {.samples_passed = &passed};
  Draw draw = scene.draw();
  draw.counters = &counters;
  render({.area = {{kMaxImageSize - 1000, kMaxImageSize - 1000}, {1000, 1000}}}, {draw});
  CHECK(passed == 1000 * 1001 / 2);
}

}  // namespace
}  // namespace scoria::raster::testing
