// Acceleration structures and traversal, against a search of every triangle.
#include <cmath>
#include <random>

#include "tests/api/support/rays.hpp"

namespace {

class Scatter {
 public:
  Point point(float reach) {
    std::uniform_real_distribution<float> within(-reach, reach);
    return {within(random_), within(random_), within(random_)};
  }
  std::vector<Triangle> triangles(size_t count, float size) {
    std::vector<Triangle> all(count);
    for (Triangle& triangle : all) {
      const Point centre = point(10);
      for (Point& corner : triangle) {
        corner = point(size);
        for (size_t i = 0; i < 3; ++i) corner[i] += centre[i];
      }
    }
    return all;
  }
  // The first half are neighbours that travel as packets.
  std::vector<TestRay> rays(size_t count) {
    std::vector<TestRay> all(count);
    for (size_t i = 0; i < count; ++i) {
      const Point turn = point(i < count / 2 ? 0.02f : 1);
      all[i] = i < count / 2 ? TestRay{{1, 2, -15}, 0, {0.1f + turn[0], turn[1] - 0.1f, 1}}
                             : TestRay{point(8), 0.5f, turn};
    }
    return all;
  }

 private:
  std::mt19937 random_{1};
};

double volume(const std::array<std::array<double, 3>, 3>& m) {
  double sum = 0;
  for (size_t i = 0; i < 3; ++i)
    sum +=
        m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] - m[1][(i + 2) % 3] * m[2][(i + 1) % 3]);
  return sum;
}

// By Cramer's rule. Infinite for a miss.
double distance_to(const Triangle& triangle, const TestRay& ray) {
  const auto from_first = [&](const Point& to) {
    return std::array{double{to[0]} - triangle[0][0], double{to[1]} - triangle[0][1],
                      double{to[2]} - triangle[0][2]};
  };
  const std::array back = {-double{ray.direction[0]}, -double{ray.direction[1]},
                           -double{ray.direction[2]}};
  const auto a = from_first(triangle[1]), b = from_first(triangle[2]),
             origin = from_first(ray.origin);
  const double whole = volume({back, a, b});
  const double t = volume({origin, a, b}) / whole;
  const double u = volume({back, origin, b}) / whole, v = volume({back, a, origin}) / whole;
  return u >= 0 && v >= 0 && u + v <= 1 && t > ray.t_min && t < ray.t_max ? t : INFINITY;
}

void check_nearest(const std::vector<Triangle>& triangles, const std::vector<TestRay>& rays,
                   const std::vector<TestHit>& hits, size_t step = 1) {
  size_t hit_count = 0;
  for (size_t i = 0; i < rays.size(); ++i) {
    double nearest = INFINITY;
    int32_t expected = -1;
    for (size_t k = 0; k < triangles.size(); k += step) {
      const double t = distance_to(triangles[k], rays[i]);
      if (t < nearest) std::tie(nearest, expected) = std::pair(t, int32_t(k));
    }
    INFO("ray " << i);
    REQUIRE(hits[i].primitive == expected);
    if (expected >= 0) CHECK(hits[i].t == Approx(nearest).epsilon(1e-4));
    hit_count += expected >= 0;
  }
  CHECK(hit_count > rays.size() / 8);
}

Structure top_over(Device& device, const Structure& bottom) {
  return build_top_level(device, {instance_of(bottom)});
}

}  // namespace

