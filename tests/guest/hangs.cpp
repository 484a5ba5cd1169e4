// SCORIA_TIMEOUT, and work that does not end.
#include <chrono>
#include <thread>

#include "tests/api/support/api.hpp"

namespace {

constexpr const char* kTimeout = "0.05";

// A shader that calls spin() runs for as long as the first word of its buffer is zero.
constexpr const char* kSpin = R"(
  layout(binding = 0) coherent volatile buffer Gate { uint open; uint reached; };
  void spin() { reached = 1; while (open == 0) {} }
)";

std::string spinning(const std::string& declarations, const std::string& body = "") {
  return kSpin + declarations + "void main() { spin(); " + body + " }";
}

void sleep_for_ms(int ms) { std::this_thread::sleep_for(std::chrono::milliseconds(ms)); }

void wait_until_reached(const Buffer& gate) {
  while (gate.data<volatile uint32_t>()[1] == 0) sleep_for_ms(1);
}

void set_name(Device& device, VkPipeline pipeline, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                              nullptr, VK_OBJECT_TYPE_PIPELINE,
                                              reinterpret_cast<uint64_t>(pipeline), name};
  check(DEVICE_FUNCTION(device, vkSetDebugUtilsObjectNameEXT)(device, &info));
}

VkFence submit(Device& device, VkCommandBuffer commands, uint32_t queue = 0,
               VkSubmitInfo info = {}) {
  const VkFence fence =
      device.create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  info.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO;
  info.commandBufferCount = 1;
  info.pCommandBuffers = &commands;
  REQUIRE(vkQueueSubmit(device.queue(0, queue), 1, &info, fence) == VK_SUCCESS);
  return fence;
}

VkResult wait(Device& device, VkFence fence, uint64_t timeout_ns = UINT64_MAX) {
  return vkWaitForFences(device, 1, &fence, VK_TRUE, timeout_ns);
}

VkSemaphore make_timeline(Device& device) {
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                          VK_SEMAPHORE_TYPE_TIMELINE};
  return device.create(vkCreateSemaphore, vkDestroySemaphore,
                       {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
}

VkEvent make_event(Device& device) {
  return device.create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
}

VkQueryPool make_timestamp(Device& device) {
  const VkQueryPool pool = device.create(
      vkCreateQueryPool, vkDestroyQueryPool,
      {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  vkResetQueryPool(device, pool, 0, 1);
  return pool;
}

void wait_for_host(Commands commands, VkEvent event) {
  vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT,
                  VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr, 0, nullptr, 0, nullptr);
}

Commands record_dispatch(Device& device, const Pipeline& pipeline, uint32_t side = 1) {
  return device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(side, side, side);
  });
}

Commands record_draws(Device& device, const std::vector<Pipeline>& pipelines,
                      const Rendering& rendering, uint32_t instances = 1) {
  return device.record([&](Commands commands) {
    commands.begin_rendering(rendering);
    for (const Pipeline& pipeline : pipelines) {
      commands.bind(pipeline);
      commands.draw(3, instances);
    }
    commands.end_rendering();
  });
}

// The validation layer would hide the driver's handles.
struct TimedDevice : ScopedVariable, TestDevice {
  explicit TimedDevice(const char* seconds = kTimeout)
      : ScopedVariable("SCORIA_TIMEOUT", seconds), TestDevice({.validate = false}) {}

  std::string take_only_message() {
    const std::vector<std::string> messages = take_messages();
    CAPTURE(messages);
    REQUIRE(messages.size() == 1);
    return messages[0];
  }

  std::string run_until_lost(VkCommandBuffer commands) {
    CHECK(wait(*this, submit(*this, commands)) == VK_ERROR_DEVICE_LOST);
    return take_only_message();
  }
};

std::string handle_of(VkPipeline pipeline) {
  char text[32];
  std::snprintf(text, sizeof text, "pipeline %p", static_cast<void*>(pipeline));
  return text;
}

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("a compute shader that never ends loses the device, and is named") {
  const std::string source = GENERATE(
      spinning("layout(local_size_x = 1) in;"),
      std::string("layout(local_size_x = 64) in; void main() { for (;;) {} }"),
      std::string("layout(local_size_x = 64) in; void main() { for (;;) barrier(); }"),
      kSpin + std::string("layout(local_size_x = 64) in; "
                          "void main() { if (gl_LocalInvocationIndex == 37) spin(); barrier(); }"));
  CAPTURE(source);
  TimedDevice device;
  const Pipeline pipeline = device.compute({source, {storage_buffer(device.buffer(8))}});
  set_name(device, pipeline, "an earlier name");
  set_name(device, pipeline, "blur");

  const std::string message = device.run_until_lost(record_dispatch(device, pipeline, 4));
  const std::string start = "the device is lost: a submission outlasted SCORIA_TIMEOUT=0.05 in " +
                            handle_of(pipeline) + " \"blur\", compute stage 'main' of module ";
  REQUIRE(message.substr(0, start.size()) == start);
  CHECK(message.size() == start.size() + 32);
  CHECK(message.find_first_not_of("0123456789abcdef", start.size()) == std::string::npos);
}

