// Meshes like those of meshes.cpp and lighting.cpp, drawn in the other ways that are common.
#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kFoliageShader = R"(
  layout(binding = 1) uniform sampler2D leaves;
  layout(location = 0) out vec4 color;
  void main() {
    vec4 texel = texture(leaves, uv * 2.0);
    if (texel.a < 0.55) discard;
    color = vec4(texel.rgb * tint.rgb * (0.6 + 0.4 * normalize(normal).y), 1.0);
  })";

constexpr const char* kTerrainVertexShader = R"(
  layout(binding = 0) uniform Camera { mat4 view_projection; };
  layout(location = 0) in vec3 in_position;
  layout(location = 0) out vec3 position;
  layout(location = 1) out vec3 normal;
  layout(location = 2) out vec2 uv;
  void main() {
    uv = in_position.xz * vec2(16.0, 10.0);
    position = vec3(uv.x, 0.6 * sin(uv.x) * cos(uv.y), uv.y);
    normal = normalize(vec3(-0.6 * cos(uv.x) * cos(uv.y), 1.0, 0.6 * sin(uv.x) * sin(uv.y)));
    gl_Position = view_projection * vec4(position, 1.0);
  })";

constexpr const char* kConfettiVertexShader = R"(
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec4 in_tint;
  layout(location = 0) out vec3 tint;
  void main() {
    tint = in_tint.rgb;
    gl_Position = vec4(position, 1.0);
  })";

constexpr const char* kConfettiShader = R"(
  layout(location = 0) in vec3 tint;
  layout(location = 0) out vec4 color;
  void main() { color = vec4(tint, 1.0); })";

constexpr const char* kShadowedShader = R"(
  layout(binding = 1) uniform sampler2D albedo;
  layout(binding = 2) uniform sampler2D shadow_map;
  layout(binding = 3) uniform Sun { mat4 world_to_shadow; vec3 to_sun; };
  layout(location = 0) out vec4 color;
  void main() {
    vec4 p = world_to_shadow * vec4(position, 1.0);
    vec2 place = p.xy / p.w * 0.5 + 0.5, texel = 1.0 / vec2(textureSize(shadow_map, 0));
    float lit = 0.0;
    for (int y = -1; y <= 1; y++)
      for (int x = -1; x <= 1; x++)
        lit += texture(shadow_map, place + vec2(x, y) * texel).r < p.z - 0.004 ? 0.0 : 1.0 / 9.0;
    float light = 0.25 + 0.75 * lit * max(dot(normalize(normal), to_sun), 0.0);
    color = vec4(texture(albedo, uv).rgb * tint.rgb * light, 1.0);
  })";

GraphicsDesc landscape_pipeline(Device& device, Size size, const char* shader,
                                std::vector<Binding> bindings = {}) {
  bindings.insert(bindings.begin(), make_texture(device, 512, 1));
  return mesh_pipeline(device, camera_matrix(size, kLandscapeEye, {0, 2, 0}), shader, bindings);
}

}  // namespace

Workload foliage_scene(Device& device, Size size) {
  GraphicsDesc desc = landscape_pipeline(device, size, kFoliageShader);
  desc.rasterization.cullMode = VK_CULL_MODE_NONE;
  const bool has_d24 = device.format_features(VK_FORMAT_D24_UNORM_S8_UINT) != 0;
  desc.depth_format = has_d24 ? VK_FORMAT_D24_UNORM_S8_UINT : VK_FORMAT_D32_SFLOAT_S8_UINT;
  const Image picture = make_target(device, size);
  const Attachment depth = cleared_depth(make_target(device, size, desc.depth_format));
  return one_pass(device, {{cleared(picture, kSky)}, depth}, desc,
                  make_landscape(device, size.pick(150, 30)), picture, megapixels(size));
}

Workload terrain_scene(Device& device, Size size) {
  const Mesh plane = make_plane(device, size.pick(560, 56), size.pick(900, 90));
  GraphicsDesc desc = mesh_pipeline(device, camera_matrix(size, {0, 18, 9}, {}), kLitShader);
  desc.vertex = kTerrainVertexShader;
  desc.vertex_attributes.resize(1);
  desc.rasterization.cullMode = VK_CULL_MODE_NONE;
  const Image picture = make_target(device, size);
  const Attachment depth = cleared_depth(make_target(device, size, desc.depth_format));
  return one_pass(device, {{cleared(picture, kSky)}, depth}, desc,
                  {{plane, {mat4(1), vec4(0.6f, 0.9f, 0.5f, 1)}}}, picture,
                  1e-6 * plane.index_count / 3);
}