TEST_CASE("rays find the nearest triangle, in trees of any size") {
  TestDevice device({.rays_and_meshes = true});
  const auto [count, size] =
      GENERATE(std::pair(5, 20.0f), std::pair(700, 2.0f), std::pair(40'000, 0.3f));
  Scatter scatter;
  const std::vector<Triangle> triangles = scatter.triangles(count, size);
  const std::vector<TestRay> rays = scatter.rays(64);
  check_nearest(triangles, rays,
                query_rays(device, top_over(device, build_triangles(device, triangles)), rays));
}

TEST_CASE("a ray meets the same candidates in the same order, with any neighbours") {
  TestDevice device({.rays_and_meshes = true});
  Scatter scatter;
  const std::vector<Triangle> triangles = scatter.triangles(3000, 1.5f);
  const std::vector<TestRay> rays = scatter.rays(128);
  const Structure bottom = build_triangles(device, triangles, 0);
  const Structure one = top_over(device, bottom);
  check_nearest(triangles, rays, query_rays(device, one, rays, "primitive % 3 == 0"), 3);

  const std::vector<TestHit> refused = query_rays(device, one, rays, "false");
  for (size_t i = 0; i < rays.size(); ++i) {
    CHECK(refused[i].candidates == std::ranges::count_if(triangles, [&](const Triangle& each) {
            return std::isfinite(distance_to(each, rays[i]));
          }));
  }

  std::vector instances(20, instance_of(bottom));
  for (size_t i = 0; i < instances.size(); ++i) {
    instances[i].transform = {
        {{0, 1, 0, 3.0f * float(i % 4)}, {-1, 0, 0, float(i)}, {0, 0, 0.5f, 0}}};
    instances[i].flags = i % 5 == 0 ? VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR : 0;
  }
  const Structure many = build_top_level(device, instances);
  for (const char* flags : {"0", "gl_RayFlagsTerminateOnFirstHitEXT"}) {
    CHECK(query_rays(device, many, rays, "primitive % 3 == 0", flags) ==
          query_rays(device, many, rays, "primitive % 3 == 0", flags, 1));
  }
}

TEST_CASE("a ray through an edge or a corner hits exactly one triangle") {
  TestDevice device({.rays_and_meshes = true});
  const auto at = [](int x, int y) { return Point{float(x), float(y), float(x * y % 3) / 4}; };
  std::vector<Triangle> triangles;
  std::vector<TestRay> rays;
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; ++x) {
      triangles.push_back({at(x, y), at(x + 1, y), at(x + 1, y + 1)});
      triangles.push_back({at(x, y), at(x + 1, y + 1), at(x, y + 1)});
      for (const Point& other : {at(x, y), at(x + 1, y), at(x + 1, y + 1)}) {
        Point aim = at(x, y);
        for (size_t i = 0; i < 3; ++i) aim[i] = (aim[i] + other[i]) / 2;
        if (x == 0 || y == 0) continue;
        rays.push_back({{aim[0], aim[1], 5}, 0, {0, 0, -1}});
        rays.push_back({{3.3f, 4.1f, 29}, 0, {aim[0] - 3.3f, aim[1] - 4.1f, aim[2] - 29}});
      }
    }
  }
  const Structure top = top_over(device, build_triangles(device, triangles, 0));
  for (const TestHit& hit : query_rays(device, top, rays, "false")) CHECK(hit.candidates == 1);
}

TEST_CASE("bad triangles, instances and rays hit nothing, and hide nothing") {
  TestDevice device({.validate = false, .rays_and_meshes = true});
  Scatter scatter;
  std::vector<Triangle> triangles = scatter.triangles(2000, 3);
  for (size_t i = 1; i < triangles.size(); i += 2) {
    const float poisons[] = {NAN, INFINITY, -INFINITY};
    if (i % 8 == 7) {
      triangles[i].fill(i % 16 == 7 ? Point{3e38f, -3e38f, 3e38f} : triangles[i][0]);
    } else {
      triangles[i][i % 3][i % 5 % 3] = poisons[i % 8 / 2];
    }
  }
  std::vector instances(5, instance_of(build_triangles(device, triangles)));
  instances[0].accelerationStructureReference = 0;
  instances[1].transform = {};
  instances[2].transform.matrix[1][3] = NAN;
  instances[3].accelerationStructureReference = make_structure(device, 4096).address;
  const Structure top = build_top_level(device, instances);
  const std::vector<TestRay> rays = scatter.rays(64);
  check_nearest(triangles, rays, query_rays(device, top, rays), 2);

  const std::vector<TestRay> bad = {{{NAN, 0, 0}, 0, {0, 0, 1}},
                                    {{}, 0, {}},
                                    {{}, 0, {INFINITY, 1, 1}},
                                    {{}, NAN, {0, 0, 1}},
                                    {{}, 5, {0, 0, 1}, 4}};
  for (const TestHit& hit : query_rays(device, top, bad)) CHECK(hit.primitive == -1);
  for (const TestHit& hit : query_rays(device, VK_NULL_HANDLE, rays)) CHECK(hit.primitive == -1);
}

