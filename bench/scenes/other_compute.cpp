// The compute scenes' work, written in the other ways that are common.
#include "bench/scenes/steps.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kBlockedMatMulShader = R"(
  layout(local_size_x = 16, local_size_y = 16) in;
  layout(binding = 0) readonly buffer A { float a[]; };
  layout(binding = 1) readonly buffer B { float b[]; };
  layout(binding = 2) writeonly buffer C { float c[]; };
  layout(push_constant) uniform Size { uint n; };
  shared float tile_a[64][17];
  shared float tile_b[16][64];
  void main() {
    uvec2 local = gl_LocalInvocationID.xy, corner = gl_WorkGroupID.xy * 64;
    float sums[4][4];
    for (uint i = 0; i < 4; i++)
      for (uint j = 0; j < 4; j++) sums[i][j] = 0.0;
    for (uint start = 0; start < n; start += 16) {
      for (uint i = gl_LocalInvocationIndex; i < 1024; i += 256) {
        tile_a[i / 16][i % 16] = a[(corner.y + i / 16) * n + start + i % 16];
        tile_b[i / 64][i % 64] = b[(start + i / 64) * n + corner.x + i % 64];
      }
      barrier();
      for (uint k = 0; k < 16; k++)
        for (uint i = 0; i < 4; i++)
          for (uint j = 0; j < 4; j++)
            sums[i][j] += tile_a[local.y * 4 + i][k] * tile_b[k][local.x * 4 + j];
      barrier();
    }
    for (uint i = 0; i < 4; i++)
      for (uint j = 0; j < 4; j++)
        c[(corner.y + local.y * 4 + i) * n + corner.x + local.x * 4 + j] = sums[i][j];
  })";

constexpr const char* kNaiveMatMulShader = R"(
  layout(local_size_x = 8, local_size_y = 8) in;
  layout(binding = 0) readonly buffer A { float a[]; };
  layout(binding = 1) readonly buffer B { float b[]; };
  layout(binding = 2) writeonly buffer C { float c[]; };
  layout(push_constant) uniform Size { uint n; };
  void main() {
    uint column = gl_GlobalInvocationID.x, row = gl_GlobalInvocationID.y;
    if (row >= n || column >= n) return;
    float sum = 0.0;
    for (uint k = 0; k < n; k++) sum += a[row * n + k] * b[k * n + column];
    c[row * n + column] = sum;
  })";

constexpr const char* kTiledNBodyShader = R"(
  layout(local_size_x = 128) in;
  layout(binding = 0) readonly buffer Bodies { vec4 bodies[]; };
  layout(binding = 1) writeonly buffer Accelerations { vec4 accelerations[]; };
  layout(push_constant) uniform Size { uint count; };
  shared vec4 tile[128];
  void main() {
    uint index = gl_GlobalInvocationID.x, local = gl_LocalInvocationID.x;
    vec3 position = bodies[min(index, count - 1)].xyz;
    vec3 acceleration = vec3(0.0);
    for (uint start = 0; start < count; start += 128) {
      tile[local] = start + local < count ? bodies[start + local] : vec4(0.0);
      barrier();
      for (int j = 0; j < 128; j++) {
        vec3 offset = tile[j].xyz - position;
        acceleration += tile[j].w * offset / pow(dot(offset, offset) + 0.01, 1.5);
      }
      barrier();
    }
    if (index < count) accelerations[index] = vec4(acceleration, 0.0);
  })";

constexpr const char* kTreeScanShader = R"(
  layout(local_size_x = 128) in;
  layout(binding = 0) readonly buffer Input { uint values[]; };
  layout(binding = 1) writeonly buffer Output { uint sums[]; };
  layout(binding = 2) writeonly buffer Totals { uint totals[]; };
  layout(push_constant) uniform Size { uint count; };
  shared uint tree[256];
  void main() {
    uint local = gl_LocalInvocationID.x, index = 2 * gl_GlobalInvocationID.x;
    uint first = index < count ? values[index] : 0;
    uint second = index + 1 < count ? values[index + 1] : 0;
    tree[2 * local] = first;
    tree[2 * local + 1] = second;
    uint reach = 1;
    for (uint nodes = 128; nodes > 0; nodes >>= 1) {
      barrier();
      if (local < nodes) tree[reach * (2 * local + 2) - 1] += tree[reach * (2 * local + 1) - 1];
      reach <<= 1;
    }
    if (local == 0) {
      totals[gl_WorkGroupID.x] = tree[255];
      tree[255] = 0;
    }
    for (uint nodes = 1; nodes < 256; nodes <<= 1) {
      reach >>= 1;
      barrier();
      if (local < nodes) {
        uint left = reach * (2 * local + 1) - 1, right = left + reach;
        uint carried = tree[left];
        tree[left] = tree[right];
        tree[right] += carried;
      }
    }
    barrier();
    if (index < count) sums[index] = tree[2 * local] + first;
    if (index + 1 < count) sums[index + 1] = tree[2 * local + 1] + second;
  })";

