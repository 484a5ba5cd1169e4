// Rectangles of whole pixels, whose coverage needs no model.
#pragma once

#include "tests/properties/guarded_image.hpp"
#include "tests/rasterizer/stand_ins.hpp"

namespace scoria::test {

using raster::testing::render;
using raster::testing::Scene;

// The fragment shader gets the bits of each vertex's color.
inline void pass_colors_flat(Scene& scene) {
  for (uint32_t c = 0; c < 4; ++c) scene.fragment_shader.info.flat.insert(c);
}

inline void add_rectangle(Scene& scene, const VkRect2D& area, float z, std::array<float, 4> color) {
  for (const uint32_t corner : {0, 1, 2, 1, 3, 2}) {
    const uint32_t x = area.offset.x + corner % 2 * area.extent.width;
    const uint32_t y = area.offset.y + corner / 2 * area.extent.height;
    scene.add(static_cast<float>(x), static_cast<float>(y), 0, color);
    scene.vertices.back().position[2] = z;
  }
}

inline bool covers(const VkRect2D& area, Place place) {
  return place.x - area.offset.x < area.extent.width &&
         place.y - area.offset.y < area.extent.height;
}

inline VkRect2D whole_area(const GuardedImage& image) {
  return {{}, {image.level().width, image.level().height}};
}

}  // namespace scoria::test
