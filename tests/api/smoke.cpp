// The shortest paths through the driver: one dispatch and one draw.
#include "tests/api/support/api.hpp"

TEST_CASE("a compute shader writes a buffer") {
  TestDevice device;
  const Buffer squares = device.buffer(8 * sizeof(uint32_t));
  device.dispatch({R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Squares { uint squares[]; };
    void main() { squares[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x * gl_GlobalInvocationID.x; })",
                   {storage_buffer(squares)}},
                  2);
  CHECK(squares.read<uint32_t>() == std::vector<uint32_t>{0, 1, 4, 9, 16, 25, 36, 49});
}

TEST_CASE("a triangle shows a texture") {
  TestDevice device;
  const std::vector<Rgba8> texels = {{255, 0, 0, 255}, {0, 255, 0, 255}};
  const Image texture = device.image({.width = 2});
  device.write(texture, texels);
  const Image target = device.image({.width = 16, .height = 16});
  device.draw(target, {.fragment = R"(
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 color;
    void main() { color = texture(image, uv); })",
                       .bindings = {combined_sampler(texture.view, device.sampler())}});
  check_pixels(device, target, [&](uint32_t x, uint32_t) { return texels[x / 8]; });
}

TEST_CASE("the validation layer is listening") {
  TestDevice device;
  const VkEvent event =
      device.create(vkCreateEvent, vkDestroyEvent,
                    {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO, .flags = 1u << 30});
  CHECK(event != VK_NULL_HANDLE);
  CHECK_FALSE(device.take_messages().empty());
}
