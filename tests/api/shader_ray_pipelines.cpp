// Ray tracing pipelines: rays keep their payloads and identities however they are regrouped.
#include "tests/api/support/rays.hpp"

namespace {

const std::string kHead = R"(
  #extension GL_EXT_ray_tracing : require
  #extension GL_EXT_shader_explicit_arithmetic_types : require
  layout(binding = 0) uniform accelerationStructureEXT top;
  layout(binding = 1) buffer Results { uint results[]; };
  struct Payload { uint8_t small; bool flag; double wide; uint words[3]; };
  uint launch_index() { return gl_LaunchIDEXT.y * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x; }
)";
const std::string kIncoming = kHead + "layout(location = 0) rayPayloadInEXT Payload payload;\n";

// Ray i goes up column i * 7 % 5.
const std::string kColumnRays = kHead + R"(
  layout(location = 0) rayPayloadEXT Payload payload;
  void main() {
    uint i = launch_index();
    payload = Payload(uint8_t(i), i % 2 == 0, i + 0.5, uint[](0, i, 0));
    if (i % 11 != 0)
      traceRayEXT(top, 0, 0xff, 0, 0, 0, vec3(i * 7 % 5 + 0.25, 0.25, 0), 0.0, vec3(0, 0, 1), 100.0, 0);
    bool is_whole = payload.small == uint8_t(i) && payload.flag == (i % 2 == 0) && payload.wide == i + 0.5;
    results[i] = is_whole ? payload.words[0] : ~0u;
  })";

// Instance i stands in column i, and has hit group i.
Structure build_columns(Device& device, const Structure& bottom, uint32_t count) {
  std::vector instances(count, instance_of(bottom));
  for (uint32_t i = 0; i < count; ++i) {
    instances[i].transform.matrix[0][3] = float(i);
    instances[i].instanceShaderBindingTableRecordOffset = i;
  }
  return build_top_level(device, instances);
}

Triangle at_depth(float z) { return {{{0, 0, z}, {0.9f, 0, z}, {0, 0.9f, z}}}; }

std::vector<uint32_t> launch(Device& device, RayPipelineDesc desc, const Structure& top,
                             uint32_t width, uint32_t height) {
  const Buffer results = device.buffer(sizeof(uint32_t) * width * height);
  desc.bindings = {acceleration_structure(top), storage_buffer(results)};
  const RayPipeline pipeline = make_ray_pipeline(device, desc);
  device.run([&](Commands commands) { pipeline.trace(commands, width, height); });
  return results.read<uint32_t>();
}

// `expected` takes the ray's index and its column.
void check_columns(Device& device, const RayPipelineDesc& desc, const Structure& top,
                   const std::function<uint32_t(uint32_t, uint32_t)>& expected) {
  for (const auto& [width, height] : {std::pair(301U, 1U), std::pair(37U, 10U)}) {
    const std::vector<uint32_t> results = launch(device, desc, top, width, height);
    for (uint32_t i = 0; i < results.size(); ++i) {
      INFO("ray " << i << " of " << width << "x" << height);
      REQUIRE(results[i] == (i % 11 == 0 ? 0 : expected(i, i * 7 % 5)));
    }
  }
}

}  // namespace

TEST_CASE("each ray reaches its own shader and record, and brings its payload back") {
  TestDevice device({.rays_and_meshes = true});
  const std::string by_record = kIncoming + R"(
    layout(shaderRecordEXT) buffer Record { uint number; };
    void main() { payload.words[0] = number + payload.words[gl_LaunchSizeEXT.z]; })";
  const std::string by_call = kIncoming + R"(
    layout(location = 1) callableDataEXT uint value;
    void main() {
      value = uint(gl_HitTEXT);
      executeCallableEXT(launch_index() % 2, 1);
      payload.words[0] = value;
    })";
  const std::string callable = kHead + "layout(location = 1) callableDataInEXT uint value;\n";
  const RayPipelineDesc desc = {
      .generation = kColumnRays,
      .misses = {kIncoming + "void main() { payload.words[0] = 5 * launch_index(); }"},
      .hits = {{by_record, {}, {}, 1000}, {by_call}, {by_record, {}, {}, 2000}, {}},
      .callables = {callable + "void main() { value *= launch_index(); }",
                    callable + "void main() { value += 70; }"}};
  check_columns(device, desc, build_columns(device, build_triangles(device, {at_depth(3.5f)}), 4),
                [](uint32_t i, uint32_t column) {
                  const uint32_t by_column[] = {1000 + i, i % 2 == 0 ? 3 * i : 73, 2000 + i, 0,
                                                5 * i};
                  return by_column[column];
                });
}

