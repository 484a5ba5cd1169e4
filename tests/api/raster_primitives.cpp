// Input assembly, clipping, and the pixels that points, lines and polygons cover.
#include "tests/api/raster_drawing.hpp"

namespace {

VkPipelineRasterizationLineStateCreateInfoEXT line_state(VkLineRasterizationModeEXT mode,
                                                         uint16_t pattern = 0xffff) {
  return {VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
          nullptr,
          mode,
          pattern != 0xffff,
          1,
          pattern};
}

TEST_CASE("Flat values come from the provoking vertex of strips and fans") {
  Drawing drawing(2);
  const bool last = GENERATE(false, true);
  const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr,
      last ? VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT : VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT};
  drawing.desc.rasterization.pNext = &provoking;
  drawing.desc.rasterization.cullMode = VK_CULL_MODE_FRONT_BIT;

  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  CHECK(drawing.draw({{0, 0, 1}, {8, 0, 2}, {0, 2, 3}, {8, 2, 4}}) ==
        (last ? Picture{"33333344", "33444444"} : Picture{"11111122", "11222222"}));
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
  CHECK(drawing.draw({{0, 0, 1}, {8, 0, 2}, {8, 2, 3}, {0, 2, 4}}) ==
        (last ? Picture{"44333333", "44444433"} : Picture{"33222222", "33333322"}));
}

TEST_CASE("A restart index ends a strip, and primitive ids run on") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  drawing.desc.primitive_restart = true;
  drawing.desc.fragment = value_fragment_shader("color.r = (gl_PrimitiveID + 1) / 255.0;");
  const Buffer indices = drawing.device.buffer(std::vector<uint8_t>{9, 0, 1, 2, 255, 3, 255, 3, 4});
  CHECK(drawing.draw({{}, {0, .5}, {2, .5}, {3, .5}, {6, .5}, {8, .5}}, [&](Commands commands) {
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT8_EXT);
    vkCmdDrawIndexed(commands, 8, 1, 1, 1, 0);
  }) == Picture{"112...33"});
}

TEST_CASE("Instanced attributes step by their divisor, from the first instance") {
  Drawing drawing(1);
  const VkVertexInputBindingDivisorDescriptionEXT divisor = {0, 3};
  const VkPipelineVertexInputDivisorStateCreateInfoEXT divisors = {
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT, nullptr, 1, &divisor};
  drawing.desc.vertex_input_next = &divisors;
  drawing.desc.vertex_bindings[0].inputRate = VK_VERTEX_INPUT_RATE_INSTANCE;
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.vertex = pixel_vertex_shader("gl_Position.x += gl_InstanceIndex / 4.0;");
  CHECK(drawing.draw({{.5, .5, 1}, {.5, .5, 2}, {.5, .5, 3}, {.5, .5, 4}}, [](Commands commands) {
    vkCmdDraw(commands, 1, 7, 0, 1);
  }) == Picture{".2223334"});
}

TEST_CASE("Clip distances cut a primitive, and cull distances drop it whole") {
  Drawing drawing(2);
  drawing.desc.vertex = pixel_vertex_shader(R"(
    gl_ClipDistance[0] = vertex.x - 2;
    gl_ClipDistance[1] = 7 - vertex.x;
    gl_CullDistance[0] = vertex.z == 2 || vertex.x == 0 ? -1 : 1;)");
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 1) + rectangle(0, 1, 8, 2, 2)) ==
        Picture{"..11111.", "........"});
}

TEST_CASE("Depth is clipped to the view volume, or clamped to the viewport") {
  Drawing drawing(1);
  const Image depth = drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.viewports[0].minDepth = 0.25;
  drawing.desc.viewports[0].maxDepth = 0.75;
  std::vector<PixelVertex> ramp = rectangle(0, 0, 8, 1);
  for (PixelVertex& vertex : ramp) vertex.z = (vertex.x - 2) / 4;
  SECTION("clipped") { CHECK(drawing.draw(ramp) == Picture{"..1111.."}); }
  SECTION("clipped from -1") {
    const VkPipelineViewportDepthClipControlCreateInfoEXT control = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT, nullptr, VK_TRUE};
    drawing.desc.viewport_next = &control;
    CHECK(drawing.draw(ramp) == Picture{"111111.."});
    CHECK(drawing.device.read<float>(depth)[0] == Approx(0.40625));
  }
  SECTION("clamped") {
    drawing.desc.rasterization.depthClampEnable = VK_TRUE;
    CHECK(drawing.draw(ramp) == Picture{"11111111"});
    CHECK(drawing.device.read<float>(depth) ==
          std::vector<float>{.25, .25, .3125, .4375, .5625, .6875, .75, .75});
  }
}

TEST_CASE("A viewport may be flipped, and triangles stay within it and the scissor") {
  Drawing drawing(4);
  drawing.desc.viewports = {{2, 4, 4, -4, 0, 1}};
  drawing.desc.scissors = {{{0, 1}, {8, 3}}};
  CHECK(drawing.draw(rectangle(-1e6, -9, 1e6, 4, 1) + rectangle(-9, 4, 4, 99, 2)) ==
        Picture{"........", "..22....", "..1111..", "..1111.."});
}

TEST_CASE("A large point is a square with coordinates") {
  Drawing drawing(4);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.vertex = pixel_vertex_shader("gl_PointSize = 3;");
  drawing.desc.fragment =
      value_fragment_shader("color.r = (1 + dot(floor(gl_PointCoord * 3), vec2(1, 3))) / 255;");
  CHECK(drawing.draw({{2.5, 1.5}, {7.5, 3.5}}) ==
        Picture{".123....", ".456....", ".789..12", "......45"});
}

