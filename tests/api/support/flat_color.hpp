// A pipeline that paints one pushed color, for tests of what surrounds a draw.
#pragma once

#include "tests/api/support/api.hpp"

inline constexpr Rgba8 kClear{0, 0, 0, 0};
inline constexpr Rgba8 kRed{255, 0, 0, 255};
inline constexpr Rgba8 kGreen{0, 255, 0, 255};
inline constexpr Rgba8 kBlue{0, 0, 255, 255};

inline Pipeline flat_color_pipeline(Device& device, GraphicsDesc desc = {}) {
  desc.fragment = R"(
    layout(push_constant) uniform Constants { uint packed; };
    layout(location = 0) out vec4 color;
    void main() { color = unpackUnorm4x8(packed); })";
  return device.graphics(desc);
}

inline void paint(Commands commands, const Pipeline& pipeline, Rgba8 color, VkRect2D area) {
  commands.bind(pipeline);
  commands.set_viewport(area);
  commands.push(pipeline, color);
  commands.draw(3);
}

inline bool inside(VkRect2D area, uint32_t x, uint32_t y) {
  return x - area.offset.x < area.extent.width && y - area.offset.y < area.extent.height;
}
