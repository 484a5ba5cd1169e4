#include "bench/latency/engine_materials.hpp"

#include <cmath>
#include <cstdio>

#include "bench/harness/device.hpp"
#include "bench/harness/process.hpp"
#include "bench/latency/latency.hpp"

namespace scoria::bench {
namespace {

using namespace harness;

constexpr uint32_t kColumns = 6;
constexpr uint32_t kRows = 4;
constexpr uint32_t kTextureSize = 16;

// All numbers lie between zero and one.
constexpr const char* kScene = R"(
  struct Light { vec4 position; vec4 color; vec4 direction; };
  layout(binding = 0) uniform Scene {
    mat4 bones[4];
    mat4 shadow_matrix;
    Light lights[8];
    vec4 harmonics[9];
    vec4 tint;
    vec4 fog;
  } scene;
)";

constexpr const char* kVertexShader = R"(
  layout(location = 0) out vec2 uv;
  layout(location = 1) out vec3 position;
  layout(location = 2) out vec3 normal;
  layout(location = 3) out vec3 tangent;
  layout(location = 4) out vec4 in_shadow_map;
  void main() {
    uv = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2);
    vec4 weights = vec4(uv, 1, 0.1 * MATERIAL);
    weights /= dot(weights, vec4(1));
    mat4 skin = mat4(1);
    for (int i = 0; i < 4; ++i) skin += 0.1 * weights[i] * scene.bones[(gl_VertexIndex + i) % 4];
    position = vec3(skin * vec4(uv - 0.5, 0.05 * sin(uv.x + MATERIAL), 1));
    normal = normalize(mat3(skin) * vec3(0.5 - uv, 1));
    tangent = normalize(mat3(skin) * vec3(1, 0, 0));
    in_shadow_map = scene.shadow_matrix * vec4(position, 1) * 0.3 + vec4(0, 0, 0, 1);
    gl_Position = vec4(uv * 2 - 1, 0, 1);
  })";

constexpr const char* kFragmentShader = R"(
  layout(binding = 1) uniform sampler2D albedo_map;
  layout(binding = 2) uniform sampler2D normal_map;
  layout(binding = 3) uniform sampler2D surface_map;
  layout(binding = 4) uniform sampler2D emission_map;
  layout(binding = 5) uniform sampler2D shadow_map;
  layout(location = 0) in vec2 uv;
  layout(location = 1) in vec3 position;
  layout(location = 2) in vec3 normal;
  layout(location = 3) in vec3 tangent;
  layout(location = 4) in vec4 in_shadow_map;
  layout(location = 0) out vec4 color;

  const float kPi = 3.14159265;
  struct Surface { vec3 albedo; vec3 normal; vec3 view; float roughness; float metallic; };

  float distribution(float n_h, float roughness) {
    float a2 = roughness * roughness * roughness * roughness;
    float d = n_h * n_h * (a2 - 1) + 1;
    return a2 / (kPi * d * d);
  }
  float visibility(float n_v, float n_l, float roughness) {
    float k = (roughness + 1) * (roughness + 1) / 8;
    return 0.25 / ((n_v * (1 - k) + k) * (n_l * (1 - k) + k));
  }
  vec3 fresnel(float cosine, vec3 f0) { return f0 + (1 - f0) * pow(clamp(1 - cosine, 0, 1), 5); }

  vec3 reflected(Surface s, vec3 light) {
    vec3 h = normalize(light + s.view);
    float n_l = max(dot(s.normal, light), 0), n_v = max(dot(s.normal, s.view), 0.001);
    float n_h = max(dot(s.normal, h), 0);
    vec3 f = fresnel(dot(h, s.view), mix(vec3(0.04), s.albedo, s.metallic));
    vec3 sum = (1 - f) * (1 - s.metallic) * s.albedo / kPi +
               f * distribution(n_h, s.roughness) * visibility(n_v, n_l, s.roughness);
  #if MATERIAL % 3 == 0
    sum += 0.02 * distribution(n_h, 0.5) * visibility(n_v, n_l, 0.5);
  #endif
    return sum * n_l;
  }

  float sunlit() {
    vec3 place = in_shadow_map.xyz / in_shadow_map.w;
    float sum = 0;
    for (int y = -1; y <= 1; ++y) {
      for (int x = -1; x <= 1; ++x) {
        sum += smoothstep(-0.5, 0.5, texture(shadow_map, place.xy + vec2(x, y) / 64).r - place.z);
      }
    }
    return sum / 9;
  }

  vec3 ambient(vec3 n) {
    return scene.harmonics[0].rgb + scene.harmonics[1].rgb * n.y + scene.harmonics[2].rgb * n.z +
           scene.harmonics[3].rgb * n.x + scene.harmonics[4].rgb * n.x * n.y +
           scene.harmonics[5].rgb * n.y * n.z + scene.harmonics[6].rgb * (3 * n.z * n.z - 1) +
           scene.harmonics[7].rgb * n.x * n.z + scene.harmonics[8].rgb * (n.x * n.x - n.y * n.y);
  }

  vec3 tone_mapped(vec3 c) {
    c = clamp(c * (2.51 * c + 0.03) / (c * (2.43 * c + 0.59) + 0.14), 0.05, 1);
    return mix(12.92 * c, 1.055 * pow(c, vec3(1 / 2.4)) - 0.055, step(0.0031308, c));
  }

  void main() {
    vec4 base = texture(albedo_map, uv) * (0.5 + scene.tint);
    if (base.a < 0.0001 * MATERIAL) discard;
    vec3 n = normalize(normal), t = normalize(tangent - n * dot(n, tangent));
    vec3 bump = vec3(texture(normal_map, uv).xy - 0.5, 1);
    vec3 surface = texture(surface_map, uv + 0.01 * MATERIAL).rgb;
    Surface s = Surface(base.rgb, normalize(mat3(t, cross(n, t), n) * bump),
                        normalize(vec3(0, 0, 3) - position), 0.5 + 0.5 * surface.g, surface.b);

    vec3 sum = reflected(s, normalize(scene.lights[7].direction.xyz)) * sunlit();
    for (int i = 0; i < 2 + MATERIAL % 4; ++i) {
      Light light = scene.lights[i];
      vec3 to_light = light.position.xyz + vec3(0, 0, 1) - position;
      float fade = 1 / (1 + dot(to_light, to_light));
      to_light = normalize(to_light);
      if (light.direction.w > 0.5) fade *= smoothstep(0.2, 0.9, dot(to_light, light.direction.xyz));
      sum += reflected(s, to_light) * light.color.rgb * fade;
    }
    sum += 0.1 * surface.r * s.albedo * ambient(s.normal) + 0.05 * texture(emission_map, uv).rgb;
    sum = mix(scene.fog.rgb, sum, exp(-0.2 * scene.fog.a * length(position)));
    color = vec4(tone_mapped(sum), 1);
  })";

