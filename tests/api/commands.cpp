// Command buffers, and the draws and dispatches that take their arguments from elsewhere.
#include <numeric>
#include <thread>

#include "tests/api/support/flat_color.hpp"

namespace {

using Words = std::vector<uint32_t>;

// Draws points into a row of pixels: vertex i lands on pixel i, which records who drew it.
class PointRow {
 public:
  static constexpr uint32_t kPixels = 8;

  explicit PointRow(Device& device)
      : device_(device),
        target_(device.image({VK_FORMAT_R32_UINT, kPixels})),
        pipeline_(device.graphics({.vertex = R"(
          layout(location = 0) out uint tag;
          void main() {
            tag = 100 * (gl_DrawID + 1) + gl_InstanceIndex;
            gl_PointSize = 1;
            gl_Position = vec4((gl_VertexIndex + 0.5) / 4 - 1, 0, 0, 1);
          })",
                                   .fragment = R"(
          layout(location = 0) flat in uint tag;
          layout(location = 0) out uint color;
          void main() { color = tag; })",
                                   .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                                   .color_formats = {VK_FORMAT_R32_UINT}})) {}

  // Each pixel is 100 x the draw's number, counted from 1, plus the last instance's index.
  Words draw(const Device::Recorder& draws, const Device::Recorder& before = [](Commands) {}) {
    device_.run([&](Commands commands) {
      before(commands);
      commands.barrier();
      commands.begin_rendering({{cleared(target_)}});
      commands.bind(pipeline_);
      draws(commands);
      commands.end_rendering();
    });
    return device_.read<uint32_t>(target_);
  }

 private:
  Device& device_;
  Image target_;
  Pipeline pipeline_;
};

Pipeline counting_pipeline(Device& device, const Buffer& counter) {
  return device.compute({R"(
    layout(binding = 0) buffer Counter { uint counter; };
    void main() { atomicAdd(counter, 1 + 100 * gl_WorkGroupID.z); })",
                         {storage_buffer(counter)}});
}

}  // namespace

TEST_CASE("indirect draws read their arguments when they run") {
  TestDevice device;
  PointRow row(device);
  const Words arguments = {9, 2, 1, 0, 0, /* padding */ 9, 1, 3, 5, 4};
  const Buffer buffer = device.buffer(arguments.size() * 4);
  const auto write_arguments = [&](Commands commands) {
    vkCmdUpdateBuffer(commands, buffer, 0, buffer.size, arguments.data());
  };
  CHECK(row.draw([&](Commands c) { vkCmdDrawIndirect(c, buffer, 4, 2, 20); }, write_arguments) ==
        Words{100, 100, 0, 0, 0, 206, 0, 0});
}

TEST_CASE("an indirect count is read from a buffer, and capped") {
  TestDevice device;
  PointRow row(device);
  const Buffer indices = device.buffer(std::vector<uint16_t>{9, 9, 0, 3, 4, 7});
  const Buffer draws = device.buffer(std::vector<VkDrawIndexedIndirectCommand>{
      {2, 1, 0, 1, 0}, {1, 1, 3, -1, 5}, {1, 1, 2, 3, 0}});
  const Buffer counts = device.buffer(Words{0, 1, 50});
  const auto draw = [&](uint32_t count_index) {
    return row.draw([&](Commands commands) {
      vkCmdBindIndexBuffer(commands, indices, 4, VK_INDEX_TYPE_UINT16);
      vkCmdDrawIndexedIndirectCount(commands, draws, 0, counts, 4 * count_index, 2, 20);
    });
  };
  CHECK(draw(0) == Words(8, 0));
  CHECK(draw(1) == Words{0, 100, 0, 0, 100, 0, 0, 0});
  CHECK(draw(2) == Words{0, 100, 0, 0, 100, 0, 205, 0});
}

TEST_CASE("a multi-draw numbers its draws") {
  TestDevice device;
  PointRow row(device);
  const VkMultiDrawInfoEXT draws[] = {{1, 2}, {0, 0}, {6, 1}};
  CHECK(row.draw([&](Commands commands) {
    DEVICE_FUNCTION(device, vkCmdDrawMultiEXT)(commands, 3, draws, 1, 7, sizeof draws[0]);
  }) == Words{0, 107, 107, 0, 0, 0, 307, 0});

  const Buffer indices = device.buffer(std::vector<uint8_t>{2, 4, 5});
  const VkMultiDrawIndexedInfoEXT indexed[] = {{0, 1, -2}, {1, 2, 2}};
  CHECK(row.draw([&](Commands commands) {
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT8_EXT);
    DEVICE_FUNCTION(device, vkCmdDrawMultiIndexedEXT)
    (commands, 2, indexed, 1, 0, sizeof indexed[0], nullptr);
  }) == Words{100, 0, 0, 0, 0, 0, 200, 200});
}

TEST_CASE("dispatches take a base, or a size from a buffer") {
  TestDevice device;
  const Buffer counter = device.buffer(4);
  const Pipeline pipeline = device.compute({.shader = R"(
    layout(binding = 0) buffer Counter { uint counter; };
    void main() { atomicAdd(counter, gl_NumWorkGroups.y + 100 * gl_WorkGroupID.z); })",
                                            .bindings = {storage_buffer(counter)},
                                            .flags = VK_PIPELINE_CREATE_DISPATCH_BASE_BIT});
  const Buffer size = device.buffer(Words{0, 3, 2, 1});
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    vkCmdDispatchIndirect(commands, size, 4);
    vkCmdDispatchBase(commands, 0, 0, 4, 1, 1, 2);
    commands.dispatch(0);
  });
  CHECK(counter.read<uint32_t>()[0] == 6 * 2 + 401 + 501);
}