Workload confetti_scene(Device& device, Size size) {
  struct Corner {
    vec3 position;
    uint32_t tint;
  };
  const uint32_t count = size.pick(1'000'000, 20'000);
  const Buffer corners = device.buffer(sizeof(Corner) * 3 * count);
  const vec3 reach(5.0f / size.width(), 5.0f / size.height(), 0);
  Random random(1);
  for (Corner* next = corners.data<Corner>(); next < corners.data<Corner>() + size_t{3} * count;) {
    const vec3 center = random.between(vec3(-1, -1, 0), vec3(1));
    const uint32_t tint = random.bits();
    for (int i = 0; i < 3; ++i) *next++ = {center + random.between(-reach, reach), tint};
  }
  const Image picture = make_target(device, size);
  const Rendering pass{{cleared(picture, kSky)}, scratch_depth(device, size)};
  const Pipeline pipeline =
      device.graphics({.vertex = kConfettiVertexShader,
                       .fragment = kConfettiShader,
                       .vertex_bindings = {{0, sizeof(Corner), VK_VERTEX_INPUT_RATE_VERTEX}},
                       .vertex_attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, 0},
                                             {1, 0, VK_FORMAT_R8G8B8A8_UNORM, sizeof(vec3)}},
                       .depth_format = VK_FORMAT_D32_SFLOAT,
                       .depth_stencil = kDepthLess});
  const auto frame = [=](Commands commands) {
    commands.begin_rendering(pass);
    commands.bind(pipeline);
    commands.bind_vertices(corners);
    commands.draw(3 * count);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), 1e-6 * count};
}

Workload materials_scene(Device& device, Size size) {
  const mat4 camera = camera_matrix(size, {0, 0, 19}, {});
  GraphicsDesc desc = mesh_pipeline(device, camera, kTexturedShader, {make_texture(device, 64, 1)});
  std::vector<Pipeline> materials(3, device.graphics(desc));
  for (Pipeline& material : materials) {
    desc.bindings[1] = make_texture(device, 64, 2 + &material - materials.data());
    material.set = device.descriptor_set(material.set_layout, desc.bindings);
  }
  materials.push_back(device.graphics(mesh_pipeline(device, camera, kLitShader)));

  const Mesh cube = make_cube(device);
  Random random(2);
  std::vector<Placement> placements(size.pick(20'000, 500));
  for (Placement& placement : placements) {
    placement = scatter(random, {-13, -7, -4}, {13, 7, 2}, size.small ? 0.4f : 0.09f);
  }
  const Image picture = make_target(device, size);
  const Rendering pass{{cleared(picture, kSky)}, scratch_depth(device, size)};
  const auto frame = [=](Commands commands) {
    commands.begin_rendering(pass);
    for (size_t i = 0; i < placements.size(); ++i) {
      const Pipeline& material = materials[i % materials.size()];
      commands.bind(material);
      commands.push(material, placements[i]);
      cube.bind(commands);
      cube.draw(commands);
    }
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), 1e-3 * placements.size()};
}

Workload msaa_stored_scene(Device& device, Size size) {
  constexpr VkFormat kFormat = VK_FORMAT_R16G16B16A16_SFLOAT;
  GraphicsDesc desc = landscape_pipeline(device, size, kTexturedShader);
  desc.samples = VK_SAMPLE_COUNT_4_BIT;
  desc.color_formats = {kFormat};
  const Pipeline pipeline = device.graphics(desc);
  ImageDesc color{.format = kFormat, .width = size.width(), .height = size.height()};
  const Image resolved = device.image(color);
  color.samples = desc.samples;
  color.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  const Image samples = device.image(color);
  const Rendering pass{{cleared(samples, kSky)},
                       cleared_depth(make_target(device, size, desc.depth_format, desc.samples))};
  const Image picture = make_target(device, size);
  const Pipeline show = device.graphics(
      {.fragment = kCopyShader, .bindings = {combined_sampler(resolved.view, device.sampler())}});
  const std::vector<Object> objects = make_landscape(device, size.pick(150, 30));
  const auto frame = [=](Commands commands) {
    commands.begin_rendering(pass);
    draw_objects(commands, pipeline, objects);
    commands.end_rendering();
    commands.barrier();
    const VkImageSubresourceLayers all{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageResolve region{all, {}, all, {}, samples.extent()};
    vkCmdResolveImage(commands, samples, VK_IMAGE_LAYOUT_GENERAL, resolved, VK_IMAGE_LAYOUT_GENERAL,
                      1, &region);
    commands.barrier();
    draw_full_screen(commands, show, picture);
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

Workload shadows_scene(Device& device, Size size) {
  const uint32_t side = size.pick(2048, 512);
  const Image shadow_map =
      device.image({.format = VK_FORMAT_D16_UNORM, .width = side, .height = side});
  const struct {
    mat4 world_to_shadow;
    vec4 to_sun;
  } sun{sun_matrix(), vec4(kToSun, 0)};
  const Pipeline shadow = shadow_pipeline(device, sun.world_to_shadow, shadow_map.desc.format);
  const Pipeline lit =
      device.graphics(landscape_pipeline(device, size, kShadowedShader,
                                         {combined_sampler(shadow_map.view, device.sampler()),
                                          uniform_buffer(device.buffer(sizeof sun, &sun))}));
  const Image picture = make_target(device, size);
  const Rendering pass{{cleared(picture, kSky)}, scratch_depth(device, size)};
  const std::vector<Object> objects = make_landscape(device, size.pick(150, 30));
  const auto frame = [=](Commands commands) {
    commands.begin_rendering({{}, cleared_depth(shadow_map)});
    draw_objects(commands, shadow, objects);
    commands.end_rendering();
    commands.barrier();
    commands.begin_rendering(pass);
    draw_objects(commands, lit, objects);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), megapixels(size)};
}

}  // namespace scoria::bench
