// Scenes that are lit as games light them, and so stress long fragment shaders.
#include <glm/matrix.hpp>

#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kPbrShader = R"(
  layout(binding = 1) uniform sampler2D albedo_map;
  layout(binding = 2) uniform sampler2D normal_map;
  layout(binding = 3) uniform sampler2D material_map;
  struct Light { vec4 position; vec4 color; };
  layout(binding = 4) uniform Lighting { vec4 eye; Light lights[8]; int light_count; };
  layout(location = 0) out vec4 color;
  const float PI = 3.14159265;

  vec3 bumped_normal() {
    vec3 n = normalize(normal);
    vec3 t = normalize(cross(n, vec3(0.01, 0.02, 1.0) * mat3(model)));
    vec3 bump = texture(normal_map, uv).xyz * 2.0 - 1.0;
    return normalize(mat3(t, cross(n, t), n) * vec3(bump.xy * 0.4, 1.0));
  }

  float distribution_ggx(float n_dot_h, float roughness) {
    float a2 = pow(roughness, 4.0);
    float d = n_dot_h * n_dot_h * (a2 - 1.0) + 1.0;
    return a2 / (PI * d * d);
  }

  float geometry_schlick(float cosine, float roughness) {
    float k = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    return cosine / (cosine * (1.0 - k) + k);
  }

  vec3 fresnel_schlick(float cosine, vec3 f0) {
    return f0 + (1.0 - f0) * pow(clamp(1.0 - cosine, 0.0, 1.0), 5.0);
  }

  void main() {
    vec3 albedo = texture(albedo_map, uv).rgb * tint.rgb;
    vec3 material = texture(material_map, uv).rgb;
    float occlusion = material.r, roughness = material.g, metallic = material.b;
    vec3 n = bumped_normal();
    vec3 v = normalize(eye.xyz - position);
    vec3 f0 = mix(vec3(0.04), albedo, metallic);
    float n_dot_v = max(dot(n, v), 0.0);

    vec3 radiance = 0.15 * albedo * occlusion;
    for (int i = 0; i < light_count; i++) {
      vec3 to_light = lights[i].position.xyz - position;
      vec3 l = normalize(to_light);
      vec3 h = normalize(v + l);
      float n_dot_l = max(dot(n, l), 0.0);
      vec3 f = fresnel_schlick(max(dot(h, v), 0.0), f0);
      float d = distribution_ggx(max(dot(n, h), 0.0), roughness);
      float g = geometry_schlick(n_dot_v, roughness) * geometry_schlick(n_dot_l, roughness);
      vec3 specular = d * g * f / (4.0 * n_dot_v * n_dot_l + 0.0001);
      vec3 diffuse = (1.0 - f) * (1.0 - metallic) * albedo / PI;
      radiance += (diffuse + specular) * lights[i].color.rgb * n_dot_l / dot(to_light, to_light);
    }
    color = vec4(pow(radiance / (radiance + 1.0), vec3(1.0 / 2.2)), 1.0);
  })";

constexpr const char* kGBufferShader = R"(
  layout(binding = 1) uniform sampler2D albedo_map;
  layout(location = 0) out vec4 out_albedo;
  layout(location = 1) out vec4 out_normal;
  void main() {
    out_albedo = texture(albedo_map, uv) * tint;
    out_normal = vec4(normalize(normal), 0.0);
  })";

constexpr const char* kDeferredLightingShader = R"(
  layout(binding = 0) uniform sampler2D albedo_buffer;
  layout(binding = 1) uniform sampler2D normal_buffer;
  layout(binding = 2) uniform sampler2D depth_buffer;
  layout(binding = 3) uniform sampler2DShadow shadow_map;
  struct Light { vec4 position; vec4 color; };
  layout(binding = 4) uniform Lighting { vec4 eye; Light lights[8]; int light_count; };
  layout(binding = 5) uniform Sun { mat4 clip_to_world; mat4 world_to_shadow; vec4 to_sun; };
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;

  float sunlight(vec3 position) {
    vec4 p = world_to_shadow * vec4(position, 1.0);
    vec2 texel = 1.0 / vec2(textureSize(shadow_map, 0));
    float sum = 0.0;
    for (int y = -1; y <= 1; y++)
      for (int x = -1; x <= 1; x++)
        sum += texture(shadow_map, vec3(p.xy * 0.5 + 0.5 + vec2(x, y) * texel, p.z - 0.004));
    return sum / 9.0;
  }

  void main() {
    float depth = texture(depth_buffer, uv).r;
    if (depth == 1.0) {
      color = vec4(0.45, 0.6, 0.8, 1.0);
      return;
    }
    vec4 world = clip_to_world * vec4(uv * 2.0 - 1.0, depth, 1.0);
    vec3 position = world.xyz / world.w;
    vec4 albedo = texture(albedo_buffer, uv);
    vec3 n = texture(normal_buffer, uv).xyz;
    vec3 v = normalize(eye.xyz - position);

    vec3 sum = albedo.rgb * (0.15 + 0.7 * max(dot(n, to_sun.xyz), 0.0) * sunlight(position));
    for (int i = 0; i < light_count; i++) {
      vec3 to_light = lights[i].position.xyz - position;
      float distance = length(to_light);
      vec3 l = to_light / distance;
      float shine = pow(max(dot(n, normalize(l + v)), 0.0), 32.0) * albedo.a;
      sum += (albedo.rgb * max(dot(n, l), 0.0) + shine) * lights[i].color.rgb /
             (1.0 + distance * distance);
    }
    color = vec4(sum, 1.0);
  })";

