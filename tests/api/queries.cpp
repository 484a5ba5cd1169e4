// Occlusion, statistics and timestamp queries, and the ways to fetch their results.
#include <atomic>
#include <chrono>
#include <thread>

#include "tests/api/support/flat_color.hpp"

namespace {

using Counts = std::vector<uint64_t>;
constexpr VkQueryResultFlags kWait64 = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT;

VkQueryPool make_pool(Device& device, VkQueryType type, uint32_t count,
                      VkQueryPipelineStatisticFlags statistics = 0) {
  const VkQueryPool pool = device.create(
      vkCreateQueryPool, vkDestroyQueryPool,
      {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics});
  vkResetQueryPool(device, pool, 0, count);
  return pool;
}

Counts results(Device& device, VkQueryPool pool, uint32_t queries, uint32_t values_each = 1) {
  Counts counts(queries * values_each);
  CHECK(vkGetQueryPoolResults(device, pool, 0, queries, counts.size() * 8, counts.data(),
                              values_each * 8, kWait64) == VK_SUCCESS);
  return counts;
}

}  // namespace

TEST_CASE("occlusion queries count the samples that pass the depth test") {
  const VkSampleCountFlagBits samples = GENERATE(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT);
  TestDevice device;
  const Image color = device.image({.width = 200, .height = 100, .samples = samples});
  const Image depth = device.image(
      {.format = VK_FORMAT_D16_UNORM, .width = 200, .height = 100, .samples = samples});
  const Pipeline pipeline = flat_color_pipeline(
      device, {.depth_format = depth.desc.format, .samples = samples, .depth_stencil = kDepthLess});
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_OCCLUSION, 3);
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(color)}, cleared_depth(depth)});
    // Every draw is at one depth, so each is hidden where an earlier one lies.
    const VkRect2D areas[] = {{{10, 10}, {100, 30}}, {{0, 0}, {200, 100}}, {{5, 5}, {50, 50}}};
    for (uint32_t query = 0; query < 3; ++query) {
      vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
      paint(commands, pipeline, kRed, areas[query]);
      vkCmdEndQuery(commands, pool, query);
    }
    commands.end_rendering();
  });
  CHECK(results(device, pool, 3) == Counts{3000u * samples, 17000u * samples, 0});
}

TEST_CASE("statistics count vertices, primitives and invocations") {
  TestDevice device;
  const Image target = device.image({.width = 16, .height = 16});
  const Pipeline graphics = flat_color_pipeline(device);
  const Pipeline compute =
      device.compute({"layout(local_size_x = 5, local_size_y = 2) in; void main() {}"});
  const VkQueryPool pool =
      make_pool(device, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                    VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
                    VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                    VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
  device.run([&](Commands commands) {
    commands.bind(compute);
    commands.dispatch(100);  // Before the query, so not counted.
    vkCmdBeginQuery(commands, pool, 0, 0);
    commands.dispatch(3, 2);
    commands.begin_rendering({{cleared(target)}});
    commands.bind(graphics);
    commands.push(graphics, kRed);
    commands.draw(3, 4);
    commands.end_rendering();
    vkCmdEndQuery(commands, pool, 0);
  });
  CHECK(results(device, pool, 1, 4) == Counts{12, 4, 4, 60});
}

// Vulkan forbids this, so the validation layer is off.
TEST_CASE("statistics queries that overlap, as Zink's do, each count their own stretch") {
  TestDevice device({.validate = false});
  const Image target = device.image({.width = 16, .height = 16});
  const Pipeline pipeline = flat_color_pipeline(device);
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_PIPELINE_STATISTICS, 3,
                                     VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT);
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(pipeline);
    commands.push(pipeline, kRed);
    for (uint32_t step = 0; step < 6; ++step) {
      step < 3 ? vkCmdBeginQuery(commands, pool, step, 0) : vkCmdEndQuery(commands, pool, step - 3);
      commands.draw(3, 1 << step);
    }
    commands.end_rendering();
  });
  CHECK(results(device, pool, 3) == Counts{1 + 2 + 4, 2 + 4 + 8, 4 + 8 + 16});
}