TEST_CASE("a graphics shader that never ends is named, not its neighbours") {
  const std::string stage =
      GENERATE("vertex", "tessellation-control", "tessellation-evaluation", "geometry", "fragment");
  CAPTURE(stage);
  TimedDevice device("0.2");
  const auto source = [&](const char* name, const char* declarations, const char* body) {
    return stage == name ? spinning(declarations, body)
                         : declarations + std::string("void main() {") + body + "}";
  };
  const Pipeline endless = device.graphics(
      {.vertex = source("vertex", "",
                        "gl_Position = vec4(gl_VertexIndex & 1, gl_VertexIndex >> 1, 0, 1);"),
       .tess_control = source("tessellation-control", "layout(vertices = 3) out;", R"(
         gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
         gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 1;)"),
       .tess_evaluation = source("tessellation-evaluation", "layout(triangles) in;",
                                 "gl_Position = vec4(gl_TessCoord.xy, 0, 1);"),
       .geometry = source(
           "geometry", "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;",
           "for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); }"),
       .fragment = source("fragment", "layout(location = 0) out vec4 color;", "color = vec4(1);"),
       .bindings = {storage_buffer(device.buffer(8))},
       .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST});
  const Pipeline harmless = device.graphics(
      {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(0.5); }",
       .blend = {kAlphaBlend}});

  const Image target = device.image({.width = 8, .height = 8});
  const std::string message = device.run_until_lost(
      record_draws(device, {harmless, endless, harmless}, {{cleared(target)}}));
  CAPTURE(message);
  CHECK(contains(message, handle_of(endless) + ", " + stage + " stage 'main' of module "));
}

TEST_CASE("a fragment shader with no side effect is stopped too") {
  TimedDevice device("0.2");
  const Pipeline pipeline = device.graphics({.fragment = R"(
    layout(location = 0) out vec4 color;
    void main() { for (color = gl_FragCoord; color.x != -1; color.x = fract(color.x * 3)) {} })"});
  const Image target = device.image({.width = 200, .height = 200});
  CHECK(contains(device.run_until_lost(record_draws(device, {pipeline}, {{cleared(target)}})),
                 handle_of(pipeline) + ", fragment stage"));
}

// Each of these would take days.
TEST_CASE("huge work with no loop in it is stopped") {
  TimedDevice device;
  const Image color = device.image({.width = 1024, .height = 1024});
  const Image depth = device.image({VK_FORMAT_D32_SFLOAT, 1024, 1024});
  Pipeline pipeline;
  Commands commands;
  SECTION("a dispatch") {
    pipeline = device.compute({"layout(binding = 0) buffer B { uint n; }; void main() { ++n; }",
                               {storage_buffer(device.buffer(4))}});
    commands = record_dispatch(device, pipeline, 65535);
  }
  SECTION("a draw") {
    pipeline = device.graphics(
        {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(0.5); }",
         .blend = {kAlphaBlend}});
    commands = record_draws(device, {pipeline}, {{cleared(color)}}, UINT32_MAX);
  }
  SECTION("a draw with no fragment shader") {
    pipeline = device.graphics({.color_formats = {},
                                .depth_format = VK_FORMAT_D32_SFLOAT,
                                .depth_stencil = {.depthTestEnable = VK_TRUE,
                                                  .depthWriteEnable = VK_TRUE,
                                                  .depthCompareOp = VK_COMPARE_OP_ALWAYS}});
    commands = record_draws(device, {pipeline}, {{}, cleared_depth(depth)}, UINT32_MAX);
  }
  CHECK(contains(device.run_until_lost(commands), handle_of(pipeline)));
}