constexpr const char* kClampedStencilShader = R"(
  layout(local_size_x = 8, local_size_y = 8) in;
  layout(binding = 0) readonly buffer Source { float source[]; };
  layout(binding = 1) writeonly buffer Target { float target[]; };
  layout(push_constant) uniform Size { ivec2 size; };
  float at(ivec2 p) {
    p = clamp(p, ivec2(0), size - 1);
    return source[p.y * size.x + p.x];
  }
  void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy);
    if (p.x >= size.x || p.y >= size.y) return;
    float sum = 0.0;
    for (int y = -1; y <= 1; y++)
      for (int x = -1; x <= 1; x++) sum += at(p + ivec2(x, y));
    target[p.y * size.x + p.x] = sum / 9.0;
  })";

constexpr const char* kGlobalHistogramShader = R"(
  layout(local_size_x = 64) in;
  layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
  layout(binding = 1) buffer Histogram { uint bins[256]; };
  layout(push_constant) uniform Size { uint count; };
  void main() {
    for (uint i = 4 * gl_GlobalInvocationID.x; i < min(4 * gl_GlobalInvocationID.x + 4, count); i++)
      atomicAdd(bins[pixels[i] >> 8 & 255], 1);
  })";

constexpr const char* kSobelShader = R"(
  layout(local_size_x = 8, local_size_y = 8) in;
  layout(binding = 0, rgba8) uniform readonly image2D source;
  layout(binding = 1, rgba8) uniform writeonly image2D target;
  void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy), size = imageSize(target);
    if (p.x >= size.x || p.y >= size.y) return;
    float light[9];
    for (int i = 0; i < 9; i++) {
      ivec2 q = clamp(p + ivec2(i % 3 - 1, i / 3 - 1), ivec2(0), size - 1);
      light[i] = dot(imageLoad(source, q).rgb, vec3(0.299, 0.587, 0.114));
    }
    vec2 slope = vec2(light[2] + 2.0 * light[5] + light[8] - light[0] - 2.0 * light[3] - light[6],
                      light[6] + 2.0 * light[7] + light[8] - light[0] - 2.0 * light[1] - light[2]);
    imageStore(target, p, vec4(vec3(8.0 * length(slope)), 1.0));
  })";

constexpr const char* kSharedFilterShader = R"(
  layout(local_size_x = 16, local_size_y = 16) in;
  layout(binding = 0, rgba8) uniform readonly image2D source;
  layout(binding = 1, rgba8) uniform writeonly image2D target;
  shared vec4 tile[20][20];
  const float weights[5] = float[](0.0625, 0.25, 0.375, 0.25, 0.0625);
  void main() {
    ivec2 size = imageSize(source), corner = ivec2(gl_WorkGroupID.xy) * 16 - 2;
    for (int i = int(gl_LocalInvocationIndex); i < 400; i += 256) {
      ivec2 q = ivec2(i % 20, i / 20);
      tile[q.y][q.x] = imageLoad(source, clamp(corner + q, ivec2(0), size - 1));
    }
    barrier();
    ivec2 p = ivec2(gl_GlobalInvocationID.xy), local = ivec2(gl_LocalInvocationID.xy);
    vec4 sum = vec4(0.0);
    for (int y = 0; y < 5; y++)
      for (int x = 0; x < 5; x++) sum += weights[x] * weights[y] * tile[local.y + y][local.x + x];
    if (all(lessThan(p, size))) imageStore(target, p, sum);
  })";

constexpr const char* kSampledFilterShader = R"(
  layout(local_size_x = 8, local_size_y = 8) in;
  layout(binding = 0) uniform sampler2D source;
  layout(binding = 1, rgba8) uniform writeonly image2D target;
  void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy), size = imageSize(target);
    if (p.x >= size.x || p.y >= size.y) return;
    vec3 around = vec3(0.0);
    for (int y = -1; y <= 1; y++)
      for (int x = -1; x <= 1; x++)
        around += textureLod(source, (vec2(p + ivec2(x, y)) + 0.5) / vec2(size), 0.0).rgb;
    imageStore(target, p, vec4(2.0 * texelFetch(source, p, 0).rgb - around / 9.0, 1.0));
  })";

constexpr const char* kPackedFilterShader = R"(
  layout(local_size_x = 16, local_size_y = 16) in;
  layout(binding = 0) readonly buffer Source { uint source[]; };
  layout(binding = 1) writeonly buffer Target { uint target[]; };
  layout(push_constant) uniform Size { int width; int height; };
  void main() {
    int x = int(gl_GlobalInvocationID.x), y = int(gl_GlobalInvocationID.y);
    if (x >= width || y >= height) return;
    vec4 sum = vec4(0.0);
    for (int dy = -2; dy <= 2; dy++)
      for (int dx = -2; dx <= 2; dx++)
        sum += unpackUnorm4x8(
            source[clamp(y + dy, 0, height - 1) * width + clamp(x + dx, 0, width - 1)]);
    target[y * width + x] = packUnorm4x8(sum / 25.0);
  })";