TEST_CASE("conditional rendering skips draws, clears and dispatches, but not copies") {
  const uint32_t predicate = GENERATE(0, 0x100);
  const bool inverted = GENERATE(false, true);
  CAPTURE(predicate, inverted);
  TestDevice device;
  const Buffer predicates = device.buffer(Words{!predicate, predicate});
  const Buffer counter = device.buffer(8);
  const Image target = device.image({.width = 2});
  const Pipeline count = counting_pipeline(device, counter);
  const Pipeline flat = flat_color_pipeline(device);
  const VkConditionalRenderingBeginInfoEXT condition{
      VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr, predicates, 4, inverted};
  device.run([&](Commands commands) {
    DEVICE_FUNCTION(device, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
    commands.bind(count);
    commands.dispatch(1);
    vkCmdFillBuffer(commands, counter, 4, 4, 7);
    commands.begin_rendering({{cleared(target, {0, 0, 1, 1})}});
    paint(commands, flat, kRed, {{0, 0}, {1, 1}});
    const VkClearAttachment green{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 1, 0, 1}}}};
    const VkClearRect right{{{1, 0}, {1, 1}}, 0, 1};
    vkCmdClearAttachments(commands, 1, &green, 1, &right);
    commands.end_rendering();
    DEVICE_FUNCTION(device, vkCmdEndConditionalRenderingEXT)(commands);
    commands.dispatch(10);
  });
  const bool runs = (predicate != 0) != inverted;
  CHECK(counter.read<uint32_t>() == Words{10u + runs, 7});
  CHECK(device.read(target) == (runs ? std::vector{kRed, kGreen} : std::vector{kBlue, kBlue}));
}

TEST_CASE("a command buffer runs again, and so does a secondary one within it") {
  TestDevice device;
  const Buffer counter = device.buffer(4);
  const Pipeline pipeline = counting_pipeline(device, counter);
  const VkCommandBufferInheritanceInfo inheritance{
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const auto count_five = [&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(5);
    commands.barrier();
  };
  const VkCommandBuffer secondary = device.record(count_five, 0, &inheritance);
  const Commands primary = device.record([&](Commands commands) {
    const VkCommandBuffer twice[] = {secondary, secondary};
    vkCmdExecuteCommands(commands, 2, twice);
    count_five(commands);
  });
  for (int i = 0; i < 3; ++i) device.submit_and_wait(primary);
  CHECK(counter.read<uint32_t>()[0] == 45);
}

TEST_CASE("a long command buffer is forgotten when it is recorded again") {
  TestDevice device;
  const Buffer words = device.buffer(20'000 * 4);
  Words expected(20'000);
  std::iota(expected.begin(), expected.end(), 0);
  device.run([&](Commands commands) {
    for (const uint32_t i : expected) vkCmdUpdateBuffer(commands, words, 4 * i, 4, &i);
  });
  CHECK((words.read<uint32_t>() == expected));

  std::memset(words.mapped, 0, words.size);
  device.run([&](Commands commands) { vkCmdFillBuffer(commands, words, 0, 4, 5); });
  expected.assign(20'000, 0);
  expected[0] = 5;
  CHECK((words.read<uint32_t>() == expected));
}

TEST_CASE("threads record at once, each with its own pool") {
  TestDevice device;
  const Buffer counter = device.buffer(4);
  const Pipeline pipeline = counting_pipeline(device, counter);
  std::vector<Commands> buffers(4);
  for (Commands& commands : buffers) commands = device.record([](Commands) {});
  std::vector<std::thread> threads;
  for (const Commands commands : buffers) {
    threads.emplace_back([commands, &pipeline] {
      const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
      vkBeginCommandBuffer(commands, &begin);
      commands.bind(pipeline);
      for (int i = 0; i < 200; ++i) commands.dispatch(1);
      commands.barrier();
      vkEndCommandBuffer(commands);
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (const Commands commands : buffers) device.submit_and_wait(commands);
  CHECK(counter.read<uint32_t>()[0] == 800);
}

TEST_CASE("a pipeline's static state replaces dynamic state, and the reverse") {
  TestDevice device;
  const Image target = device.image({.width = 4});
  const Pipeline fixed = flat_color_pipeline(device, {.viewports = {{0, 0, 2, 1, 0, 1}}});
  const Pipeline dynamic =
      flat_color_pipeline(device, {.dynamic_states = {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE}});
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    vkCmdSetRasterizerDiscardEnable(commands, VK_TRUE);
    paint(commands, dynamic, kBlue, {{0, 0}, {4, 1}});
    commands.bind(fixed);
    commands.push(fixed, kRed);
    commands.draw(3);
    commands.bind(dynamic);
    vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
    paint(commands, dynamic, kGreen, {{1, 0}, {2, 1}});
    commands.end_rendering();
  });
  CHECK(device.read(target) == std::vector{kRed, kGreen, kGreen, kClear});
}
