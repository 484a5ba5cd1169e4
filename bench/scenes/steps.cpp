#include "bench/scenes/steps.hpp"

namespace scoria::bench {
namespace {

constexpr const char* kAddTotalsShader = R"(
  layout(local_size_x = 256) in;
  layout(binding = 0) buffer Output { uint sums[]; };
  layout(binding = 1) readonly buffer Totals { uint totals[]; };
  layout(push_constant) uniform Size { uint count; };
  void main() {
    uint index = gl_GlobalInvocationID.x;
    if (gl_WorkGroupID.x > 0 && index < count) sums[index] += totals[gl_WorkGroupID.x - 1];
  })";

void record_steps(Commands commands, const std::vector<Step>& steps) {
  for (const auto& [pipeline, constants, groups] : steps) {
    commands.bind(pipeline);
    commands.push(pipeline, constants);
    commands.dispatch(groups.x, groups.y);
    commands.barrier();
  }
}

// Scans each workgroup's share, scans the shares' totals in the same way, and adds them back.
Buffer plan_scan(Device& device, const char* shader, const Buffer& values, uint32_t count,
                 std::vector<Step>& steps) {
  const uint32_t groups = groups_for(count, 256);
  const Buffer sums = make_words(device, count);
  const Buffer totals = make_words(device, groups);
  steps.push_back(make_step(device, shader, {values, sums, totals}, {count, 0}, {groups, 1}));
  if (groups > 1) {
    const Buffer offsets = plan_scan(device, shader, totals, groups, steps);
    steps.push_back(make_step(device, kAddTotalsShader, {sums, offsets}, {count, 0}, {groups, 1}));
  }
  return sums;
}

}  // namespace

Buffer make_words(Device& device, uint32_t count) { return device.buffer(VkDeviceSize{count} * 4); }

Buffer random_floats(Device& device, uint32_t count, uint64_t seed) {
  const Buffer buffer = make_words(device, count);
  Random(seed).fill(buffer, 0, 1);
  return buffer;
}

Step make_step(Device& device, const char* shader, const std::vector<Buffer>& buffers,
               glm::uvec2 constants, glm::uvec2 groups) {
  std::vector<Binding> bindings;
  for (const Buffer& buffer : buffers) bindings.push_back(storage_buffer(buffer));
  return {device.compute({shader, bindings}), constants, groups};
}

std::function<void()> chain(Device& device, const std::vector<Step>& steps) {
  return recording(device, [=](Commands commands) { record_steps(commands, steps); });
}

Workload matmul_with(const char* shader, uint32_t tile, Device& device, Size size) {
  const uint32_t n = size.pick(512, 128);
  const Buffer product = make_words(device, n * n);
  const Step step = make_step(
      device, shader, {random_floats(device, n * n, 1), random_floats(device, n * n, 2), product},
      {n, 0}, {n / tile, n / tile});
  return {chain(device, {step}), numbers_in(product, Output::kFloats), 2e-9 * n * n * n};
}

Workload nbody_with(const char* shader, Device& device, Size size) {
  const uint32_t count = size.pick(8192, 500);
  const Buffer accelerations = make_words(device, 4 * count);
  const Step step = make_step(device, shader, {random_floats(device, 4 * count, 1), accelerations},
                              {count, 0}, {groups_for(count, 128), 1});
  return {chain(device, {step}), numbers_in(accelerations, Output::kFloats), 1e-6 * count * count};
}

Workload prefix_sum_with(const char* shader, Device& device, Size size) {
  const uint32_t count = size.pick(2'000'000, 70'001);
  const Buffer values = make_words(device, count);
  Random random(1);
  for (uint32_t& value : std::span(values.data<uint32_t>(), count)) value = random.bits() % 1000;
  std::vector<Step> steps;
  const Buffer sums = plan_scan(device, shader, values, count, steps);
  return {chain(device, steps), numbers_in(sums, Output::kIntegers), 1e-6 * count};
}

Workload stencil_with(const char* shader, Device& device, Size size) {
  const uint32_t side = size.pick(2048, 203);
  const Buffer initial = random_floats(device, side * side, 1);
  const Buffer odd = make_words(device, side * side);
  const Buffer even = make_words(device, side * side);
  const auto step = [&](const Buffer& source, const Buffer& target) {
    return make_step(device, shader, {source, target}, {side, side},
                     glm::uvec2(groups_for(side, 8)));
  };
  const std::vector<Step> steps = {step(initial, odd), step(odd, even), step(even, odd),
                                   step(odd, even)};
  // Each step reads every cell once and writes it once, at the least.
  return {chain(device, steps), numbers_in(even, Output::kFloats),
          8e-9 * side * side * steps.size()};
}

Workload histogram_with(const char* shader, uint32_t pixels_in_group, Device& device, Size size) {
  const uint32_t width = 2 * size.width(), height = 2 * size.height();
  const uint32_t count = width * height;
  const Buffer bins = make_words(device, 256);
  const Step step =
      make_step(device, shader, {device.buffer(paint_texture(width, height, 1)), bins}, {count, 0},
                {groups_for(count, pixels_in_group), 1});
  const auto frame = [=](Commands commands) {
    vkCmdFillBuffer(commands, bins, 0, VK_WHOLE_SIZE, 0);
    commands.barrier();
    record_steps(commands, {step});
  };
  return {recording(device, frame), numbers_in(bins, Output::kIntegers), 1e-6 * count};
}

Workload filter_with(const char* shader, uint32_t group_side, Device& device, Size size) {
  const ImageDesc desc{.width = size.width(),
                       .height = size.height(),
                       .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  const Image source = device.image(desc);
  const Image target = device.image(desc);
  device.write(source, paint_texture(desc.width, desc.height, 1));
  const Step step{
      device.compute({shader, {storage_image(source.view), storage_image(target.view)}}),
      {},
      {groups_for(desc.width, group_side), groups_for(desc.height, group_side)}};
  return {chain(device, {step}), picture_in(device, target), megapixels(size)};
}

Workload reduction_with(const char* shader, Device& device, Size size) {
  const uint32_t count = size.pick(8'000'000, 1'100'000);
  const uint32_t first_groups = groups_for(count, 1024);
  const uint32_t second_groups = groups_for(first_groups, 1024);
  const Buffer partial_sums = make_words(device, first_groups);
  const Buffer sums = make_words(device, second_groups);  // The few that a host would add up.
  const std::vector<Step> steps = {
      make_step(device, shader, {random_floats(device, count, 1), partial_sums}, {count, 0},
                {first_groups, 1}),
      make_step(device, shader, {partial_sums, sums}, {first_groups, 0}, {second_groups, 1})};
  return {chain(device, steps), numbers_in(sums, Output::kFloats), 4e-9 * count};
}

}  // namespace scoria::bench
