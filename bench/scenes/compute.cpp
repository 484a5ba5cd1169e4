// The compute scenes, each as a textbook writes it.
#include "bench/scenes/steps.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kMatMulShader = R"(
  #define TILE 16
  layout(local_size_x = TILE, local_size_y = TILE) in;
  layout(binding = 0) readonly buffer A { float a[]; };
  layout(binding = 1) readonly buffer B { float b[]; };
  layout(binding = 2) writeonly buffer C { float c[]; };
  layout(push_constant) uniform Size { uint n; };
  shared float tile_a[TILE][TILE];
  shared float tile_b[TILE][TILE];
  void main() {
    uint x = gl_LocalInvocationID.x, y = gl_LocalInvocationID.y;
    uint column = gl_GlobalInvocationID.x, row = gl_GlobalInvocationID.y;
    float sum = 0.0;
    for (uint start = 0; start < n; start += TILE) {
      tile_a[y][x] = a[row * n + start + x];
      tile_b[y][x] = b[(start + y) * n + column];
      barrier();
      for (uint k = 0; k < TILE; k++) sum += tile_a[y][k] * tile_b[k][x];
      barrier();
    }
    c[row * n + column] = sum;
  })";

constexpr const char* kNBodyShader = R"(
  layout(local_size_x = 128) in;
  layout(binding = 0) readonly buffer Bodies { vec4 bodies[]; };
  layout(binding = 1) writeonly buffer Accelerations { vec4 accelerations[]; };
  layout(push_constant) uniform Size { uint count; };
  void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= count) return;
    vec3 position = bodies[index].xyz;
    vec3 acceleration = vec3(0.0);
    for (uint other = 0; other < count; other++) {
      vec4 body = bodies[other];
      vec3 offset = body.xyz - position;
      float nearness = inversesqrt(dot(offset, offset) + 0.01);
      acceleration += offset * (body.w * nearness * nearness * nearness);
    }
    accelerations[index] = vec4(acceleration, 0.0);
  })";

constexpr const char* kScanShader = R"(
  layout(local_size_x = 256) in;
  layout(binding = 0) readonly buffer Input { uint values[]; };
  layout(binding = 1) writeonly buffer Output { uint sums[]; };
  layout(binding = 2) writeonly buffer Totals { uint totals[]; };
  layout(push_constant) uniform Size { uint count; };
  shared uint partial[256];
  void main() {
    uint local = gl_LocalInvocationID.x, index = gl_GlobalInvocationID.x;
    partial[local] = index < count ? values[index] : 0;
    barrier();
    for (uint reach = 1; reach < 256; reach *= 2) {
      uint earlier = local >= reach ? partial[local - reach] : 0;
      barrier();
      partial[local] += earlier;
      barrier();
    }
    if (index < count) sums[index] = partial[local];
    if (local == 255) totals[gl_WorkGroupID.x] = partial[local];
  })";

constexpr const char* kStencilShader = R"(
  layout(local_size_x = 8, local_size_y = 8) in;
  layout(binding = 0) readonly buffer Source { float source[]; };
  layout(binding = 1) writeonly buffer Target { float target[]; };
  layout(push_constant) uniform Size { int width; int height; };
  void main() {
    int x = int(gl_GlobalInvocationID.x), y = int(gl_GlobalInvocationID.y);
    if (x >= width || y >= height) return;
    int i = y * width + x;
    if (x == 0 || y == 0 || x == width - 1 || y == height - 1) {
      target[i] = source[i];
      return;
    }
    target[i] = 0.2 * (source[i] + source[i - 1] + source[i + 1] + source[i - width] +
                       source[i + width]);
  })";

constexpr const char* kHistogramShader = R"(
  layout(local_size_x = 256) in;
  layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
  layout(binding = 1) buffer Histogram { uint bins[256]; };
  layout(push_constant) uniform Size { uint count; };
  shared uint local_bins[256];
  void main() {
    local_bins[gl_LocalInvocationIndex] = 0;
    barrier();
    uint stride = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
    for (uint i = gl_GlobalInvocationID.x; i < count; i += stride) {
      uint p = pixels[i];
      uint luminance = (54 * (p & 255) + 183 * (p >> 8 & 255) + 19 * (p >> 16 & 255)) >> 8;
      atomicAdd(local_bins[luminance], 1);
    }
    barrier();
    atomicAdd(bins[gl_LocalInvocationIndex], local_bins[gl_LocalInvocationIndex]);
  })";

constexpr const char* kFilterShader = R"(
  layout(local_size_x = 16, local_size_y = 16) in;
  layout(binding = 0, rgba8) uniform readonly image2D source;
  layout(binding = 1, rgba8) uniform writeonly image2D target;
  void main() {
    ivec2 size = imageSize(source);
    ivec2 p = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(p, size))) return;
    vec3 center = imageLoad(source, p).rgb;
    vec3 sum = vec3(0.0);
    float total = 0.0;
    for (int y = -2; y <= 2; y++) {
      for (int x = -2; x <= 2; x++) {
        vec3 c = imageLoad(source, clamp(p + ivec2(x, y), ivec2(0), size - 1)).rgb;
        float weight = exp(-0.2 * float(x * x + y * y) - 30.0 * dot(c - center, c - center));
        sum += c * weight;
        total += weight;
      }
    }
    imageStore(target, p, vec4(sum / total, 1.0));
  })";

constexpr const char* kReductionShader = R"(
  #extension GL_KHR_shader_subgroup_arithmetic : require
  layout(local_size_x = 256) in;
  layout(binding = 0) readonly buffer Input { float values[]; };
  layout(binding = 1) writeonly buffer Output { float sums[]; };
  layout(push_constant) uniform Size { uint count; };
  shared float partial[256];
  void main() {
    float sum = 0.0;
    for (uint k = 0; k < 4; k++) {
      uint index = (gl_WorkGroupID.x * 4 + k) * 256 + gl_LocalInvocationID.x;
      if (index < count) sum += values[index];
    }
    sum = subgroupAdd(sum);
    if (subgroupElect()) partial[gl_SubgroupID] = sum;
    barrier();
    if (gl_SubgroupID == 0) {
      sum = 0.0;
      for (uint i = gl_SubgroupInvocationID; i < gl_NumSubgroups; i += gl_SubgroupSize)
        sum += partial[i];
      sum = subgroupAdd(sum);
      if (subgroupElect()) sums[gl_WorkGroupID.x] = sum;
    }
  })";

}  // namespace

Workload matmul_scene(Device& device, Size size) {
  return matmul_with(kMatMulShader, 16, device, size);
}

Workload nbody_scene(Device& device, Size size) { return nbody_with(kNBodyShader, device, size); }

Workload prefix_sum_scene(Device& device, Size size) {
  return prefix_sum_with(kScanShader, device, size);
}

Workload stencil_scene(Device& device, Size size) {
  return stencil_with(kStencilShader, device, size);
}

Workload histogram_scene(Device& device, Size size) {
  return histogram_with(kHistogramShader, 256 * 16, device, size);
}

Workload filter_scene(Device& device, Size size) {
  return filter_with(kFilterShader, 16, device, size);
}

Workload reduction_scene(Device& device, Size size) {
  return reduction_with(kReductionShader, device, size);
}

}  // namespace scoria::bench