TEST_CASE("any-hit and intersection shaders decide which hit is the closest") {
  TestDevice device({.rays_and_meshes = true});
  const std::string any_hit =
      kIncoming + "void main() { if (gl_HitTEXT < 1 + launch_index() % 4) ignoreIntersectionEXT; }";
  RayPipelineDesc desc = {.generation = kColumnRays, .misses = {kIncoming + "void main() {}"}};
  StructureInput input;
  SECTION("triangles") {
    input.add_triangles(device.buffer(std::vector{at_depth(3.5f), at_depth(1.5f), at_depth(2.5f)}),
                        sizeof(Point), {}, 0);
    desc.hits.assign(
        5, {kIncoming + "void main() { payload.words[0] = 10 * uint(gl_HitTEXT); }", any_hit});
  }
  SECTION("boxes") {
    input.add_boxes(device.buffer(std::vector<VkAabbPositionsKHR>{{0, 0, 1, 0.9f, 0.9f, 4}}), 0);
    const std::string attribute = "hitAttributeEXT uint tens;\n";
    desc.hits.assign(5, {kIncoming + attribute + "void main() { payload.words[0] = tens; }",
                         any_hit, kHead + attribute + R"(
      void main() {
        for (uint i = 0; i < 3; ++i) {
          tens = 10 * (1 + (i + 2) % 3);
          if (reportIntersectionEXT(tens / 10 + 0.5, 0) && gl_RayTmaxEXT != tens / 10 + 0.5) {
            tens = 99;
            reportIntersectionEXT(gl_RayTmaxEXT, 0);
          }
        }
      })"});
  }
  check_columns(device, desc, build_columns(device, StructureBuild(device, input).run(), 5),
                [](uint32_t i, uint32_t) { return i % 4 == 3 ? 0 : 10 * (1 + i % 4); });
}

TEST_CASE("rays recurse to the greatest depth") {
  TestDevice device({.rays_and_meshes = true});
  const RayPipelineDesc desc = {.generation = kColumnRays,
                                .misses = {kIncoming + R"(
    void main() {
      if (++payload.words[0] <= launch_index() % 31)
        traceRayEXT(top, 0, 0, 0, 0, 0, vec3(0), 0.0, vec3(1), 1.0, 0);
    })"},
                                .hits = {{}},
                                .recursion = 31};
  check_columns(device, desc, build_columns(device, build_triangles(device, {at_depth(-1)}), 1),
                [](uint32_t i, uint32_t) { return i % 31 + 1; });
}

TEST_CASE("callables that never stop calling lose the device, with a message") {
  TestDevice device({.validate = false, .rays_and_meshes = true});
  const std::string body = "void main() { executeCallableEXT(0, 0); }";
  const RayPipelineDesc desc = {
      .generation = kHead + "layout(location = 0) callableDataEXT uint value;\n" + body,
      .callables = {kHead + "layout(location = 0) callableDataInEXT uint value;\n" + body}};
  CHECK_THROWS_AS(launch(device, desc, {}, 40, 1), VulkanError);
  CHECK(device.take_messages().at(0).find("more than 64 deep") != std::string::npos);
}

TEST_CASE("a cache serves the stages of a ray tracing pipeline to another device") {
  RayPipelineDesc desc = {.generation = kColumnRays,
                          .misses = {kIncoming + "void main() { payload.words[0] = 8; }"},
                          .hits = {{}}};
  std::vector<uint8_t> blob;
  for (const bool is_second : {false, true}) {
    TestDevice device({.rays_and_meshes = true});
    desc.cache = device.pipeline_cache(blob);
    desc.flags = is_second ? VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT : 0;
    const Structure top = build_columns(device, build_triangles(device, {at_depth(-1)}), 1);
    CHECK(launch(device, desc, top, 2, 1) == std::vector<uint32_t>{0, 8});
    blob = device.cache_data(desc.cache);
  }
}
