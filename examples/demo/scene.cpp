#include "scene.hpp"

#include <cmath>
#include <glm/ext/matrix_clip_space.hpp>
#include <glm/ext/matrix_transform.hpp>
#include <glm/packing.hpp>
#include <numbers>

namespace {

using glm::vec2;
using glm::vec3;
using glm::vec4;

constexpr float kTurn = 2 * std::numbers::pi_v<float>;
constexpr vec3 kUp{0, 1, 0};

// Two numbers in [0, 1) for each cell of a grid that repeats.
vec2 random_in_cell(vec2 cell, float period) {
  const glm::uvec2 wrapped(glm::mod(cell, period));
  uint32_t bits = (wrapped.x + 1) * 0x9E3779B1u ^ (wrapped.y + 1) * 0x85EBCA77u;
  bits = (bits ^ bits >> 15) * 0x2C1B3C6Du;
  bits ^= bits >> 13;
  return vec2(bits & 0xFFFF, bits >> 16) / 65536.0f;
}

float noise(vec2 uv, float cells) {
  const vec2 cell = glm::floor(uv * cells);
  const vec2 weight = glm::smoothstep(0.0f, 1.0f, uv * cells - cell);
  const auto at = [&](int x, int y) { return random_in_cell(cell + vec2(x, y), cells).x; };
  return glm::mix(glm::mix(at(0, 0), at(1, 0), weight.x), glm::mix(at(0, 1), at(1, 1), weight.x),
                  weight.y);
}

float turbulence(vec2 uv) {
  return (8 * noise(uv, 4) + 4 * noise(uv, 8) + 2 * noise(uv, 16) + noise(uv, 64)) / 15;
}

vec4 marble(vec2 uv) {
  const float wave = std::abs(std::sin(kTurn * (uv.x + uv.y + 2 * turbulence(uv))));
  return {vec3(0.62f + 0.36f * std::pow(wave, 0.35f)), 0};
}

vec4 floor_tiles(vec2 uv) {
  const bool dark = (uv.x < 0.5f) != (uv.y < 0.5f);
  const vec2 from_middle = glm::abs(glm::fract(uv * 2.0f) - 0.5f);
  if (glm::max(from_middle.x, from_middle.y) > 0.49f) return {0.2f, 0.19f, 0.18f, 0};
  return marble(uv) * (dark ? vec4(0.3f, 0.34f, 0.4f, 0) : vec4(0.86f, 0.84f, 0.8f, 0));
}

// Plates of rock, with lava in the cracks between them: the edges of a Voronoi diagram.
vec4 cooling_lava(vec2 uv) {
  constexpr float kCells = 6;
  const vec2 p = uv * kCells + 0.6f * vec2(turbulence(uv), turbulence({uv.y, uv.x}));
  float nearest = kCells;
  float second = kCells;
  for (int neighbour = 0; neighbour < 9; ++neighbour) {
    const vec2 cell = glm::floor(p) + vec2(glm::ivec2(neighbour % 3 - 1, neighbour / 3 - 1));
    const float distance = glm::distance(p, cell + random_in_cell(cell, kCells));
    second = glm::clamp(distance, nearest, second);
    nearest = glm::min(nearest, distance);
  }
  const float crack = 1 - glm::smoothstep(0.0f, 0.16f, second - nearest);
  return {vec3(0.12f + 0.14f * noise(uv, 64)), crack * crack * crack};
}

enum Pattern { kMarble, kFloorTiles, kCoolingLava };

std::vector<uint32_t> paint_patterns() {
  std::vector<uint32_t> texels;
  for (const auto paint : {marble, floor_tiles, cooling_lava}) {
    for (uint32_t y = 0; y < Scene::kPatternSize; ++y) {
      for (uint32_t x = 0; x < Scene::kPatternSize; ++x) {
        texels.push_back(
            glm::packUnorm4x8(paint((vec2(x, y) + 0.5f) / float{Scene::kPatternSize})));
      }
    }
  }
  return texels;
}

Vertex ground(vec2 uv) { return {100.0f * vec3(uv.y - 0.5f, 0, uv.x - 0.5f), kUp, uv * 36.0f}; }

Vertex sphere(vec2 uv) {
  const float radius = std::sin(uv.y * kTurn / 2);
  const vec3 normal(radius * std::cos(uv.x * kTurn), std::cos(uv.y * kTurn / 2),
                    radius * std::sin(uv.x * kTurn));
  return {normal, normal, uv * vec2(2, 1)};
}

Vertex trefoil_knot(vec2 uv) {
  const auto spine = [](float t) {
    return vec3(std::sin(t) + 2 * std::sin(2 * t), std::cos(t) - 2 * std::cos(2 * t),
                -1.2f * std::sin(3 * t));
  };
  const float t = uv.x * kTurn;
  const vec3 along = glm::normalize(spine(t + 0.01f) - spine(t - 0.01f));
  const vec3 side = glm::normalize(glm::cross(along, vec3(0, 0, 1)));
  const vec3 normal =
      side * std::cos(uv.y * kTurn) + glm::cross(side, along) * std::sin(uv.y * kTurn);
  return {spine(t) + 0.62f * normal, normal, uv * vec2(8, 1)};
}

// Tessellates a surface over the unit square, counter-clockwise as seen from outside.
Mesh add_mesh(Scene& scene, Vertex (*surface)(vec2), uint32_t columns, uint32_t rows) {
  const Mesh mesh{uint32_t(scene.indices.size()), 6 * columns * rows};
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column <= columns; ++column) {
      const uint32_t here = scene.vertices.size();
      const uint32_t below = here + columns + 1;
      scene.vertices.push_back(surface(vec2(column, row) / vec2(columns, rows)));
      if (row == rows || column == columns) continue;
      scene.indices.insert(scene.indices.end(),
                           {here, here + 1, below, below, here + 1, below + 1});
    }
  }
  return mesh;
}

