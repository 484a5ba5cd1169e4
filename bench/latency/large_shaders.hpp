// Compute shaders that are large in one way each. Every driver must give the same results.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::bench {

struct LargeShader {
  std::string name;
  // GLSL that defines `uint work(uint x)`, and whose size grows with `count`.
  std::string (*work)(uint32_t count);
  uint32_t count_at_1x;

  // One workgroup replaces each word of its buffer with work(word).
  std::string source(uint32_t scale) const;
};

std::vector<LargeShader> large_shaders();
std::vector<uint32_t> large_shader_input();

}  // namespace scoria::bench
