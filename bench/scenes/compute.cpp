// Compute scenes. No run changes its own input, so every run makes the same output.
#include "bench/scenes/assets.hpp"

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

constexpr const char* kAddTotalsShader = R"(
  layout(local_size_x = 256) in;
  layout(binding = 0) buffer Output { uint sums[]; };
  layout(binding = 1) readonly buffer Totals { uint totals[]; };
  layout(push_constant) uniform Size { uint count; };
  void main() {
    uint index = gl_GlobalInvocationID.x;
    if (gl_WorkGroupID.x > 0 && index < count) sums[index] += totals[gl_WorkGroupID.x - 1];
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

uint32_t groups_for(uint32_t items, uint32_t group_size) {
  return (items + group_size - 1) / group_size;
}

Buffer make_words(Device& device, uint32_t count) { return device.buffer(VkDeviceSize{count} * 4); }

Buffer random_floats(Device& device, uint32_t count, uint64_t seed) {
  const Buffer buffer = make_words(device, count);
  Random(seed).fill(buffer, 0, 1);
  return buffer;
}

// One dispatch of a chain, in which each reads what the one before it wrote.
struct Step {
  Pipeline pipeline;
  glm::uvec2 constants;
  glm::uvec2 groups;
};

Step make_step(Device& device, const char* shader, const std::vector<Buffer>& buffers,
               glm::uvec2 constants, glm::uvec2 groups) {
  std::vector<Binding> bindings;
  for (const Buffer& buffer : buffers) bindings.push_back(storage_buffer(buffer));
  return {device.compute({shader, bindings}), constants, groups};
}

void record_steps(Commands commands, const std::vector<Step>& steps) {
  for (const auto& [pipeline, constants, groups] : steps) {
    commands.bind(pipeline);
    commands.push(pipeline, constants);
    commands.dispatch(groups.x, groups.y);
    commands.barrier();
  }
}

std::function<void()> chain(Device& device, const std::vector<Step>& steps) {
  return recording(device, [=](Commands commands) { record_steps(commands, steps); });
}

// Scans each workgroup's share, scans the shares' totals in the same way, and adds them back.
Buffer plan_scan(Device& device, const Buffer& values, uint32_t count, std::vector<Step>& steps) {
  const uint32_t groups = groups_for(count, 256);
  const Buffer sums = make_words(device, count);
  const Buffer totals = make_words(device, groups);
  steps.push_back(make_step(device, kScanShader, {values, sums, totals}, {count, 0}, {groups, 1}));
  if (groups > 1) {
    const Buffer offsets = plan_scan(device, totals, groups, steps);
    steps.push_back(make_step(device, kAddTotalsShader, {sums, offsets}, {count, 0}, {groups, 1}));
  }
  return sums;
}

}  // namespace

Workload matmul_scene(Device& device, Size size) {
  const uint32_t n = size.pick(512, 96);
  const Buffer product = make_words(device, n * n);
  const Step step =
      make_step(device, kMatMulShader,
                {random_floats(device, n * n, 1), random_floats(device, n * n, 2), product}, {n, 0},
                {n / 16, n / 16});
  return {chain(device, {step}), numbers_in(product, Output::kFloats), 2e-9 * n * n * n};
}

Workload nbody_scene(Device& device, Size size) {
  const uint32_t count = size.pick(8192, 500);
  const Buffer accelerations = make_words(device, 4 * count);
  const Step step =
      make_step(device, kNBodyShader, {random_floats(device, 4 * count, 1), accelerations},
                {count, 0}, {groups_for(count, 128), 1});
  return {chain(device, {step}), numbers_in(accelerations, Output::kFloats), 1e-6 * count * count};
}

Workload prefix_sum_scene(Device& device, Size size) {
  const uint32_t count = size.pick(2'000'000, 70'001);
  const Buffer values = make_words(device, count);
  Random random(1);
  for (uint32_t& value : std::span(values.data<uint32_t>(), count)) value = random.bits() % 1000;
  std::vector<Step> steps;
  const Buffer sums = plan_scan(device, values, count, steps);
  return {chain(device, steps), numbers_in(sums, Output::kIntegers), 1e-6 * count};
}

Workload stencil_scene(Device& device, Size size) {
  const uint32_t side = size.pick(2048, 203);
  const Buffer initial = random_floats(device, side * side, 1);
  const Buffer odd = make_words(device, side * side);
  const Buffer even = make_words(device, side * side);
  const auto step = [&](const Buffer& source, const Buffer& target) {
    return make_step(device, kStencilShader, {source, target}, {side, side},
                     glm::uvec2(groups_for(side, 8)));
  };
  const std::vector<Step> steps = {step(initial, odd), step(odd, even), step(even, odd),
                                   step(odd, even)};
  // Each step reads every cell once and writes it once, at the least.
  return {chain(device, steps), numbers_in(even, Output::kFloats),
          8e-9 * side * side * steps.size()};
}

Workload histogram_scene(Device& device, Size size) {
  const uint32_t width = 2 * size.width(), height = 2 * size.height();
  const uint32_t count = width * height;
  const Buffer bins = make_words(device, 256);
  const Step step =
      make_step(device, kHistogramShader, {device.buffer(paint_texture(width, height, 1)), bins},
                {count, 0}, {groups_for(count, 256 * 16), 1});
  const auto frame = [=](Commands commands) {
    vkCmdFillBuffer(commands, bins, 0, VK_WHOLE_SIZE, 0);
    commands.barrier();
    record_steps(commands, {step});
  };
  return {recording(device, frame), numbers_in(bins, Output::kIntegers), 1e-6 * count};
}

Workload filter_scene(Device& device, Size size) {
  const ImageDesc desc{.width = size.width(),
                       .height = size.height(),
                       .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  const Image source = device.image(desc);
  const Image target = device.image(desc);
  device.write(source, paint_texture(desc.width, desc.height, 1));
  const Step step{
      device.compute({kFilterShader, {storage_image(source.view), storage_image(target.view)}}),
      {},
      {groups_for(desc.width, 16), groups_for(desc.height, 16)}};
  return {chain(device, {step}), picture_in(device, target), megapixels(size)};
}

Workload reduction_scene(Device& device, Size size) {
  const uint32_t count = size.pick(8'000'000, 1'100'000);
  const uint32_t first_groups = groups_for(count, 1024);
  const uint32_t second_groups = groups_for(first_groups, 1024);
  const Buffer partial_sums = make_words(device, first_groups);
  const Buffer sums = make_words(device, second_groups);  // The few that a host would add up.
  const std::vector<Step> steps = {
      make_step(device, kReductionShader, {random_floats(device, count, 1), partial_sums},
                {count, 0}, {first_groups, 1}),
      make_step(device, kReductionShader, {partial_sums, sums}, {first_groups, 0},
                {second_groups, 1})};
  return {chain(device, steps), numbers_in(sums, Output::kFloats), 4e-9 * count};
}

}  // namespace scoria::bench
