// Shader features of the graphics stages, through the loader.
#include "tests/api/support/api.hpp"

namespace {

Rgba8 red(uint32_t value) { return {static_cast<uint8_t>(value), 0, 0, 255}; }

constexpr const char* kRedOutput = R"(
  layout(location = 0) out vec4 color;
  void give(float value) { color = vec4(value / 255, 0, 0, 1); }
)";

std::string fragment(const char* text) { return std::string(kRedOutput) + text; }

}  // namespace

TEST_CASE("Discarded and helper invocations write nothing") {
  TestDevice device;
  const Image target = device.image({.width = 7, .height = 5});
  const Buffer count = device.buffer(4);
  device.draw(target, {.fragment = fragment(R"(
    layout(binding = 0) buffer Count { uint count; };
    void keep(bool wanted) { if (!wanted) discard; }
    void main() {
      give(40 * dFdx(gl_FragCoord.x) + dFdy(gl_FragCoord.y));
      keep(gl_FragCoord.x > 3);
      atomicAdd(count, 1);
    })"),
                       .bindings = {storage_buffer(count)}});
  check_pixels(device, target, [](uint32_t x, uint32_t) { return x >= 3 ? red(41) : Rgba8{}; });
  CHECK(*count.data<uint32_t>() == 4 * 5);
}

TEST_CASE("Inputs and outputs may be indexed at run time, also to interpolate them") {
  TestDevice device;
  const Image target = device.image({.width = 12, .height = 2});
  device.draw(target, {.vertex = R"(
    layout(location = 0) out float values[12];
    void main() {
      vec2 uv = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2);
      for (int i = 0; i < 12; i++) values[(i + gl_VertexIndex) % 12] = (i + gl_VertexIndex) % 12 + 48 * uv.x;
      gl_Position = vec4(uv * 2 - 1, 0, 1);
    })",
                       .fragment = fragment(R"(
    layout(location = 0) in float values[12];
    void main() {
      int i = int(gl_FragCoord.x);
      give(values[i] + interpolateAtOffset(values[11 - i], vec2(0.25, 0)));
    })")});
  check_pixels(device, target,
               [](uint32_t x, uint32_t) { return red(11 + (4 * x + 2) + (4 * x + 3)); });
}

TEST_CASE("A flat input indexes a buffer, whether or not the lanes agree") {
  TestDevice device;
  const Image target = device.image({.width = 32, .height = 4});
  const Buffer values = device.buffer(std::vector<float>{1, 2, 3, 4, 50, 60, 70, 80});
  device.draw(target,
              {.vertex = R"(
    layout(location = 0) flat out int side;
    void main() {
      side = gl_VertexIndex / 3;
      vec2 corner = vec2(gl_VertexIndex % 3 == 0 ? 9 : 0, (gl_VertexIndex % 3 - 1.5) * (gl_VertexIndex % 3 == 0 ? 0 : 9));
      gl_Position = vec4((side == 0 ? -corner.x : corner.x) + 1.0 / 16, corner.y, 0, 1);
    })",
               .fragment = fragment(R"(
    layout(location = 0) flat in int side;
    layout(binding = 0) readonly buffer Values { vec4 values[]; };
    void main() { give(values[side].x + values[side].w); })"),
               .bindings = {storage_buffer(values)}},
              6);
  check_pixels(device, target, [](uint32_t x, uint32_t) { return red(x < 17 ? 5 : 130); });
}

TEST_CASE("A computed index reads a buffer, whether or not the fragments agree") {
  TestDevice device({.robust = true});
  const Image target = device.image({.width = 48, .height = 4});
  const Buffer values = device.buffer(std::vector<float>{1, 2, 3, 4, 50, 60, 70, 80});
  device.draw(target, {.fragment = fragment(R"(
    layout(binding = 0) readonly buffer Values { vec4 values[]; };
    void main() {
      int i = int(gl_FragCoord.x / 18);
      give(values[i].x + values[i].z);
    })"),
                       .bindings = {storage_buffer(values)}});
  check_pixels(device, target, [](uint32_t x, uint32_t) {
    return red(x < 18 ? 4 : x < 36 ? 120 : 0);
  });
}

TEST_CASE("Values pass through all five stages") {
  TestDevice device;
  const Image target = device.image({.width = 4, .height = 4});
  device.draw(target,
              {.vertex = R"(
    layout(location = 0) out vec2 corner;
    void main() { corner = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2) * 2 - 1; })",
               .tess_control = R"(
    layout(vertices = 3) out;
    layout(location = 0) in vec2 corner[];
    layout(location = 0) out vec2 copied[];
    layout(location = 1) patch out float sum;
    void main() {
      copied[gl_InvocationID] = corner[gl_InvocationID];
      gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 2;
      barrier();
      sum = copied[1].x + copied[2].y + gl_PatchVerticesIn;
    })",
               .tess_evaluation = R"(
    layout(triangles) in;
    layout(location = 0) in vec2 copied[];
    layout(location = 1) patch in float sum;
    layout(location = 0) out vec3 point;
    void main() { point = vec3(mat3x2(copied[0], copied[1], copied[2]) * gl_TessCoord, 2 * sum); })",
               .geometry = R"(
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) in vec3 point[];
    layout(location = 0) flat out float value;
    void main() {
      for (int i = 0; i < 3; i++) {
        value = point[i].z + 100;
        gl_Position = vec4(point[i].xy, 0, 1);
        EmitVertex();
      }
    })",
               .fragment = fragment(
                   "layout(location = 0) flat in float value; void main() { give(value); }"),
               .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST});
  check_pixels(device, target, red(2 * (3 + 3 + 3) + 100));
}

TEST_CASE("Quad operations see a fragment's neighbours") {
  TestDevice device;
  const Image target = device.image({.width = 6, .height = 6});
  device.draw(target,
              {.fragment = "#extension GL_KHR_shader_subgroup_quad : require\n" + fragment(R"(
    void main() { give(subgroupQuadSwapDiagonal(floor(gl_FragCoord.x) + 10 * floor(gl_FragCoord.y))); })")});
  check_pixels(device, target, [](uint32_t x, uint32_t y) { return red((x ^ 1) + 10 * (y ^ 1)); });
}
