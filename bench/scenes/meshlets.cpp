// A million triangles in meshlets, which a task shader culls by their bounds and their normals.
#include <glm/geometric.hpp>

#include "bench/scenes/steps.hpp"

namespace scoria::bench {
namespace {

// A meshlet is 8x8 vertices, and 7x7 pairs of triangles. An object has 32.
constexpr uint32_t kSide = 8;
constexpr uint32_t kMeshletsAround = 8;
constexpr uint32_t kMeshletsAcross = 4;
constexpr uint32_t kMeshletTriangles = 2 * (kSide - 1) * (kSide - 1);

struct Meshlet {
  vec4 centre;  // With the radius.
  vec4 axis;    // With the sine of the angle that the normals spread by.
  uint32_t vertices[kSide * kSide];
  uint32_t triangles[kMeshletTriangles + 2];  // A byte for each corner.
};

const std::string kCommon = R"(
  #extension GL_EXT_mesh_shader : require
  layout(local_size_x = 32) in;
  struct Meshlet { vec4 centre, axis; uint vertices[64], triangles[100]; };
  struct Placement { mat4 model; vec4 tint; };
  struct Task { uint object, meshlets[32]; };
  layout(binding = 0) uniform Camera { mat4 view_projection; };
  layout(binding = 1) readonly buffer Objects { Placement objects[]; };
  layout(binding = 2) readonly buffer Meshlets { Meshlet meshlets[]; };
  layout(binding = 3) readonly buffer Vertices { vec4 positions_and_normals[]; };
  taskPayloadSharedEXT Task task;
)";

constexpr const char* kTaskShader = R"(
  shared uint count;
  void main() {
    uint index = gl_LocalInvocationIndex;
    if (index == 0) count = 0;
    barrier();
    mat4 model = objects[gl_WorkGroupID.x].model;
    vec3 centre = vec3(model * vec4(meshlets[index].centre.xyz, 1)), sight = centre - vec3(0, 7, 19);
    float radius = meshlets[index].centre.w * length(model[0].xyz);
    vec3 axis = normalize(mat3(model) * meshlets[index].axis.xyz);
    vec4 clip = view_projection * vec4(centre, 1);
    bool is_outside = max(abs(clip.x), abs(clip.y)) > clip.w + 4.0 * radius;
    bool faces_away = dot(sight, axis) > meshlets[index].axis.w * length(sight) + radius;
    if (!is_outside && !faces_away) task.meshlets[atomicAdd(count, 1)] = index;
    task.object = gl_WorkGroupID.x;
    barrier();
    EmitMeshTasksEXT(count, 1, 1);
  })";

constexpr const char* kMeshShader = R"(
  layout(triangles, max_vertices = 64, max_primitives = 98) out;
  layout(location = 0) out vec3 normal[];
  layout(location = 1) out vec3 tint[];
  void main() {
    uint meshlet = task.meshlets[gl_WorkGroupID.x];
    mat4 model = objects[task.object].model;
    SetMeshOutputsEXT(64, 98);
    for (uint i = gl_LocalInvocationIndex; i < 64; i += 32) {
      uint vertex = meshlets[meshlet].vertices[i];
      gl_MeshVerticesEXT[i].gl_Position = view_projection * (model * positions_and_normals[2 * vertex]);
      normal[i] = mat3(model) * positions_and_normals[2 * vertex + 1].xyz;
      tint[i] = objects[task.object].tint.rgb;
    }
    for (uint i = gl_LocalInvocationIndex; i < 98; i += 32)
      gl_PrimitiveTriangleIndicesEXT[i] = uvec3(meshlets[meshlet].triangles[i]) >> uvec3(0, 8, 16) & 255;
  })";

constexpr const char* kFragmentShader = R"(
  layout(location = 0) in vec3 normal;
  layout(location = 1) in vec3 tint;
  layout(location = 0) out vec4 color;
  void main() {
    color = vec4(tint * (0.25 + 0.75 * max(dot(normalize(normal), vec3(0.505, 0.808, 0.303)), 0.0)), 1);
  })";