constexpr const char* kTreeReductionShader = R"(
  layout(local_size_x = 256) in;
  layout(binding = 0) readonly buffer Input { float values[]; };
  layout(binding = 1) writeonly buffer Output { float sums[]; };
  layout(push_constant) uniform Size { uint count; };
  shared float partial[256];
  void main() {
    uint local = gl_LocalInvocationID.x;
    float sum = 0.0;
    for (uint i = gl_GlobalInvocationID.x; i < count; i += gl_NumWorkGroups.x * 256)
      sum += values[i];
    partial[local] = sum;
    barrier();
    for (uint half_way = 128; half_way > 0; half_way >>= 1) {
      if (local < half_way) partial[local] += partial[local + half_way];
      barrier();
    }
    if (local == 0) sums[gl_WorkGroupID.x] = partial[0];
  })";

constexpr const char* kParticlesShader = R"(
  layout(local_size_x = 64) in;
  struct Particle { vec4 position; vec4 velocity; vec4 color; };
  layout(binding = 0) readonly buffer Before { Particle before[]; };
  layout(binding = 1) writeonly buffer After { Particle after[]; };
  layout(push_constant) uniform Size { uint count; };
  void main() {
    if (gl_GlobalInvocationID.x >= count) return;
    Particle p = before[gl_GlobalInvocationID.x];
    vec3 pull = vec3(0.5, 2.0, 0.5) - p.position.xyz;
    p.velocity.xyz += 0.01 * pull / dot(pull, pull);
    p.position.xyz += 0.01 * p.velocity.xyz;
    p.color.a *= 0.99;
    after[gl_GlobalInvocationID.x] = p;
  })";

}  // namespace

Workload matmul_blocked_scene(Device& device, Size size) {
  return matmul_with(kBlockedMatMulShader, 64, device, size);
}

Workload matmul_naive_scene(Device& device, Size size) {
  return matmul_with(kNaiveMatMulShader, 8, device, size);
}

Workload nbody_tiled_scene(Device& device, Size size) {
  return nbody_with(kTiledNBodyShader, device, size);
}

Workload prefix_tree_scene(Device& device, Size size) {
  return prefix_sum_with(kTreeScanShader, device, size);
}

Workload stencil_clamped_scene(Device& device, Size size) {
  return stencil_with(kClampedStencilShader, device, size);
}

Workload histogram_global_scene(Device& device, Size size) {
  return histogram_with(kGlobalHistogramShader, 64 * 4, device, size);
}

Workload sobel_scene(Device& device, Size size) {
  return filter_with(kSobelShader, 8, device, size);
}

Workload filter_shared_scene(Device& device, Size size) {
  return filter_with(kSharedFilterShader, 16, device, size);
}

Workload filter_sampled_scene(Device& device, Size size) {
  const uint32_t width = size.width(), height = size.height();
  const Image source = make_target(device, size, VK_FORMAT_R16G16B16A16_SFLOAT);
  device.draw(source, {.fragment = kCopyShader, .bindings = {make_flat_texture(device, 512, 1)}});
  const Image target = device.image({.width = width, .height = height});
  const Binding texture = combined_sampler(source.view, device.sampler(VK_FILTER_LINEAR));
  const Step step{device.compute({kSampledFilterShader, {texture, storage_image(target.view)}}),
                  {},
                  {groups_for(width, 8), groups_for(height, 8)}};
  return {chain(device, {step}), picture_in(device, target), megapixels(size)};
}

Workload filter_packed_scene(Device& device, Size size) {
  const uint32_t width = size.width(), height = size.height();
  const Buffer target = make_words(device, width * height);
  const Step step = make_step(device, kPackedFilterShader,
                              {device.buffer(paint_texture(width, height, 1)), target},
                              {width, height}, {groups_for(width, 16), groups_for(height, 16)});
  const auto picture = [=] { return Output{Output::kPixels, width, target.read<uint8_t>()}; };
  return {chain(device, {step}), picture, megapixels(size)};
}

Workload reduction_tree_scene(Device& device, Size size) {
  return reduction_with(kTreeReductionShader, device, size);
}

Workload particles_scene(Device& device, Size size) {
  const uint32_t count = size.pick(1'000'000, 10'001);
  const Buffer after = make_words(device, 12 * count);
  const Step step =
      make_step(device, kParticlesShader, {random_floats(device, 12 * count, 1), after}, {count, 0},
                {groups_for(count, 64), 1});
  return {chain(device, {step}), numbers_in(after, Output::kFloats), 1e-6 * count};
}

}  // namespace scoria::bench
