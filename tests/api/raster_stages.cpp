// Geometry and tessellation shaders, layers, views, transform feedback and statistics.
#include "tests/api/raster_drawing.hpp"

namespace {

// Makes a row of unit squares from each point.
std::string square_shader(const std::string& more, int invocations = 2) {
  return "layout(points, invocations = " + std::to_string(invocations) + R"() in;
    layout(triangle_strip, max_vertices = 4) out;
    layout(location = 0) flat in float given[];
    layout(location = 0) flat out float value;
    void main() {
      for (int i = 0; i < 4; ++i) {
        gl_Position = gl_in[0].gl_Position + vec4(gl_InvocationID + (i & 1), i >> 1, 0, 0) / 4;
        value = given[0] + gl_InvocationID;
        )" +
         more + R"(
        EmitVertex();
      }
    })";
}

void tessellate_quads(Drawing& drawing) {
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  drawing.desc.patch_points = 2;
  drawing.desc.tess_control = R"(
    layout(vertices = 2) out;
    layout(location = 0) flat in float given[];
    layout(location = 1) patch out float patch_value;
    void main() {
      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
      patch_value = given[1] + gl_PrimitiveID;
      gl_TessLevelOuter = float[](given[0], 3, 3, 3);
      gl_TessLevelInner = float[](3, 3);
    })";
  drawing.desc.tess_evaluation = R"(
    layout(quads) in;
    layout(location = 1) patch in float patch_value;
    layout(location = 0) flat out float value;
    void main() {
      gl_Position = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, vec4(gl_TessCoord.xy, 0, 0));
      value = patch_value;
    })";
}

TEST_CASE("Geometry invocations draw in the order of their primitives") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.rasterization.cullMode = VK_CULL_MODE_FRONT_BIT;
  drawing.desc.geometry = square_shader("", 3);
  std::vector<PixelVertex> points(20, {0, 0, 1});
  points.push_back({2, 0, 7});
  CHECK(drawing.draw(points) == Picture{"12789..."});
}

TEST_CASE("A geometry shader sees the adjacent vertices of a strip") {
  Drawing drawing(3);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
  drawing.desc.geometry = R"(
    layout(triangles_adjacency) in;
    layout(points, max_vertices = 6) out;
    layout(location = 0) flat in float given[];
    layout(location = 0) flat out float value;
    void main() {
      for (int i = 0; i < 6; ++i) {
        gl_Position = vec4((vec2(i, gl_PrimitiveIDIn) + 0.5) / 4 - 1, 0, 1);
        gl_PointSize = 1;
        value = given[i];
        EmitVertex();
      }
    })";
  std::vector<PixelVertex> vertices(10);
  for (size_t i = 0; i < vertices.size(); ++i) vertices[i].value = float(i);
  CHECK(drawing.draw(vertices) == Picture{".12643..", "25684...", "426987.."});
}

TEST_CASE("A geometry shader chooses the layer and the viewport") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 2);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.viewports.push_back({4, 0, 16, 8, 0, 1});
  drawing.desc.geometry =
      square_shader("gl_Layer = gl_InvocationID; gl_ViewportIndex = gl_PrimitiveIDIn;");
  drawing.desc.fragment =
      value_fragment_shader("color += (gl_Layer + 4 * gl_ViewportIndex) / 255.0;");
  CHECK(drawing.draw({{0, 0}, {0, 0}}) == Picture{"1...55.."});
  CHECK(drawing.picture(1) == Picture{".3....77"});
}

TEST_CASE("A pass with one layer takes primitives for any, and their fragments see which") {
  Drawing drawing(1);
  drawing.desc.vertex = "#extension GL_ARB_shader_viewport_layer_array : require\n" +
                        pixel_vertex_shader("gl_Layer = gl_VertexIndex / 6 * 3 + 2;");
  drawing.desc.fragment = value_fragment_shader("color += gl_Layer / 255.0;");
  CHECK(drawing.draw(rectangle(0, 0, 3, 1) + rectangle(4, 0, 8, 1)) == Picture{"333.6666"});
}

TEST_CASE("Each view is drawn to its own layer, and other layers are left alone") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 3);
  drawing.desc.vertex = "#extension GL_ARB_shader_viewport_layer_array : require\n" +
                        pixel_vertex_shader("gl_Layer = 1;");
  drawing.draw(rectangle(0, 0, 8, 1, 9));

  const std::string multiview = "#extension GL_EXT_multiview : require\n";
  drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  drawing.pass.view_mask = drawing.desc.view_mask = 0b101;
  drawing.desc.vertex = multiview + pixel_vertex_shader("gl_Position.x += gl_ViewIndex / 4.0;");
  drawing.desc.fragment = multiview + value_fragment_shader("color += gl_ViewIndex / 255.0;");
  CHECK(drawing.draw(rectangle(0, 0, 2, 1)) == Picture{"11......"});
  CHECK(drawing.picture(1) == Picture{"99999999"});
  CHECK(drawing.picture(2) == Picture{"..33...."});

  drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  drawing.desc.flags = VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT;
  drawing.draw(rectangle(0, 0, 2, 1));
  CHECK(drawing.picture(2) == Picture{"11......"});
}