Binding make_lights(Device& device, int32_t count, float power) {
  struct {
    vec4 eye{kLandscapeEye, 1};
    struct {
      vec4 position, color;
    } lights[8] = {};
    int32_t count;
  } lighting{.count = count};
  Random random(3);
  for (auto& [position, color] : lighting.lights) {
    position = vec4(random.between(vec3(-14, 8, -8), vec3(14, 12, 18)), 1);
    color = vec4(power * random.between(vec3(0.5f), vec3(1)), 1);
  }
  return uniform_buffer(device.buffer(sizeof lighting, &lighting));
}

Binding make_shadow_sampler(Device& device, const Image& shadow_map) {
  return combined_sampler(shadow_map.view,
                          device.sampler({.magFilter = VK_FILTER_LINEAR,
                                          .minFilter = VK_FILTER_LINEAR,
                                          .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                          .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                          .compareEnable = VK_TRUE,
                                          .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
                                          .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE}));
}

}  // namespace

Workload pbr_scene(Device& device, Size size) {
  const uint32_t texture_size = size.pick(1024, 128);
  const Pipeline pipeline = device.graphics(
      mesh_pipeline(device, camera_matrix(size, kLandscapeEye, {0, 2, 0}), kPbrShader,
                    {make_texture(device, texture_size, 1, VK_FORMAT_R8G8B8A8_SRGB),
                     make_texture(device, texture_size, 2), make_texture(device, texture_size, 3),
                     make_lights(device, 4, 300)}));
  const Image picture = make_target(device, size);
  const Rendering pass{{cleared(picture, kSky)}, scratch_depth(device, size)};
  const std::vector<Object> objects = make_landscape(device, size.pick(300, 40));
  const auto frame = [=](Commands commands) {
    commands.begin_rendering(pass);
    draw_objects(commands, pipeline, objects);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload deferred_scene(Device& device, Size size) {
  const Image shadow_map = device.image(
      {.format = VK_FORMAT_D32_SFLOAT,
       .width = size.pick(2048, 512),
       .height = size.pick(2048, 512),
       .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
  const Image albedo = make_target(device, size);
  const Image normals = make_target(device, size, VK_FORMAT_R16G16B16A16_SFLOAT);
  const Image depth = make_target(device, size, VK_FORMAT_D32_SFLOAT);
  const Image picture = make_target(device, size);

  const mat4 camera = camera_matrix(size, kLandscapeEye, {0, 2, 0});
  const struct {
    mat4 clip_to_world, world_to_shadow;
    vec4 to_sun;
  } sun{glm::inverse(camera), sun_matrix(), vec4(kToSun, 0)};

  const Pipeline shadow = shadow_pipeline(device, sun.world_to_shadow, shadow_map.desc.format);
  GraphicsDesc desc = mesh_pipeline(device, camera, kGBufferShader, {make_texture(device, 512, 1)});
  desc.color_formats = {albedo.desc.format, normals.desc.format};
  const Pipeline geometry = device.graphics(desc);
  const VkSampler nearest = device.sampler();
  const Pipeline lighting = device.graphics(
      {.fragment = kDeferredLightingShader,
       .bindings = {combined_sampler(albedo.view, nearest), combined_sampler(normals.view, nearest),
                    combined_sampler(depth.view, nearest), make_shadow_sampler(device, shadow_map),
                    make_lights(device, 8, 10), uniform_buffer(device.buffer(sizeof sun, &sun))}});

  const std::vector<Object> objects = make_landscape(device, size.pick(150, 30));
  const auto frame = [=](Commands commands) {
    commands.begin_rendering({{}, cleared_depth(shadow_map)});
    draw_objects(commands, shadow, objects);
    commands.end_rendering();
    commands.begin_rendering({{cleared(albedo), cleared(normals)}, cleared_depth(depth)});
    draw_objects(commands, geometry, objects);
    commands.end_rendering();
    commands.barrier();
    draw_full_screen(commands, lighting, picture);
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

}  // namespace scoria::bench
