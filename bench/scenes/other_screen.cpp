// Whole-image work like that of screen.cpp, with other formats, sizes and directions.
#include <bit>

#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kSpriteVertexShader = R"(
  layout(location = 0) in vec4 place;
  layout(location = 1) in vec4 in_tint;
  layout(location = 0) out vec2 uv;
  layout(location = 1) out vec4 tint;
  void main() {
    uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    tint = in_tint;
    float c = cos(6.28 * place.z), s = sin(6.28 * place.z);
    vec2 corner = mat2(c, s, -s, c) * (uv - 0.5) * (0.04 + 0.1 * place.w);
    gl_Position = vec4(place.xy * 2.0 - 1.0 + corner * vec2(0.5625, 1.0), 0.0, 1.0);
  })";

constexpr const char* kSpriteShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(location = 0) in vec2 uv;
  layout(location = 1) in vec4 tint;
  layout(location = 0) out vec4 color;
  void main() { color = texture(image, uv) * tint; })";

constexpr const char* kTurnedLayerShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(push_constant) uniform Layer { float angle; float scale; };
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() {
    mat2 turn = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
    color = vec4(texture(image, turn * uv * scale).rgb, 0.4);
  })";

constexpr const char* kTentShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() {
    vec2 texel = 1.3 / vec2(textureSize(image, 0));
    color = vec4(0.0);
    for (int y = -1; y <= 1; y++)
      for (int x = -1; x <= 1; x++)
        color += texture(image, uv + vec2(x, y) * texel) * (2 - abs(x)) * (2 - abs(y)) / 16.0;
  })";

constexpr const char* kCloudsShader = R"(
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;

  float noise(vec3 p) {
    float sum = 0.0, strength = 0.5;
    for (int octave = 0; octave < 3; octave++) {
      sum += strength * sin(p.x + cos(p.z)) * sin(p.y + p.z);
      p = p.yzx * 2.03;
      strength *= 0.5;
    }
    return sum;
  }

  void main() {
    vec3 ray = normalize(vec3(uv.x * 3.5 - 1.75, 0.6 - uv.y * 2.0, 1.5));
    vec4 sum = vec4(0.0);
    float t = 1.0;
    for (int i = 0; i < 32 && sum.a < 0.95; i++) {
      vec3 p = vec3(0.0, 1.0, 0.0) + ray * t;
      if (p.y > 2.0) break;
      float density = clamp(noise(p) - 0.5 * p.y, 0.0, 1.0);
      if (density > 0.01) {
        vec3 lit = mix(vec3(1.0, 0.95, 0.8), vec3(0.3, 0.35, 0.45), density) * exp(-0.05 * t);
        sum += vec4(lit, 1.0) * density * (1.0 - sum.a);
      }
      t += max(0.15, 0.08 * t);
    }
    color = vec4(pow(sum.rgb + vec3(0.3, 0.5, 0.9) * (1.0 - sum.a), vec3(0.4545)), 1.0);
  })";

}  // namespace

Workload sprites_scene(Device& device, Size size) {
  constexpr uint32_t kSpriteBytes = 2 * sizeof(vec4);
  const uint32_t count = size.pick(4000, 300);
  const Buffer sprites = device.buffer(VkDeviceSize{count} * kSpriteBytes);
  Random(1).fill(sprites, 0, 1);
  const Image picture = make_target(device, size, VK_FORMAT_R8G8B8A8_SRGB);
  const Pipeline pipeline =
      device.graphics({.vertex = kSpriteVertexShader,
                       .fragment = kSpriteShader,
                       .bindings = {make_texture(device, 256, 1, VK_FORMAT_R8G8B8A8_SRGB)},
                       .vertex_bindings = {{0, kSpriteBytes, VK_VERTEX_INPUT_RATE_INSTANCE}},
                       .vertex_attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                                             {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(vec4)}},
                       .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                       .color_formats = {picture.desc.format},
                       .blend = {kAlphaBlend}});
  const auto frame = [=](Commands commands) {
    commands.begin_rendering({{cleared(picture, kSky)}});
    commands.bind(pipeline);
    commands.bind_vertices(sprites);
    commands.draw(4, count);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload layers_turned_scene(Device& device, Size size) {
  constexpr uint32_t kLayers = 8;
  const Image picture = make_target(device, size);
  const Pipeline pipeline =
      device.graphics({.fragment = kTurnedLayerShader,
                       .bindings = {make_flat_texture(device, size.pick(1000, 200), 1)},
                       .blend = {kAlphaBlend}});
  const auto frame = [=](Commands commands) {
    commands.begin_rendering({{cleared(picture, kSky)}});
    commands.bind(pipeline);
    for (uint32_t i = 0; i < kLayers; ++i) {
      commands.push(pipeline, vec2(0.3f * i, 1 + 0.4f * i));
      commands.draw(3);
    }
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), kLayers * megapixels(size)};
}

Workload bloom_scene(Device& device, Size size) {
  const auto level = [&](uint32_t halvings) {
    return device.image({.format = VK_FORMAT_R16G16B16A16_SFLOAT,
                         .width = size.width() >> halvings,
                         .height = size.height() >> halvings});
  };
  const std::vector<Image> targets = {
      level(0), level(1), level(2), level(3), level(2), level(1), make_target(device, size)};
  const VkSampler linear = device.sampler(VK_FILTER_LINEAR);
  Binding source = make_flat_texture(device, 512, 1);
  std::vector<Pipeline> passes;
  for (const Image& target : targets) {
    passes.push_back(device.graphics({.fragment = passes.empty() ? kCopyShader : kTentShader,
                                      .bindings = {source},
                                      .color_formats = {target.desc.format}}));
    source = combined_sampler(target.view, linear);
  }
  const auto frame = [=](Commands commands) {
    for (size_t i = 0; i < passes.size(); ++i) draw_full_screen(commands, passes[i], targets[i]);
  };
  return {recording(device, frame), picture_in(device, targets.back()), megapixels(size)};
}

Workload clouds_scene(Device& device, Size size) {
  const Image picture = make_target(device, size);
  const Pipeline pipeline = device.graphics({.fragment = kCloudsShader});
  const auto frame = [=](Commands commands) { draw_full_screen(commands, pipeline, picture); };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload mipmaps_odd_scene(Device& device, Size size) {
  const uint32_t width = size.pick(3000, 300), height = size.pick(2000, 200);
  const Image texture = device.image({.format = VK_FORMAT_R8G8B8A8_SRGB,
                                      .width = width,
                                      .height = height,
                                      .levels = uint32_t(std::bit_width(width))});
  device.write(texture, paint_texture(width, height, 1));
  return {recording(device, [=](Commands commands) { commands.generate_mipmaps(texture); }),
          picture_in(device, texture, 4), 1e-6 * width * height};
}

}  // namespace scoria::bench
