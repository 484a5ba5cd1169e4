// Scenes in which the waiting matters, and the work does not.
#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

// VARIANT makes both stages differ from pipeline to pipeline, as an engine's permutations do.
constexpr const char* kMaterialVertexShader = R"(
  layout(binding = 0) uniform Camera { mat4 view_projection; };
  layout(push_constant) uniform Placement { mat4 model; vec4 tint; };
  layout(location = 0) in vec3 in_position;
  layout(location = 1) in vec3 in_normal;
  layout(location = 2) in vec2 in_uv;
  layout(location = 0) out vec3 position;
  layout(location = 1) out vec3 normal;
  layout(location = 2) out vec2 uv;
  void main() {
    vec4 world = model * vec4(in_position + in_normal * (0.004 * VARIANT), 1.0);
    position = world.xyz;
    normal = normalize(mat3(model) * in_normal);
    uv = in_uv * 0.25;
    gl_Position = view_projection * world;
  })";

constexpr const char* kMaterialFragmentShader = R"(
  layout(binding = 1) uniform sampler2D albedo_map;
  layout(location = 0) out vec4 color;
  void main() {
    vec3 albedo = texture(albedo_map, uv).rgb * tint.rgb;
    vec3 n = normalize(normal);
    vec3 v = normalize(vec3(0.0, 0.0, 8.0) - position);
    vec3 sum = 0.2 * albedo;
    for (int i = 0; i < 1 + VARIANT % 3; i++) {
      vec3 l = normalize(vec3(8.0 - 8.0 * i, 6.0, 9.0) - position);
      float shine = pow(max(dot(n, normalize(l + v)), 0.0), 8.0 + VARIANT);
      sum += 0.5 * (albedo * max(dot(n, l), 0.0) + 0.4 * shine);
    }
  #if VARIANT % 2
    sum = mix(sum, vec3(0.5, 0.6, 0.7), 1.0 - exp(-0.02 * length(position)));
  #endif
    color = vec4(sum, 1.0);
  })";

constexpr const char* kCountShader = R"(
  layout(local_size_x = 64) in;
  layout(binding = 0) buffer Counters { uint counters[]; };
  void main() { counters[gl_GlobalInvocationID.x] += gl_GlobalInvocationID.x; })";

}  // namespace

Workload cold_pipelines_scene(Device& device, Size size) {
  const Size tiny{.small = true};
  const Image picture = make_target(device, tiny);
  const Attachment depth = scratch_depth(device, tiny);
  const Mesh torus = make_torus(device, 24, 12);
  // The texture has no mipmaps, since a blit would warm up the compilers of some drivers.
  const Image texture = device.image({.width = 64, .height = 64});
  device.write(texture, paint_texture(64, 64, 1));
  GraphicsDesc desc =
      mesh_pipeline(device, camera_matrix(tiny, {0, 0, 8}, {}), "",
                    {combined_sampler(texture.view, device.sampler(VK_FILTER_LINEAR))});

  std::vector<GraphicsDesc> variants;
  for (uint32_t variant = 0; variant < size.pick(24, 3); ++variant) {
    const std::string define = "#define VARIANT " + std::to_string(variant) + "\n";
    desc.vertex = compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, define + kMaterialVertexShader);
    desc.fragment = compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                                 define + kMeshFragmentInputs + kMaterialFragmentShader);
    variants.push_back(desc);
  }

  const auto run = [=, &device] {
    Random random(5);
    for (const GraphicsDesc& variant : variants) {
      const Pipeline pipeline = device.graphics(variant);
      const Object object{torus, scatter(random, {-5, -2.5f, 0}, {5, 2.5f, 0}, 0.7f)};
      const bool first = &variant == variants.data();
      device.run([&](Commands commands) {
        commands.begin_rendering({{first ? cleared(picture, kSky) : loaded(picture)}, depth});
        draw_objects(commands, pipeline, {object});
        commands.end_rendering();
      });
    }
  };
  return {run, picture_in(device, picture), 1, uint32_t(variants.size())};
}

Workload submits_scene(Device& device, Size size) {
  const uint32_t count = size.pick(1000, 50);
  const Buffer counters = device.buffer(64 * sizeof(uint32_t));
  const Pipeline pipeline = device.compute({kCountShader, {storage_buffer(counters)}});
  const Commands step = device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(1);
    commands.barrier();
  });
  const auto run = [=, &device] {
    std::memset(counters.mapped, 0, counters.size);
    for (uint32_t i = 0; i < count; ++i) device.submit_and_wait(step);
  };
  return {run, numbers_in(counters, Output::kIntegers), 1e-3 * count};
}

}  // namespace scoria::bench
