// A room with a lamp, a block and a faceted mirror ball, laid out as paths.comp reads it.
#pragma once

#include <array>
#include <cstdint>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <vector>

struct Material {
  enum Kind : uint32_t { kMatte, kMirror, kLamp };

  glm::vec3 color;
  Kind kind = kMatte;
};

struct Room {
  Room();

  std::vector<std::array<glm::vec4, 3>> triangles;
  std::vector<Material> materials;  // One for each triangle.

 private:
  void add_quad(const std::array<glm::vec3, 4>& corners, Material material);
  void add_panel(glm::vec3 centre, glm::vec3 along, glm::vec3 across, Material material);
  void add_ball(glm::vec3 centre, float radius, Material material);
};