TEST_CASE("every wait reports the loss") {
  TimedDevice device("0.2");
  const Pipeline pipeline = device.compute({spinning(""), {storage_buffer(device.buffer(8))}});
  const VkSemaphore timeline = make_timeline(device);
  const VkQueryPool timestamp = make_timestamp(device);
  const VkEvent event = make_event(device);
  const Commands endless = record_dispatch(device, pipeline);
  const VkFence blocked =
      submit(device, device.record([&](Commands commands) { wait_for_host(commands, event); }), 1);
  const VkFence fence = submit(device, endless);

  uint64_t value = 1;
  const VkSemaphoreWaitInfo reached = {
      VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  const std::vector<std::function<VkResult()>> waits = {
      [&] { return wait(device, fence); },
      [&] { return wait(device, blocked); },
      [&] { return vkQueueWaitIdle(device.queue(0, 0)); },
      [&] { return vkQueueWaitIdle(device.queue(0, 1)); },
      [&] { return vkWaitSemaphores(device, &reached, UINT64_MAX); },
      [&] {
        uint32_t time = 0;
        return vkGetQueryPoolResults(device, timestamp, 0, 1, 4, &time, 4,
                                     VK_QUERY_RESULT_WAIT_BIT);
      }};
  std::vector<VkResult> results(waits.size());
  {
    std::vector<std::jthread> threads;
    for (size_t i = 0; i < waits.size(); ++i) {
      threads.emplace_back([&, i] { results[i] = waits[i](); });
    }
  }
  results.push_back(vkDeviceWaitIdle(device));
  results.push_back(vkGetFenceStatus(device, fence));
  results.push_back(vkGetEventStatus(device, event));
  results.push_back(vkGetSemaphoreCounterValue(device, timeline, &value));
  results.push_back(vkQueueSubmit(device.queue(0, 2), 0, nullptr, VK_NULL_HANDLE));
  CHECK(results == std::vector(results.size(), VK_ERROR_DEVICE_LOST));
  CHECK(contains(device.take_only_message(), handle_of(pipeline)));

  // The loss is the device's alone.
  TimedDevice next("1000");
  const Buffer gate = next.buffer(std::vector<uint32_t>{1, 0});
  next.dispatch({spinning(""), {storage_buffer(gate)}});
  CHECK(gate.read<uint32_t>()[1] == 1);
}

TEST_CASE("other queues have stopped by the time a wait fails, and are not blamed") {
  TimedDevice device("1");
  const Buffer gate = device.buffer(8);
  const Buffer counter = device.buffer(8);
  const Pipeline culprit = device.compute({spinning(""), {storage_buffer(gate)}});
  const Pipeline bystander = device.compute(
      {"layout(binding = 0) buffer B { uint n; }; void main() { for (;;) atomicAdd(n, 1); }",
       {storage_buffer(counter)}});
  const Commands counting = record_dispatch(device, bystander);
  const VkFence fence = submit(device, record_dispatch(device, culprit));
  wait_until_reached(gate);
  sleep_for_ms(300);
  const VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                             .commandBufferCount = 1,
                             .pCommandBuffers = &counting.handle};
  vkQueueSubmit(device.queue(0, 1), 1, &info, VK_NULL_HANDLE);  // May be too late already.

  CHECK(wait(device, fence) == VK_ERROR_DEVICE_LOST);
  const uint32_t count = *counter.data<volatile uint32_t>();
  sleep_for_ms(20);
  CHECK(*counter.data<volatile uint32_t>() == count);
  // On a stalled machine the bystander may run out of time too, and get a message of its own.
  const std::vector<std::string> messages = device.take_messages();
  CHECK(std::ranges::count_if(messages, [&](const std::string& message) {
          return contains(message, handle_of(culprit));
        }) == 1);
}

TEST_CASE("time spent waiting or idle does not count") {
  constexpr int kLongerThanTimeoutMs = 600;
  TimedDevice device("0.5");
  const VkSemaphore timeline = make_timeline(device);
  const VkEvent event = make_event(device);
  const VkQueryPool timestamp = make_timestamp(device);
  const Buffer result = device.buffer(8);
  const Commands nothing = device.record([](Commands) {});

  const uint64_t one = 1;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                nullptr, 1, &one};
  const VkFence fences[] = {
      submit(device, nothing, 0, {{}, &values, 1, &timeline, &stage}),
      submit(device, device.record([&](Commands commands) {
        wait_for_host(commands, event);
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, timestamp, 0);
      }),
             1),
      submit(device, device.record([&](Commands commands) {
        vkCmdCopyQueryPoolResults(commands, timestamp, 0, 1, result, 0, 8,
                                  VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_64_BIT);
      }),
             2),
      submit(device, nothing, 3)};
  sleep_for_ms(kLongerThanTimeoutMs);
  const VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline,
                                        one};
  check(vkSignalSemaphore(device, &signal));
  check(vkSetEvent(device, event));
  for (const VkFence fence : fences) CHECK(wait(device, fence) == VK_SUCCESS);
  CHECK(result.read<uint64_t>()[0] != 0);
  CHECK(wait(device, submit(device, nothing, 3)) == VK_SUCCESS);
}

TEST_CASE("the countdown goes on after a wait") {
  TimedDevice device;
  const Pipeline pipeline = device.compute({spinning(""), {storage_buffer(device.buffer(8))}});
  const VkEvent event = make_event(device);
  const VkFence fence = submit(device, device.record([&](Commands commands) {
    wait_for_host(commands, event);
    commands.bind(pipeline);
    commands.dispatch(1);
  }));
  sleep_for_ms(100);
  check(vkSetEvent(device, event));
  CHECK(wait(device, fence) == VK_ERROR_DEVICE_LOST);
  CHECK(contains(device.take_only_message(), "SCORIA_TIMEOUT"));
}

TEST_CASE("without a timeout nothing is cut short") {
  TimedDevice device(GENERATE("", "0"));
  const Buffer gate = device.buffer(12);
  const Pipeline pipeline = device.compute({R"(
    layout(binding = 0) coherent volatile buffer Gate { uint open; uint reached; uint answer; };
    void main() { reached = 1; while (open == 0) {} answer = open + 1; })",
                                            {storage_buffer(gate)}});
  const VkFence fence = submit(device, record_dispatch(device, pipeline));
  wait_until_reached(gate);
  CHECK(wait(device, fence, 300'000'000) == VK_TIMEOUT);
  *gate.data<volatile uint32_t>() = 41;
  CHECK(wait(device, fence) == VK_SUCCESS);
  CHECK(gate.read<uint32_t>()[2] == 42);
}
