// Building an acceleration structure of a million triangles, and tracing rays through it.
#include "bench/scenes/ray_world.hpp"

namespace scoria::bench {
namespace {

const std::string kCommon = R"(
  #extension GL_EXT_ray_tracing : require
  struct Surface { vec3 normal; float distance; vec3 albedo; float roughness; };
)";

// Paths of up to four segments. Each rough surface sends a ray to the sun too.
constexpr const char* kPathShader = R"(
  layout(binding = 0) uniform accelerationStructureEXT world;
  layout(binding = 1, rgba8) writeonly uniform image2D picture;
  layout(location = 0) rayPayloadEXT Surface surface;
  layout(location = 1) rayPayloadEXT bool is_lit;
  uint state;
  float random() {
    state = state * 747796405u + 2891336453u;
    uint word = (state >> (state >> 28) + 4 ^ state) * 277803737u;
    return float((word >> 22 ^ word) >> 8) / 16777216.0;
  }
  vec3 random_direction() {
    float y = 2.0 * random() - 1.0, angle = 6.2831853 * random();
    return vec3(sqrt(1.0 - y * y) * vec2(cos(angle), sin(angle)), y);
  }
  void main() {
    const vec3 to_sun = vec3(0.505, 0.808, 0.303);
    state = (gl_LaunchIDEXT.y * 4099u + gl_LaunchIDEXT.x) * 2654435761u;
    vec2 at = (vec2(gl_LaunchIDEXT) + 0.5 - vec2(gl_LaunchSizeEXT) / 2.0) / gl_LaunchSizeEXT.y;
    vec3 origin = vec3(0, 7, 19), direction = normalize(vec3(at.x, -at.y - 0.3, -1));
    vec3 light = vec3(0), carried = vec3(1);
    for (int bounce = 0; bounce < 4; ++bounce) {
      traceRayEXT(world, gl_RayFlagsOpaqueEXT, 0xff, 0, 0, 0, origin, 0.001, direction, 1000.0, 0);
      carried *= surface.albedo;
      if (surface.distance < 0.0) {
        light += carried;
        break;
      }
      origin += direction * surface.distance + surface.normal * 0.002;
      float facing = dot(surface.normal, to_sun) * surface.roughness;
      if (facing > 0.0) {
        is_lit = false;
        traceRayEXT(world, gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT |
                    gl_RayFlagsSkipClosestHitShaderEXT, 0xff, 0, 0, 1, origin, 0.001, to_sun, 1000.0, 1);
        if (is_lit) light += carried * facing;
      }
      direction = normalize(mix(reflect(direction, surface.normal),
                                surface.normal + 0.99 * random_direction(), surface.roughness));
    }
    imageStore(picture, ivec2(gl_LaunchIDEXT), vec4(sqrt(light / (1.0 + 0.3 * light)), 1));
  })";

constexpr const char* kSurfaceShader = R"(
  layout(binding = 2) readonly buffer Positions { vec4 positions[]; };
  layout(binding = 3) readonly buffer Indices { uint indices[]; };
  layout(location = 0) rayPayloadInEXT Surface surface;
  void main() {
    vec4 a = positions[indices[3 * gl_PrimitiveID]];
    vec3 b = positions[indices[3 * gl_PrimitiveID + 1]].xyz;
    vec3 c = positions[indices[3 * gl_PrimitiveID + 2]].xyz;
    vec3 normal = normalize(cross(b - a.xyz, c - a.xyz));
    surface = Surface(faceforward(normal, gl_WorldRayDirectionEXT, normal), gl_HitTEXT,
                      0.55 + 0.3 * cos(6.2831853 * (a.w + vec3(0, 0.67, 0.33))), a.w < 0.8 ? 1.0 : 0.0);
  })";

constexpr const char* kSkyShader = R"(
  layout(location = 0) rayPayloadInEXT Surface surface;
  void main() {
    surface.distance = -1.0;
    surface.albedo = mix(vec3(0.5, 0.55, 0.6), vec3(0.15, 0.3, 0.6), max(gl_WorldRayDirectionEXT.y, 0.0));
  })";

constexpr const char* kSunShader = R"(
  layout(location = 1) rayPayloadInEXT bool is_lit;
  void main() { is_lit = true; })";

Structure build_world(Device& device, const RayWorld& world) {
  return build_top_level(device, {instance_of(StructureBuild(device, world.input()).run())});
}

// Distances as shades of grey, so that the few rays which graze an edge may differ.
std::function<Output()> distances_in(const Buffer& hits, uint32_t width) {
  return [=] {
    Output output{Output::kPixels, width};
    for (const ProbeHit& hit : hits.read<ProbeHit>()) {
      const auto shade = uint8_t(hit.distance < 0 ? 0 : 255 / (1 + 0.1f * hit.distance));
      output.bytes.insert(output.bytes.end(), {shade, shade, shade, 255});
    }
    return output;
  };
}

}  // namespace

Workload path_tracer_scene(Device& device, Size size) {
  const RayWorld world(device, size);
  const Image picture = device.image({.width = size.pick(960, 165), .height = size.pick(540, 93)});
  const RayPipeline pipeline = make_ray_pipeline(
      device,
      {.generation = kCommon + kPathShader,
       .misses = {kCommon + kSkyShader, kCommon + kSunShader},
       .hits = {{kCommon + kSurfaceShader}},
       .bindings = {acceleration_structure(build_world(device, world)), storage_image(picture.view),
                    storage_buffer(world.positions), storage_buffer(world.indices)}});
  const VkExtent3D extent = picture.extent();
  return {
      recording(device,
                [=](Commands commands) { pipeline.trace(commands, extent.width, extent.height); }),
      picture_in(device, picture), 1e-6 * extent.width * extent.height};
}

Workload ray_queries_scene(Device& device, Size size) {
  const RayWorld world(device, size);
  const uint32_t side = size.pick(512, 100);
  const Buffer rays = device.buffer(scattered_rays(world, side * side));
  const Buffer hits = device.buffer(sizeof(ProbeHit) * side * side);
  return {recording(device, probe(device, build_world(device, world), rays, hits)),
          distances_in(hits, side), 1e-6 * side * side};
}

Workload structure_build_scene(Device& device, Size size) {
  constexpr uint32_t kSide = 128;
  const RayWorld world(device, size);
  const StructureBuild build(device, world.input());
  const auto look = [=, &device] {
    const Buffer hits = device.buffer(sizeof(ProbeHit) * kSide * kSide);
    device.run(probe(device, build_top_level(device, {instance_of(build.structure())}),
                     device.buffer(camera_rays(kSide, kSide)), hits));
    return distances_in(hits, kSide)();
  };
  return {[=] { build.run(); }, look, 1e-6 * world.triangle_count()};
}

}  // namespace scoria::bench