// Of a sphere whose vertices are a position, a normal and two more floats.
Meshlet cut_meshlet(const Mesh& sphere, uint32_t left, uint32_t top) {
  const auto position = [&](uint32_t vertex) {
    return *reinterpret_cast<vec3*>(sphere.vertices.data<float>() + size_t{vertex} * 8);
  };
  constexpr uint32_t kRow = kMeshletsAround * (kSide - 1) + 1;
  Meshlet meshlet = {};
  vec3 sum(0);
  uint32_t* triangle = meshlet.triangles;
  for (uint32_t i = 0; i < kSide * kSide; ++i) {
    meshlet.vertices[i] = (top + i / kSide) * kRow + left + i % kSide;
    sum += position(meshlet.vertices[i]);
    if (i % kSide == kSide - 1 || i / kSide == kSide - 1) continue;
    *triangle++ = i | (i + 1) << 8 | (i + kSide) << 16;
    *triangle++ = (i + 1) | (i + kSide + 1) << 8 | (i + kSide) << 16;
  }
  meshlet.centre = vec4(sum / float(kSide * kSide), 0);
  meshlet.axis = vec4(glm::normalize(sum), 0);
  for (const uint32_t vertex : meshlet.vertices) {
    meshlet.centre.w =
        std::max(meshlet.centre.w, glm::distance(vec3(meshlet.centre), position(vertex)));
    meshlet.axis.w =
        std::max(meshlet.axis.w,
                 glm::length(glm::cross(vec3(meshlet.axis), glm::normalize(position(vertex)))));
  }
  return meshlet;
}

}  // namespace

Workload meshlets_scene(Device& device, Size size) {
  const Mesh sphere =
      make_sphere(device, kMeshletsAround * (kSide - 1), kMeshletsAcross * (kSide - 1));
  std::vector<Meshlet> meshlets;
  for (uint32_t i = 0; i < kMeshletsAround * kMeshletsAcross; ++i)
    meshlets.push_back(
        cut_meshlet(sphere, i % kMeshletsAround * (kSide - 1), i / kMeshletsAround * (kSide - 1)));
  std::vector<vec4> vertices;
  const std::vector<float> given = sphere.vertices.read<float>();
  for (size_t i = 0; i < given.size(); i += 8) {
    vertices.emplace_back(given[i], given[i + 1], given[i + 2], 1);
    vertices.emplace_back(given[i + 3], given[i + 4], given[i + 5], 0);
  }
  Random random(1);
  std::vector<Placement> objects(size.pick(320, 20));
  for (Placement& each : objects)
    each = scatter(random, {-16, -2, -14}, {16, 8, 8}, size.small ? 1.5f : 0.6f);

  const mat4 camera = camera_matrix(size, kLandscapeEye, {0, 2, 0});
  const Pipeline pipeline = device.graphics(
      {.task = kCommon + kTaskShader,
       .mesh = kCommon + kMeshShader,
       .fragment = kFragmentShader,
       .bindings = {uniform_buffer(device.buffer(sizeof camera, &camera)),
                    storage_buffer(device.buffer(objects)), storage_buffer(device.buffer(meshlets)),
                    storage_buffer(device.buffer(vertices))},
       .depth_format = VK_FORMAT_D32_SFLOAT,
       .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT},
       .depth_stencil = kDepthLess});
  const Image picture = make_target(device, size);
  const Rendering pass = {{cleared(picture, kSky)}, scratch_depth(device, size)};
  const auto frame = [=, count = uint32_t(objects.size()),
                      draw = DEVICE_FUNCTION(device, vkCmdDrawMeshTasksEXT)](Commands commands) {
    commands.begin_rendering(pass);
    commands.bind(pipeline);
    draw(commands, count, 1, 1);
    commands.end_rendering();
  };
  return {recording(device, frame), picture_in(device, picture),
          1e-6 * double(objects.size() * meshlets.size() * kMeshletTriangles)};
}

}  // namespace scoria::bench
