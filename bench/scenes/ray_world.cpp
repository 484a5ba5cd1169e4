#include "bench/scenes/ray_world.hpp"

#include <cmath>
#include <glm/geometric.hpp>
#include <numbers>

#include "bench/scenes/steps.hpp"

namespace scoria::bench {
namespace {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;

constexpr const char* kProbeShader = R"(
  #extension GL_EXT_ray_query : require
  layout(local_size_x = 64) in;
  struct Ray { vec4 origin, direction; };
  struct Hit { float distance; uint triangle; };
  layout(binding = 0) uniform accelerationStructureEXT world;
  layout(binding = 1) readonly buffer Rays { Ray rays[]; };
  layout(binding = 2) writeonly buffer Hits { Hit hits[]; };
  void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i >= rays.length()) return;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, world, gl_RayFlagsOpaqueEXT, 0xff, rays[i].origin.xyz, 0.001,
                          rays[i].direction.xyz, 1000.0);
    while (rayQueryProceedEXT(query)) {}
    hits[i] = rayQueryGetIntersectionTypeEXT(query, true) == 0 ? Hit(-1.0, 0)
        : Hit(rayQueryGetIntersectionTEXT(query, true),
              rayQueryGetIntersectionPrimitiveIndexEXT(query, true));
  })";

struct Sheets {
  void add(uint32_t columns, uint32_t rows, float hue, const std::function<vec3(vec2)>& surface) {
    for (uint32_t row = 0; row <= rows; ++row) {
      for (uint32_t column = 0; column <= columns; ++column) {
        const uint32_t a = positions.size();
        const uint32_t b = a + columns + 1;
        positions.emplace_back(surface(vec2(column, row) / vec2(columns, rows)), hue);
        if (row < rows && column < columns)
          indices.insert(indices.end(), {a, b, a + 1, a + 1, b, b + 1});
      }
    }
  }

  std::vector<vec4> positions;
  std::vector<uint32_t> indices;
};

vec3 random_direction(Random& random) {
  const float y = random.between(-1.0f, 1.0f);
  const float angle = random.between(0.0f, kTurn);
  return vec3(std::cos(angle), 0, std::sin(angle)) * std::sqrt(1 - y * y) + vec3(0, y, 0);
}

}  // namespace

RayWorld::RayWorld(Device& device, Size size) {
  Sheets sheets;
  const uint32_t ground = size.pick(256, 24);
  sheets.add(ground, ground, 0.3f, [](vec2 at) {
    const vec2 place = (at - 0.5f) * 60.0f;
    return vec3(place.x, 0.3f * std::sin(place.x) * std::cos(place.y), place.y);
  });
  Random random(1);
  for (uint32_t i = 0; i < size.pick(213, 60); ++i) {
    const vec3 centre = random.between(vec3(-15, 1, -16), vec3(15, 6, 9));
    const vec3 up = random_direction(random);
    const vec3 side = glm::normalize(glm::cross(up, random_direction(random)));
    const float scale = random.between(0.5f, 1.2f);
    sheets.add(size.pick(64, 12), size.pick(32, 6), random.between(0.0f, 1.0f), [&](vec2 at) {
      const vec3 out =
          side * std::cos(at.x * kTurn) + glm::cross(up, side) * std::sin(at.x * kTurn);
      const float knobs = 1 + 0.08f * std::sin(6 * at.x * kTurn) * std::sin(3 * at.y * kTurn);
      const float tilt = at.y * kTurn / (i % 2 == 0 ? 2 : 1);
      const vec3 around = (out * std::sin(tilt) + up * std::cos(tilt)) * knobs;
      return centre + scale * (i % 2 == 0 ? around : out + 0.35f * around);
    });
  }
  positions = device.buffer(sheets.positions);
  indices = device.buffer(sheets.indices);
}

StructureInput RayWorld::input() const {
  StructureInput input;
  input.add_triangles(positions, sizeof(vec4), indices);
  return input;
}

std::vector<ProbeRay> camera_rays(uint32_t width, uint32_t height) {
  std::vector<ProbeRay> rays;
  for (uint32_t block = 0; block < width / 4 * (height / 4); ++block) {
    for (uint32_t i = 0; i < 16; ++i) {
      const vec2 pixel(block % (width / 4) * 4 + i % 4, block / (width / 4) * 4 + i / 4);
      const vec2 at = (pixel + 0.5f - vec2(width, height) / 2.0f) / float(height);
      rays.push_back(
          {vec4(kLandscapeEye, 0), vec4(glm::normalize(vec3(at.x, -at.y - 0.3f, -1)), 0)});
    }
  }
  return rays;
}

std::vector<ProbeRay> scattered_rays(const RayWorld& world, uint32_t count) {
  Random random(2);
  std::vector<ProbeRay> rays(count);
  for (ProbeRay& ray : rays) {
    const size_t triangle = random.bits() % world.triangle_count();
    const auto corner = [&](size_t i) {
      return vec3(world.positions.data<vec4>()[world.indices.data<uint32_t>()[triangle * 3 + i]]);
    };
    const vec3 direction = random_direction(random);
    ray = {vec4((corner(0) + corner(1) + corner(2)) / 3.0f + 0.02f * direction, 0),
           vec4(direction, 0)};
  }
  return rays;
}

Device::Recorder probe(Device& device, const Structure& top, const Buffer& rays,
                       const Buffer& hits) {
  const Pipeline pipeline = device.compute(
      {kProbeShader, {acceleration_structure(top), storage_buffer(rays), storage_buffer(hits)}});
  return [=](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(groups_for(rays.size / sizeof(ProbeRay), 64));
  };
}

}  // namespace scoria::bench
