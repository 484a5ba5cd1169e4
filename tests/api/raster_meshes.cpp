// Task and mesh shaders.
#include "tests/api/support/api.hpp"

namespace {

const std::string kHead = "#extension GL_EXT_mesh_shader : require\n";

// A triangle that covers one column of pixels of an image that is 16 wide.
const std::string kColumn = R"(
  void cover_column(uint first_vertex, uint column) {
    gl_MeshVerticesEXT[first_vertex].gl_Position = vec4(column / 8.0 - 1, -1, 0, 1);
    gl_MeshVerticesEXT[first_vertex + 1].gl_Position = vec4((column + 1) / 8.0 - 1, -1, 0, 1);
    gl_MeshVerticesEXT[first_vertex + 2].gl_Position = vec4((column + 0.5) / 8.0 - 1, 9, 0, 1);
  })";

const std::string kPrimitiveColor = kHead + R"(
  layout(location = 0) perprimitiveEXT flat in uint number;
  layout(location = 0) out vec4 color;
  void main() { color = unpackUnorm4x8(number); })";

Image draw_meshes(Device& device, const GraphicsDesc& desc, uint32_t groups) {
  const Image target = device.image({.width = 16, .height = 4});
  const Pipeline pipeline = device.graphics(desc);
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(pipeline);
    DEVICE_FUNCTION(device, vkCmdDrawMeshTasksEXT)(commands, groups, 1, 1);
    commands.end_rendering();
  });
  return target;
}

}  // namespace

TEST_CASE("meshes are drawn in the order of their tasks, workgroups and primitives") {
  TestDevice device({.rays_and_meshes = true});
  const std::string payload = "taskPayloadSharedEXT uint task[300];\n";
  // Task t draws in column t % 16, and the last thing that it draws must win.
  const Image target = draw_meshes(device,
                                   {.task = kHead + payload + R"(
    layout(local_size_x = 20) in;
    void main() {
      if (gl_LocalInvocationIndex == 19) task[299] = gl_WorkGroupID.x;
      barrier();
      EmitMeshTasksEXT(gl_WorkGroupID.x % 16 == 5 ? 0 : 3, 2, 1);
    })",
                                    .mesh = kHead + payload + R"(
    layout(triangles, max_vertices = 3, max_primitives = 40) out;
    layout(local_size_x = 40) in;
    layout(location = 0) perprimitiveEXT flat out uint number[];)" +
                                            kColumn + R"(
    void main() {
      uint i = gl_LocalInvocationIndex;
      SetMeshOutputsEXT(3, 40);
      if (i == 0) cover_column(0, task[299] % 16);
      gl_PrimitiveTriangleIndicesEXT[i] = uvec3(0, 1, 2);
      gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i > 20 + task[299] % 16;
      number[i] = task[299] << 16 | (gl_WorkGroupID.y * 3 + gl_WorkGroupID.x) << 8 | i;
    })",
                                    .fragment = kPrimitiveColor},
                                   1024);
  check_pixels(device, target, [](uint32_t x, uint32_t) {
    return x == 5 ? Rgba8{} : Rgba8{uint8_t(20 + x), 5, uint8_t(240 + x), 3};
  });
}

TEST_CASE("smooth lines of a mesh fade by their coverage") {
  TestDevice device({.rays_and_meshes = true});
  const VkPipelineRasterizationLineStateCreateInfoEXT line = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
      .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT};
  // The line covers three quarters of the first row, and one of the second.
  GraphicsDesc desc = {.mesh = kHead + R"(
    layout(lines, max_vertices = 2, max_primitives = 1) out;
    layout(location = 0) perprimitiveEXT flat out uint number[];
    void main() {
      SetMeshOutputsEXT(2, 1);
      gl_MeshVerticesEXT[0].gl_Position = vec4(-2, -0.625, 0, 1);
      gl_MeshVerticesEXT[1].gl_Position = vec4(2, -0.625, 0, 1);
      gl_PrimitiveLineIndicesEXT[0] = uvec2(0, 1);
      number[0] = 200u << 24;
    })",
                       .fragment = kPrimitiveColor};
  desc.rasterization.pNext = &line;
  check_pixels(device, draw_meshes(device, desc, 1), [](uint32_t, uint32_t y) {
    constexpr uint8_t kAlphas[] = {150, 50, 0, 0};
    return Rgba8{0, 0, 0, kAlphas[y]};
  });
}

TEST_CASE("a mesh with counts and indices out of range stays within its outputs") {
  TestDevice device({.rays_and_meshes = true});
  const Image target = draw_meshes(device,
                                   {.mesh = kHead + R"(
    layout(triangles, max_vertices = 3, max_primitives = 1) out;
    layout(location = 0) perprimitiveEXT flat out uint number[];)" +
                                            kColumn + R"(
    void main() {
      uint far = gl_WorkGroupID.x * 100000000;
      SetMeshOutputsEXT(3 + far, 1 + far);
      cover_column(0, gl_WorkGroupID.x);
      gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2 + far);
      number[0] = 7;
      if (far != 0) number[far] = 9;
    })",
                                    .fragment = kPrimitiveColor},
                                   16);
  check_pixels(device, target, Rgba8{7, 0, 0, 0});
}
