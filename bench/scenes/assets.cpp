#include "bench/scenes/assets.hpp"

#include <bit>
#include <cmath>
#include <glm/ext/matrix_clip_space.hpp>
#include <glm/ext/matrix_transform.hpp>
#include <numbers>

namespace scoria::bench {
namespace {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;

constexpr const char* kShadowVertexShader = R"(
  layout(binding = 0) uniform Camera { mat4 view_projection; };
  layout(push_constant) uniform Placement { mat4 model; };
  layout(location = 0) in vec3 position;
  void main() { gl_Position = view_projection * model * vec4(position, 1.0); })";

struct Vertex {
  vec3 position;
  vec3 normal;
  vec2 uv;
};

struct MeshBuilder {
  void add_grid(uint32_t columns, uint32_t rows, const std::function<Vertex(vec2)>& surface) {
    for (uint32_t row = 0; row <= rows; ++row) {
      for (uint32_t column = 0; column <= columns; ++column) {
        const uint32_t a = vertices.size();
        const uint32_t b = a + columns + 1;
        vertices.push_back(surface(vec2(column, row) / vec2(columns, rows)));
        if (row < rows && column < columns) {
          indices.insert(indices.end(), {a, a + 1, b, b, a + 1, b + 1});
        }
      }
    }
  }

  Mesh upload(Device& device) const {
    return {device.buffer(vertices), device.buffer(indices), uint32_t(indices.size())};
  }

  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
};

Mesh make_grid(Device& device, uint32_t columns, uint32_t rows, Vertex (*surface)(vec2)) {
  MeshBuilder builder;
  builder.add_grid(columns, rows, surface);
  return builder.upload(device);
}

// A wave that fits a whole number of times into `length` texels.
std::vector<float> periodic_wave(Random& random, uint32_t length, uint32_t cycles) {
  const float phase = random.between(0, kTurn);
  std::vector<float> wave(length);
  for (uint32_t i = 0; i < length; ++i) wave[i] = std::sin(phase + kTurn * cycles * i / length);
  return wave;
}

}  // namespace

void Random::fill(const Buffer& floats, float low, float high) {
  for (float& value : std::span(floats.data<float>(), floats.size / sizeof(float))) {
    value = between(low, high);
  }
}

void Mesh::bind(Commands commands) const {
  commands.bind_vertices(vertices);
  vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
}

Mesh make_cube(Device& device) {
  MeshBuilder builder;
  for (int face = 0; face < 6; ++face) {
    vec3 normal(0), across(0);
    normal[face % 3] = face < 3 ? 1 : -1;
    across[(face + 1) % 3] = 1;
    const vec3 up = glm::cross(normal, across);
    builder.add_grid(1, 1, [&](vec2 uv) {
      return Vertex{0.7f * (normal + across * (2 * uv.x - 1) + up * (2 * uv.y - 1)), normal, uv};
    });
  }
  return builder.upload(device);
}

Mesh make_ground(Device& device) {
  return make_grid(device, 8, 8, [](vec2 uv) {
    return Vertex{120.0f * vec3(uv.y - 0.5f, 0, uv.x - 0.5f), {0, 1, 0}, uv * 12.0f};
  });
}

Mesh make_plane(Device& device, uint32_t columns, uint32_t rows) {
  return make_grid(device, columns, rows, [](vec2 uv) {
    return Vertex{2.0f * vec3(uv.y - 0.5f, 0, uv.x - 0.5f), {0, 1, 0}, uv};
  });
}

Mesh make_sphere(Device& device, uint32_t columns, uint32_t rows) {
  return make_grid(device, columns, rows, [](vec2 uv) {
    const vec2 angle = uv * vec2(kTurn, kTurn / 2);
    const vec3 normal(std::sin(angle.y) * std::cos(angle.x), std::cos(angle.y),
                      std::sin(angle.y) * std::sin(angle.x));
    return Vertex{normal, normal, uv * vec2(2, 1)};
  });
}