TEST_CASE("a query counts the primitives that are generated") {
  TestDevice device;
  const Image target = device.image({});
  const Pipeline pipeline =
      flat_color_pipeline(device, {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP});
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 1);
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(pipeline);
    commands.push(pipeline, kRed);
    vkCmdBeginQuery(commands, pool, 0, 0);
    commands.draw(7, 3);
    vkCmdEndQuery(commands, pool, 0);
    commands.end_rendering();
  });
  CHECK(results(device, pool, 1) == Counts{15});
}

TEST_CASE("timestamps advance across work") {
  TestDevice device;
  const Buffer buffer = device.buffer(1 << 22);
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_TIMESTAMP, 2);
  device.run([&](Commands commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 1);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
  });
  const Counts ticks = results(device, pool, 2);
  CHECK(ticks[1] > ticks[0]);
}

// Nothing here is timed. The shader holds the queue until the host has read the clock, which the
// timestamps count in nanoseconds, so that moment must lie between the two around the draw.
TEST_CASE("timestamps in a pass enclose the draws between them") {
  const uint32_t views = GENERATE(1, 2);
  const bool in_secondary = GENERATE(false, true);
  const uint32_t view_mask = views == 2 ? 0b11 : 0;
  TestDevice device;
  const Image target = device.image({.layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Buffer stage = device.buffer(4);
  const Pipeline pipeline = device.graphics({.fragment = R"(
    layout(binding = 0) buffer Stage { uint stage; };
    void main() {
      atomicMax(stage, 1);
      while (atomicMax(stage, 1) < 2) {}
    })",
                                             .bindings = {storage_buffer(stage)},
                                             .view_mask = view_mask,
                                             .blend = {{}}});
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_TIMESTAMP, 2 * views);
  const auto draw = [&](Commands commands) {
    commands.bind(pipeline);
    commands.set_viewport({{}, {1, 1}});
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    commands.draw(3);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, views);
  };
  const VkCommandBufferInheritanceRenderingInfo formats = {
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .viewMask = view_mask,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &target.desc.format,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inherited = {
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &formats};
  const Commands secondary = device.record(draw, 0, &inherited);

  uint64_t during_draw = 0;
  std::thread host([&] {
    const std::atomic_ref shared(*stage.data<uint32_t>());
    while (shared != 1) std::this_thread::yield();
    during_draw =
        std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
    shared = 2;
  });
  device.run([&](Commands commands) {
    commands.begin_rendering(
        {.colors = {cleared(target)},
         .view_mask = view_mask,
         .flags = in_secondary ? VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT : 0U});
    in_secondary ? vkCmdExecuteCommands(commands, 1, &secondary.handle) : draw(commands);
    commands.end_rendering();
  });
  host.join();

  const Counts ticks = results(device, pool, 2 * views);
  CHECK(ticks[0] <= during_draw);
  CHECK(ticks[views] >= during_draw);
  if (views == 2) CHECK(Counts{ticks[1], ticks[3]} == Counts{0, 0});
}

TEST_CASE("results say whether they are available, on the host and in a buffer") {
  TestDevice device;
  const Image target = device.image({.width = 3, .height = 2});
  const Pipeline pipeline = flat_color_pipeline(device);
  const VkQueryPool pool = make_pool(device, VK_QUERY_TYPE_OCCLUSION, 2);
  constexpr VkQueryResultFlags kAvailability = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
  const Buffer copied = device.buffer(std::vector<uint32_t>(4, 99));
  device.run([&](Commands commands) {
    vkCmdBeginQuery(commands, pool, 1, VK_QUERY_CONTROL_PRECISE_BIT);
    commands.begin_rendering({{cleared(target)}});
    paint(commands, pipeline, kRed, {{0, 0}, {3, 2}});
    commands.end_rendering();
    vkCmdEndQuery(commands, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 1, 1, copied, 4, 8,
                              kAvailability | VK_QUERY_RESULT_WAIT_BIT);
  });
  CHECK(copied.read<uint32_t>() == std::vector<uint32_t>{99, 6, 1, 99});

  std::vector<uint32_t> values(4, 99);
  const auto fetch = [&] {
    return vkGetQueryPoolResults(device, pool, 0, 2, 16, values.data(), 8, kAvailability);
  };
  CHECK(fetch() == VK_NOT_READY);
  CHECK(values == std::vector<uint32_t>{99, 0, 6, 1});

  device.run([&](Commands commands) { vkCmdResetQueryPool(commands, pool, 1, 1); });
  CHECK(fetch() == VK_NOT_READY);
  CHECK(values[3] == 0);
}
