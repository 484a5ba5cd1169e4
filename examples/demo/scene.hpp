// What the demo shows. It is all computed, so there are no files to load; there is no Vulkan here.
#pragma once

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <vector>

struct Vertex {
  glm::vec3 position;
  glm::vec3 normal;
  glm::vec2 uv;
};

// This and Instance match shaders/constants.glsl.
struct FrameConstants {
  glm::mat4 world_to_clip;
  glm::mat4 world_to_shadow;
  glm::vec4 eye;
  glm::vec4 towards_sun;
  glm::vec4 haze;
};

struct Instance {
  glm::mat4 model_to_world;
  glm::vec4 tint;
  float pattern;  // A layer of the texture.
  float roughness;
  float metalness;
};

struct Mesh {
  uint32_t first_index;
  uint32_t index_count;
};

struct Object {
  Mesh mesh;
  Instance instance;
};

struct Scene {
  static constexpr uint32_t kPatternLevels = 10;
  static constexpr uint32_t kPatternSize = 1 << (kPatternLevels - 1);
  static constexpr uint32_t kPatternCount = 3;

  FrameConstants frame;
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
  std::vector<Object> objects;
  std::vector<uint32_t> pattern_texels;  // sRGB, one layer after another.
};

Scene make_scene(float aspect_ratio);