Mesh make_torus(Device& device, uint32_t columns, uint32_t rows) {
  return make_grid(device, columns, rows, [](vec2 uv) {
    const vec2 angle = uv * kTurn;
    const vec3 outward(std::cos(angle.x), std::sin(angle.x), 0);
    const vec3 normal = outward * std::cos(angle.y) + vec3(0, 0, std::sin(angle.y));
    return Vertex{0.72f * outward + 0.32f * normal, normal, uv * vec2(2, 1)};
  });
}

Placement scatter(Random& random, vec3 low, vec3 high, float scale) {
  const mat4 moved = glm::translate(mat4(1), random.between(low, high));
  const vec3 axis = random.between(vec3(0.1f), vec3(1));
  return {glm::scale(glm::rotate(moved, random.between(0, kTurn), axis), vec3(scale)),
          vec4(random.between(vec3(0.45f), vec3(1)), 1)};
}

std::vector<Object> make_landscape(Device& device, uint32_t objects) {
  const Mesh meshes[] = {make_cube(device), make_sphere(device, 24, 12),
                         make_torus(device, 24, 12)};
  std::vector<Object> landscape = {{make_ground(device), {mat4(1), vec4(0.8f, 0.85f, 0.7f, 1)}}};
  Random random(1);
  for (uint32_t i = 0; i < objects; ++i) {
    landscape.push_back({meshes[i % 3], scatter(random, {-16, 1, -16}, {16, 6, 10}, 1.3f)});
  }
  return landscape;
}

void draw_objects(Commands commands, const Pipeline& pipeline, const std::vector<Object>& objects) {
  commands.bind(pipeline);
  VkBuffer bound = VK_NULL_HANDLE;
  for (const auto& [mesh, placement] : objects) {
    if (mesh.vertices != bound) mesh.bind(commands);
    bound = mesh.vertices;
    commands.push(pipeline, placement);
    mesh.draw(commands);
  }
}

mat4 camera_matrix(Size size, vec3 eye, vec3 target) {
  mat4 projection = glm::perspectiveRH_ZO(0.8f, float(size.width()) / size.height(), 1.0f, 150.0f);
  projection[1][1] *= -1;
  return projection * glm::lookAt(eye, target, vec3(0, 1, 0));
}

const char* const kMeshVertexShader = R"(
  layout(binding = 0) uniform Camera { mat4 view_projection; };
  layout(push_constant) uniform Placement { mat4 model; vec4 tint; };
  layout(location = 0) in vec3 in_position;
  layout(location = 1) in vec3 in_normal;
  layout(location = 2) in vec2 in_uv;
  layout(location = 0) out vec3 position;
  layout(location = 1) out vec3 normal;
  layout(location = 2) out vec2 uv;
  void main() {
    vec4 world = model * vec4(in_position, 1.0);
    position = world.xyz;
    normal = mat3(model) * in_normal;
    uv = in_uv;
    gl_Position = view_projection * world;
  })";

const std::string kMeshFragmentInputs = R"(
  layout(push_constant) uniform Placement { mat4 model; vec4 tint; };
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 normal;
  layout(location = 2) in vec2 uv;
)";

const char* const kTexturedShader = R"(
  layout(binding = 1) uniform sampler2D albedo;
  layout(location = 0) out vec4 color;
  void main() {
    float light = 0.3 + 0.7 * max(dot(normalize(normal), normalize(vec3(0.4, 0.8, 0.45))), 0.0);
    color = vec4(texture(albedo, uv).rgb * tint.rgb * light, 1.0);
  })";

const char* const kLitShader = R"(
  layout(location = 0) out vec4 color;
  void main() {
    vec3 to_light = normalize(vec3(10.0, 20.0, 30.0) - position);
    color = vec4(tint.rgb * (0.2 + 0.8 * max(dot(normalize(normal), to_light), 0.0)), 1.0);
  })";

GraphicsDesc mesh_pipeline(Device& device, const mat4& camera, const std::string& fragment_shader,
                           const std::vector<Binding>& textures) {
  GraphicsDesc desc{
      .vertex = kMeshVertexShader,
      .fragment = kMeshFragmentInputs + fragment_shader,
      .bindings = {uniform_buffer(device.buffer(sizeof camera, &camera))},
      .vertex_bindings = {{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX}},
      .vertex_attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
                            {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
                            {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, uv)}},
      .depth_format = VK_FORMAT_D32_SFLOAT,
      .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT},
      .depth_stencil = kDepthLess};
  desc.bindings.insert(desc.bindings.end(), textures.begin(), textures.end());
  return desc;
}