TEST_CASE("triangles that defeat the heuristic still fit their structure") {
  TestDevice device({.rays_and_meshes = true});
  std::vector<Triangle> triangles(3000, Triangle{{{-1, -1, 1}, {2, -1, 1}, {-1, 2, 1}}});
  for (size_t i = 0; i < 1000; ++i) {  // Each is a little larger, and further off.
    for (Point& corner : triangles[i]) {
      for (float& coordinate : corner) coordinate *= std::pow(1.025f, float(i + 1));
    }
  }
  const Structure top = top_over(device, build_triangles(device, triangles, 0));
  CHECK(query_rays(device, top, {{{}, 0, {0, 0, 1}, 1e30f}}, "false")[0].candidates == 3000);
}

TEST_CASE("an update follows triangles that have moved") {
  TestDevice device({.rays_and_meshes = true});
  Scatter scatter;
  const Buffer vertices = device.buffer(scatter.triangles(500, 2));
  StructureInput input = {.flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR};
  input.add_triangles(vertices, sizeof(Point));
  const StructureBuild build(device, input);
  build.run();
  const std::vector<Triangle> moved = scatter.triangles(500, 3);
  std::ranges::copy(moved, vertices.data<Triangle>());
  const std::vector<TestRay> rays = scatter.rays(64);
  check_nearest(moved, rays, query_rays(device, top_over(device, build.run(true)), rays));
}

TEST_CASE("structures survive serialising, with their references replaced") {
  TestDevice device({.validate = false, .rays_and_meshes = true});
  Scatter scatter;
  const std::vector<Triangle> triangles = scatter.triangles(500, 3);
  const Structure bottom = build_triangles(device, triangles);
  const Structure top = top_over(device, bottom);
  const auto serialized = [&](const Structure& structure) {
    std::vector<uint64_t> words(structure.buffer.size / 8 + 16);
    const VkCopyAccelerationStructureToMemoryInfoKHR info = {.src = structure,
                                                             .dst = {.hostAddress = words.data()}};
    check(DEVICE_FUNCTION(device, vkCopyAccelerationStructureToMemoryKHR)(device, VK_NULL_HANDLE,
                                                                          &info));
    std::memset(structure.buffer.mapped, 0xff, structure.buffer.size);
    return words;
  };
  const auto restored = [&](const std::vector<uint64_t>& words) {
    const Structure structure = make_structure(device, words[5]);
    const VkCopyMemoryToAccelerationStructureInfoKHR info = {.src = {.hostAddress = words.data()},
                                                             .dst = structure};
    check(DEVICE_FUNCTION(device, vkCopyMemoryToAccelerationStructureKHR)(device, VK_NULL_HANDLE,
                                                                          &info));
    return structure;
  };
  std::vector<uint64_t> top_words = serialized(top);
  REQUIRE(top_words[6] == 1);
  CHECK(top_words[7] == bottom.address);
  const Structure compact = restored(serialized(bottom));
  CHECK(compact.buffer.size < bottom.buffer.size);
  top_words[7] = compact.address;
  const std::vector<TestRay> rays = scatter.rays(64);
  check_nearest(triangles, rays, query_rays(device, restored(top_words), rays));

  top_words[2] ^= 1;
  CHECK_THROWS_AS(restored(top_words), VulkanError);
  CHECK(device.take_messages().at(0).find("another driver or version") != std::string::npos);
}