glm::mat4 place(vec3 position, float scale, float angle) {
  const glm::mat4 moved = glm::translate(glm::mat4(1), position);
  return glm::scale(glm::rotate(moved, angle, kUp), vec3(scale));
}

FrameConstants frame_constants(float aspect_ratio) {
  const vec3 eye(0, 2.9f, 8.2f);
  const vec3 towards_sun = glm::normalize(vec3(-0.7f, 0.8f, 0.45f));
  glm::mat4 projection = glm::perspectiveRH_ZO(0.62f, aspect_ratio, 0.5f, 100.0f);
  projection[1][1] *= -1;  // Vulkan's y points down.
  return {.world_to_clip = projection * glm::lookAt(eye, vec3(0, 1.25f, 0), kUp),
          .world_to_shadow = glm::orthoRH_ZO(-6.0f, 6.0f, 6.0f, -6.0f, 0.0f, 20.0f) *
                             glm::lookAt(10.0f * towards_sun, vec3(0), kUp),
          .eye = vec4(eye, 1),
          .towards_sun = vec4(towards_sun, 0),
          .haze = {0.42f, 0.5f, 0.62f, 1}};
}

}  // namespace

Scene make_scene(float aspect_ratio) {
  Scene scene{.frame = frame_constants(aspect_ratio), .pattern_texels = paint_patterns()};
  scene.objects = {
      {add_mesh(scene, ground, 1, 1), {place({}, 1, 0.5f), vec4(1), kFloorTiles, 0.5f, 0}},
      {add_mesh(scene, trefoil_knot, 384, 48),
       {place({0, 1.78f, 0}, 0.49f, 0.35f), vec4(1), kCoolingLava, 0.4f, 0}}};

  const Mesh ball = add_mesh(scene, sphere, 64, 32);
  const auto add_ball = [&](vec2 at, float radius, vec3 tint, float metalness) {
    const glm::mat4 transform = place({at.x, radius, at.y}, radius, at.x);
    scene.objects.push_back({ball, {transform, vec4(tint, 1), kMarble, 0.25f, metalness}});
  };
  add_ball({-3.1f, 0.2f}, 0.8f, {1.6f, 1.05f, 0.35f}, 1);
  add_ball({3.2f, -0.4f}, 0.9f, {0.03f, 0.2f, 0.6f}, 0);
  add_ball({-1.7f, 2.3f}, 0.42f, {0.04f, 0.45f, 0.25f}, 0);
  add_ball({2.0f, 2.2f}, 0.5f, {1.3f, 1.3f, 1.35f}, 1);
  add_ball({0.5f, 2.7f}, 0.26f, {0.65f, 0.03f, 0.03f}, 0);
  return scene;
}
