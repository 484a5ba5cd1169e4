#include "room.hpp"

#include <cmath>
#include <numbers>

using glm::vec3;
using glm::vec4;

Room::Room() {
  const vec3 x(1, 0, 0), y(0, 1, 0), z(0, 0, 1);
  const Material white = {vec3(0.75f)};
  add_panel(-y, x, z, white);
  add_panel(y, x, z, white);
  add_panel(-z, x, y, white);
  add_panel(-x, y, z, {{0.75f, 0.25f, 0.1f}});
  add_panel(x, y, z, {{0.15f, 0.4f, 0.65f}});
  add_panel(0.99f * y, 0.3f * x, 0.3f * z, {vec3(1), Material::kLamp});

  const vec3 block(-0.38f, -0.4f, -0.3f);
  const std::array<vec3, 3> axes = {vec3(0.27f, 0, -0.1f), 0.6f * y, vec3(0.1f, 0, 0.27f)};
  for (size_t i = 0; i < 3; ++i) {
    for (const float side : {-1.0f, 1.0f})
      add_panel(block + side * axes[i], axes[(i + 1) % 3], axes[(i + 2) % 3], white);
  }
  add_ball({0.42f, -0.6f, 0.3f}, 0.4f, {vec3(0.9f), Material::kMirror});
}

void Room::add_quad(const std::array<vec3, 4>& corners, Material material) {
  for (const size_t second : {1, 2}) {
    triangles.push_back(
        {vec4(corners[0], 1), vec4(corners[second], 1), vec4(corners[second + 1], 1)});
    materials.push_back(material);
  }
}

void Room::add_panel(vec3 centre, vec3 along, vec3 across, Material material) {
  add_quad({centre - along - across, centre + along - across, centre + along + across,
            centre - along + across},
           material);
}

void Room::add_ball(vec3 centre, float radius, Material material) {
  constexpr int kRings = 24;
  const auto at = [&](int column, int ring) {
    const float around = std::numbers::pi_v<float> * float(column % (2 * kRings)) / kRings;
    const float down = std::numbers::pi_v<float> * float(ring) / kRings;
    return centre + radius * vec3(std::sin(down) * std::cos(around), std::cos(down),
                                  std::sin(down) * std::sin(around));
  };
  for (int ring = 0; ring < kRings; ++ring) {
    for (int i = 0; i < 2 * kRings; ++i)
      add_quad({at(i, ring), at(i + 1, ring), at(i + 1, ring + 1), at(i, ring + 1)}, material);
  }
}
