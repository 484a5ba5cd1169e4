// Reads saved frames and screenshots.
#pragma once

#include <stb/stb_image.h>

#include "tests/api/support/api.hpp"

inline std::vector<Rgba8> read_png(const std::string& path) {
  int width = 0;
  int height = 0;
  auto* pixels = reinterpret_cast<Rgba8*>(stbi_load(path.c_str(), &width, &height, nullptr, 4));
  REQUIRE(pixels != nullptr);
  std::vector<Rgba8> result(pixels, pixels + width * height);
  stbi_image_free(pixels);
  return result;
}