Pipeline shadow_pipeline(Device& device, const mat4& sun_camera, VkFormat format) {
  GraphicsDesc desc = mesh_pipeline(device, sun_camera, "");
  desc.vertex = kShadowVertexShader;
  desc.fragment = {};
  desc.vertex_attributes.resize(1);
  desc.color_formats = {};
  desc.depth_format = format;
  return device.graphics(desc);
}

mat4 sun_matrix() {
  return glm::orthoRH_ZO(-26.0f, 26.0f, 26.0f, -26.0f, 0.0f, 120.0f) *
         glm::lookAt(50.0f * kToSun, vec3(0), vec3(0, 1, 0));
}

std::vector<Rgba8> paint_texture(uint32_t width, uint32_t height, uint64_t seed) {
  Random random(seed);
  std::vector<Rgba8> texels(size_t{width} * height);
  const std::vector<float> fine_x = periodic_wave(random, width, 11);
  const std::vector<float> fine_y = periodic_wave(random, height, 9);
  for (uint8_t Rgba8::* channel : {&Rgba8::r, &Rgba8::g, &Rgba8::b, &Rgba8::a}) {
    const std::vector<float> coarse_x = periodic_wave(random, width, 1 + random.bits() % 3);
    const std::vector<float> coarse_y = periodic_wave(random, height, 1 + random.bits() % 3);
    for (uint32_t y = 0; y < height; ++y) {
      for (uint32_t x = 0; x < width; ++x) {
        const float value = 150 + 70 * coarse_x[x] * coarse_y[y] + 25 * fine_x[x] * fine_y[y];
        texels[size_t{y} * width + x].*channel = uint8_t(value) + random.bits() % 4;
      }
    }
  }
  return texels;
}

Binding make_texture(Device& device, uint32_t size, uint64_t seed, VkFormat format) {
  const Image image =
      device.image({.format = format,
                    .width = size,
                    .height = size,
                    .levels = uint32_t(std::bit_width(size)),
                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                             VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  device.write(image, paint_texture(size, size, seed));
  device.run([&](Commands commands) { commands.generate_mipmaps(image); });
  return combined_sampler(image.view,
                          device.sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT));
}

Binding make_flat_texture(Device& device, uint32_t size, uint64_t seed, VkFormat format) {
  const Image image =
      device.image({.format = format,
                    .width = size,
                    .height = size,
                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  device.write(image, paint_texture(size, size, seed));
  return combined_sampler(image.view,
                          device.sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT));
}

Image make_target(Device& device, Size size, VkFormat format, VkSampleCountFlagBits samples) {
  VkImageUsageFlags usage = format_aspects(format) == VK_IMAGE_ASPECT_COLOR_BIT
                                ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  if (samples == 1) usage |= VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  return device.image({.format = format,
                       .width = size.width(),
                       .height = size.height(),
                       .samples = samples,
                       .usage = usage});
}

Attachment scratch_depth(Device& device, Size size, VkSampleCountFlagBits samples) {
  Attachment depth = cleared_depth(make_target(device, size, VK_FORMAT_D32_SFLOAT, samples));
  depth.store = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  return depth;
}

Workload one_pass(Device& device, const Rendering& pass, const GraphicsDesc& desc,
                  const std::vector<Object>& objects, const Image& picture, double work) {
  const Pipeline pipeline = device.graphics(desc);
  const auto frame = [=](Commands commands) {
    commands.begin_rendering(pass);
    draw_objects(commands, pipeline, objects);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture), work};
}

const char* const kCopyShader = R"(
  layout(binding = 0) uniform sampler2D image;
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  void main() { color = texture(image, uv); })";

void draw_full_screen(Commands commands, const Pipeline& pipeline, const Image& target) {
  commands.begin_rendering({{{.image = target, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}});
  commands.bind(pipeline);
  commands.draw(3);
  commands.end_rendering();
  commands.barrier();
}

}  // namespace scoria::bench