TEST_CASE("Tessellated patches have no gaps or overlaps, and a level of zero drops one") {
  Drawing drawing(2);
  tessellate_quads(drawing);
  drawing.desc.blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                         VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, 0xf}};
  CHECK(drawing.draw({{0, 0, 5}, {3, 2, 1}, {3, 0, 0}, {5, 2, 1}, {5, 0, 2}, {8, 2, 1}}) ==
        Picture{"111..333", "111..333"});
}

TEST_CASE("Statistics count the work of every stage") {
  Drawing drawing(2);
  tessellate_quads(drawing);
  const std::vector<uint64_t> counts =
      drawing.query(VK_QUERY_TYPE_PIPELINE_STATISTICS, 10, {{0, 0, 3}, {8, 2, 1}}, {}, 0x3ff);
  CHECK(counts == std::vector<uint64_t>{2, 1, 2, 0, 0, 18, 18, 16, 1, 16});
}

TEST_CASE("Transform feedback writes whole primitives in order until a buffer is full") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  drawing.desc.vertex = "layout(location = 1, xfb_buffer = 0, xfb_offset = 0) out int index;" +
                        pixel_vertex_shader("index = gl_VertexIndex;");
  constexpr uint32_t kTriangles = 5000;
  const Buffer captured = drawing.device.buffer((3 * kTriangles - 1) * sizeof(int32_t));
  const auto record = [&](Commands commands) {
    const VkDeviceSize offset = 0;
    DEVICE_FUNCTION(drawing.device, vkCmdBindTransformFeedbackBuffersEXT)
    (commands, 0, 1, &captured.handle, &offset, &captured.size);
    DEVICE_FUNCTION(drawing.device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr,
                                                                    nullptr);
    commands.draw(kTriangles + 2);
    DEVICE_FUNCTION(drawing.device, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
  };
  CHECK(drawing.query(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 2,
                      std::vector<PixelVertex>(kTriangles + 2),
                      record) == std::vector<uint64_t>{kTriangles - 1, kTriangles});

  std::vector<int32_t> expected;
  for (int32_t i = 0; i + 1 < int32_t{kTriangles}; ++i) {
    expected.insert(expected.end(), {i, i + 1 + i % 2, i + 2 - i % 2});
  }
  expected.resize(3 * kTriangles - 1);
  CHECK((captured.read<int32_t>() == expected));
}

TEST_CASE("Each stream feeds its own buffer, and only one is rasterized") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.geometry = R"(
    layout(points) in;
    layout(points, max_vertices = 3) out;
    layout(location = 0) flat in float given[];
    layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) flat out float value;
    layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 4) out float other;
    void main() {
      for (int i = 1; i <= 2; ++i) {
        other = given[0] * 10 + i;
        EmitStreamVertex(1);
      }
      gl_Position = gl_in[0].gl_Position;
      gl_PointSize = 1;
      value = given[0];
      EmitStreamVertex(0);
    })";
  const Buffer first = drawing.device.buffer(8);
  const Buffer second = drawing.device.buffer(32);
  const auto record = [&](Commands commands) {
    const VkBuffer buffers[] = {first, second};
    const VkDeviceSize offsets[] = {0, 0};
    DEVICE_FUNCTION(drawing.device, vkCmdBindTransformFeedbackBuffersEXT)
    (commands, 0, 2, buffers, offsets, nullptr);
    DEVICE_FUNCTION(drawing.device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr,
                                                                    nullptr);
    commands.draw(2);
    DEVICE_FUNCTION(drawing.device, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
  };
  CHECK(drawing.query(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 1, {{.5, .5, 1}, {2.5, .5, 2}},
                      record) == std::vector<uint64_t>{2});
  CHECK(drawing.picture() == Picture{"1.2....."});
  CHECK(first.read<float>() == std::vector<float>{1, 2});
  CHECK(second.read<float>() == std::vector<float>{0, 11, 0, 12, 0, 21, 0, 22});
}

TEST_CASE("A pass without attachments runs its shader once for each pixel") {
  TestDevice device;
  const Buffer count = device.buffer(4);
  const Pipeline pipeline = device.graphics(
      {.fragment = "layout(binding = 0) buffer B { uint n; }; void main() { atomicAdd(n, 1); }",
       .bindings = {storage_buffer(count)},
       .color_formats = {}});
  device.run([&](Commands commands) {
    commands.begin_rendering({.area = {{3, 5}, {131, 67}}});
    commands.bind(pipeline);
    commands.draw(3, 2);
    commands.end_rendering();
  });
  CHECK(count.read<uint32_t>()[0] == 2 * 131 * 67);
}

}  // namespace