std::vector<Binding> make_bindings(Device& device) {
  std::vector<float> numbers(256);
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<float>(i * 37 % 101) / 101;
  std::vector<Binding> bindings = {uniform_buffer(device.buffer(numbers))};
  for (uint32_t map = 0; map < 5; ++map) {
    std::vector<Rgba8> texels;
    for (uint32_t i = 0; i < kTextureSize * kTextureSize; ++i) {
      const auto wave = [&](double phase) {
        const auto [row, column] = std::div(static_cast<int>(i), kTextureSize);
        return static_cast<uint8_t>(128 + 90 * std::sin(0.5 * column + phase) *
                                              std::cos(0.4 * row + map));
      };
      texels.push_back({wave(0), wave(1), wave(2), 255});
    }
    const Image image = device.image({.width = kTextureSize, .height = kTextureSize});
    device.write(image, texels);
    bindings.push_back(combined_sampler(image.view, device.sampler(VK_FILTER_LINEAR)));
  }
  return bindings;
}

}  // namespace

void run_engine_materials(uint32_t square_pixels, const std::string& picture_path) {
  Device device({.validate = false});
  const Image target =
      device.image({.width = kColumns * square_pixels, .height = kRows * square_pixels});
  const std::vector<Binding> bindings = make_bindings(device);
  const VkDescriptorSetLayout set_layout = device.set_layout(bindings);
  const VkDescriptorSet set = device.descriptor_set(set_layout, bindings);
  const VkPipelineLayout layout = device.pipeline_layout({set_layout});
  std::vector<GraphicsDesc> materials;
  for (uint32_t i = 0; i < kColumns * kRows; ++i) {
    const std::string start = "#define MATERIAL " + std::to_string(i) + kScene;
    materials.push_back(
        {.vertex = compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, start + kVertexShader),
         .fragment = compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT, start + kFragmentShader),
         .layout = layout});
  }

  std::printf("%f\n", time_ms([&] {
                std::vector<Pipeline> pipelines;
                pipelines.reserve(materials.size());
                for (const GraphicsDesc& material : materials)
                  pipelines.push_back(device.graphics(material));
                device.run([&](Commands commands) {
                  commands.begin_rendering({{cleared(target)}});
                  for (uint32_t i = 0; i < pipelines.size(); ++i) {
                    commands.bind(pipelines[i]);
                    commands.bind_set(pipelines[i], set);
                    commands.set_viewport({{static_cast<int32_t>(i % kColumns * square_pixels),
                                            static_cast<int32_t>(i / kColumns * square_pixels)},
                                           {square_pixels, square_pixels}});
                    commands.draw(3);
                  }
                  commands.end_rendering();
                });
              }));
  std::vector<uint8_t> picture(size_t{target.desc.width} * target.desc.height * sizeof(Rgba8));
  device.read(target, picture.data(), picture.size());
  write_file(picture_path, picture);
}

}  // namespace scoria::bench