TEST_CASE("A wide rectangular line covers the rectangle about it") {
  Drawing drawing(6);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  drawing.desc.rasterization.lineWidth = 2;
  CHECK(drawing.draw({{1.2f, 1.2f}, {4.2f, 4.2f}, {7, 1, 2}, {7, 5, 2}}) ==
        Picture{"........", ".11...22", ".111..22", "..111.22", "...1..22", "........"});
}

TEST_CASE("A Bresenham line leaves out the diamond that it ends in") {
  Drawing drawing(4);
  const auto line = line_state(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  drawing.desc.rasterization.pNext = &line;
  CHECK(drawing.draw({{.5, .5}, {6.5, 2.5}, {7.5, 3.5, 2}, {7.5, .5, 2}}) ==
        Picture{"11......", "..111..2", ".....1.2", ".......2"});
}

TEST_CASE("A stipple runs on along a strip, and starts afresh in a list") {
  Drawing drawing(2);
  const auto line = line_state(GENERATE(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT,
                                        VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT),
                               0b11001101);
  drawing.desc.rasterization.pNext = &line;
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  drawing.draw({{0.125, .5}, {4.125, .5}, {8, .5}});
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  CHECK(drawing.draw({{0.125, 1.5}, {4.125, 1.5}, {4.125, 1.5}, {8, 1.5}}) ==
        Picture{"1.11..11", "1.111.11"});
}

TEST_CASE("Smooth lines fade by their coverage, with a stipple too, and triangles do not") {
  Drawing drawing(3, GENERATE(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT));
  const bool stippled = GENERATE(false, true);
  const auto line =
      line_state(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, stippled ? 0b11110011 : 0xffff);
  drawing.desc.rasterization.pNext = &line;
  drawing.desc.fragment = value_fragment_shader("color.a = 1;");
  drawing.desc.blend = {kAlphaBlend};
  drawing.draw(rectangle(0, 2, 2, 3, 8));
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  CHECK(drawing.draw({{0.5, 0.75, 8}, {7, 0.75, 8}}) ==
        (stippled ? Picture{"363.366.", "121.122.", "88......"}
                  : Picture{"3666666.", "1222222.", "88......"}));
}

TEST_CASE("Polygons can be drawn as their edges or corners, and are still culled") {
  Drawing drawing(4);
  const auto line = line_state(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT);
  drawing.desc.rasterization.pNext = &line;
  drawing.desc.rasterization.cullMode = VK_CULL_MODE_FRONT_BIT;
  const std::vector<PixelVertex> triangles = {{.5, .5},  {3.5, .5},  {.5, 3.5},
                                              {5.5, .5}, {5.5, 3.5}, {7.5, .5}};
  drawing.desc.rasterization.polygonMode = VK_POLYGON_MODE_POINT;
  CHECK(drawing.draw(triangles) == Picture{"1..1....", "........", "........", "1......."});
  drawing.desc.rasterization.polygonMode = VK_POLYGON_MODE_LINE;
  CHECK(drawing.draw(triangles) == Picture{"1111....", "1.1.....", "11......", "1......."});
}

TEST_CASE("Varyings are interpolated with and without perspective, also when clipped") {
  TestDevice device;
  const Image target = device.image({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = 8});
  device.draw(target, {.vertex = R"(
    layout(location = 0) out float correct;
    layout(location = 1) noperspective out float linear;
    void main() {
      vec2 uv = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2);
      gl_Position = vec4(uv * 2 - 1, uv.x * 0.9, 1) * (1 + uv.x);
      correct = linear = uv.x;
    })",
                       .fragment = R"(
    layout(location = 0) in float correct;
    layout(location = 1) noperspective in float linear;
    layout(location = 0) out vec4 color;
    void main() { color = vec4(correct, linear, gl_FragCoord.zw); })"});
  float u = 1.0f / 16;
  for (const Float4 texel : device.read<Float4>(target)) {
    const float inverse_w = 1 - u / 2 + u / 6;
    CAPTURE(u, texel);
    CHECK(near(texel, {u / 3 / inverse_w, u, u * 0.9f, inverse_w}, 2e-3f));
    u += 1.0f / 8;
  }
}

}  // namespace

TEST_CASE("A 64-bit attribute arrives whole, across two locations") {
  TestDevice device;
  const std::vector<double> vertex = {0.1, -1e300, 1 + 0x1p-52};
  const Buffer in = device.buffer(vertex);
  const Buffer out = device.buffer(in.size);
  const Pipeline pipeline =
      device.graphics({.vertex = R"(
    layout(location = 0) in dvec3 value;
    layout(binding = 0) buffer Out { double copy[3]; };
    void main() { copy = double[](value.x, value.y, value.z); gl_PointSize = 1; })",
                       .bindings = {storage_buffer(out)},
                       .vertex_bindings = {{0, 24}},
                       .vertex_attributes = {{0, 0, VK_FORMAT_R64G64B64_SFLOAT}},
                       .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                       .color_formats = {},
                       .rasterization = {.rasterizerDiscardEnable = VK_TRUE}});
  device.run([&](Commands commands) {
    commands.begin_rendering({.area = {{}, {1, 1}}});
    commands.bind(pipeline);
    commands.bind_vertices(in);
    commands.draw(1);
    commands.end_rendering();
  });
  CHECK(out.read<double>() == vertex);
}
