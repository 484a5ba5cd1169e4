// Scenes that work on whole images, with next to no geometry.
#include <bit>

#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kLayerShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(push_constant) uniform Layer { vec2 scale; vec2 offset; vec4 tint; };
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() { color = texture(image, uv * scale + offset) * tint; })";

constexpr const char* kBrightenShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() {
    vec3 c = texture(image, uv * 3.0).rgb;
    color = vec4(c * c * 4.0, 1.0);
  })";

constexpr const char* kBlurShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(push_constant) uniform Blur { vec2 direction; };
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  const float weights[5] = float[](0.2042, 0.1802, 0.1238, 0.0663, 0.0276);
  void main() {
    vec2 stride = 1.5 * direction / vec2(textureSize(image, 0));
    vec3 sum = texture(image, uv).rgb * weights[0];
    for (int i = 1; i < 5; i++) {
      sum += texture(image, uv + stride * i).rgb * weights[i];
      sum += texture(image, uv - stride * i).rgb * weights[i];
    }
    color = vec4(sum, 1.0);
  })";

constexpr const char* kToneMapShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() {
    vec3 c = texture(image, uv).rgb;
    color = vec4(pow(c / (c + 1.0), vec3(1.0 / 2.2)), 1.0);
  })";

constexpr const char* kRayMarchShader = R"(
  layout(push_constant) uniform View { float aspect; float time; };
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;

  float smooth_min(float a, float b, float k) {
    float h = clamp(0.5 + 0.5 * (b - a) / k, 0.0, 1.0);
    return mix(b, a, h) - k * h * (1.0 - h);
  }

  float world(vec3 p) {
    vec3 q = vec3(mod(p.x, 4.0) - 2.0, p.y, mod(p.z, 4.0) - 2.0);
    float ball = length(q - vec3(0.0, 1.3 + 0.3 * sin(time), 0.0)) - 0.6;
    float ring = length(vec2(length(q.xz) - 1.0, q.y - 0.5)) - 0.22;
    float box = length(max(abs(q) - vec3(0.25, 1.0, 0.25), 0.0)) - 0.05;
    return min(p.y, min(ring, smooth_min(ball, box, 0.4)));
  }

  vec3 normal_at(vec3 p) {
    vec2 e = vec2(0.01, 0.0);
    return normalize(vec3(world(p + e.xyy) - world(p - e.xyy), world(p + e.yxy) - world(p - e.yxy),
                          world(p + e.yyx) - world(p - e.yyx)));
  }

  float soft_shadow(vec3 origin, vec3 direction) {
    float light = 1.0;
    float t = 0.05;
    for (int i = 0; i < 24 && t < 4.0; i++) {
      float d = world(origin + direction * t);
      if (d < 0.001) return 0.0;
      light = min(light, 8.0 * d / t);
      t += max(d, 0.05);
    }
    return light;
  }

  void main() {
    vec3 origin = vec3(0.3, 3.2, 0.0);
    vec3 ray = normalize(vec3((uv.x * 2.0 - 1.0) * aspect, 0.45 - uv.y * 2.0, 1.8));
    vec3 sky = mix(vec3(0.7, 0.75, 0.8), vec3(0.3, 0.5, 0.9), clamp(ray.y * 4.0, 0.0, 1.0));
    float t = 0.0;
    for (int i = 0; i < 80; i++) {
      float d = world(origin + ray * t);
      if (d < 0.001 * t || t > 40.0) break;
      t += d;
    }
    vec3 c = sky;
    if (t < 40.0) {
      vec3 p = origin + ray * t;
      vec3 n = normal_at(p);
      vec3 sun = normalize(vec3(0.6, 0.7, -0.4));
      float diffuse = max(dot(n, sun), 0.0);
      if (diffuse > 0.0) diffuse *= soft_shadow(p + n * 0.02, sun);
      vec3 albedo = 0.55 + 0.35 * cos(p.y * 2.0 + vec3(0.0, 1.0, 2.0));
      c = mix(albedo * (0.15 + diffuse), sky, smoothstep(8.0, 40.0, t));
    }
    color = vec4(sqrt(c), 1.0);
  })";

}  // namespace

Workload layers_scene(Device& device, Size size) {
  constexpr uint32_t kLayers = 8;
  struct Layer {
    vec2 scale, offset;
    vec4 tint;
  };
  const Image picture = make_target(device, size);
  const uint32_t texture_size = size.pick(1024, 256);
  const Pipeline pipeline =
      device.graphics({.fragment = kLayerShader,
                       .bindings = {make_flat_texture(device, texture_size, 1)},
                       .blend = {kAlphaBlend}});
  const VkDescriptorSet sets[] = {
      pipeline.set,
      device.descriptor_set(pipeline.set_layout, {make_flat_texture(device, texture_size, 2)})};
  const auto frame = [=](Commands commands) {
    Random random(4);
    commands.begin_rendering({{cleared(picture, kSky)}});
    commands.bind(pipeline);
    for (uint32_t i = 0; i < kLayers; ++i) {
      commands.bind_set(pipeline, sets[i % 2]);
      commands.push(pipeline, Layer{vec2(1.78f, 1) * random.between(0.5f, 1.3f),
                                    random.between(vec3(0), vec3(1)),
                                    vec4(random.between(vec3(0.6f), vec3(1)), 0.7f)});
      commands.draw(3);
    }
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), kLayers * megapixels(size)};
}

Workload blur_scene(Device& device, Size size) {
  const Image first = make_target(device, size, VK_FORMAT_R16G16B16A16_SFLOAT);
  const Image second = make_target(device, size, VK_FORMAT_R16G16B16A16_SFLOAT);
  const Image picture = make_target(device, size);
  const VkSampler linear = device.sampler(VK_FILTER_LINEAR);
  const auto pass = [&](const char* shader, const Binding& source, const Image& target) {
    return device.graphics(
        {.fragment = shader, .bindings = {source}, .color_formats = {target.desc.format}});
  };
  const Pipeline brighten = pass(kBrightenShader, make_flat_texture(device, 512, 1), first);
  const Pipeline across = pass(kBlurShader, combined_sampler(first.view, linear), second);
  const Pipeline down = pass(kBlurShader, combined_sampler(second.view, linear), first);
  const Pipeline tone_map = pass(kToneMapShader, combined_sampler(first.view, linear), picture);
  const auto frame = [=](Commands commands) {
    draw_full_screen(commands, brighten, first);
    commands.push(across, vec2(1, 0));
    draw_full_screen(commands, across, second);
    commands.push(down, vec2(0, 1));
    draw_full_screen(commands, down, first);
    draw_full_screen(commands, tone_map, picture);
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload raymarch_scene(Device& device, Size size) {
  const Image picture = make_target(device, size);
  const Pipeline pipeline = device.graphics({.fragment = kRayMarchShader});
  const auto frame = [=](Commands commands) {
    commands.push(pipeline, vec2(float(size.width()) / size.height(), 1));
    draw_full_screen(commands, pipeline, picture);
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload mipmaps_scene(Device& device, Size size) {
  const uint32_t side = size.pick(4096, 256);
  const Image texture =
      device.image({.width = side,
                    .height = side,
                    .levels = uint32_t(std::bit_width(side)),
                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                             VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  device.write(texture, paint_texture(side, side, 1));
  return {recording(device, [=](Commands commands) { commands.generate_mipmaps(texture); }),
          picture_in(device, texture, 3), 1e-6 * side * side};
}

}  // namespace scoria::bench
