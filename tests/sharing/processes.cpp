// Memory, semaphores and fences between two processes.
#include "tests/sharing/sharing.hpp"

namespace {

constexpr uint32_t kWords = 1008;
constexpr VkDeviceSize kBytes = kWords * 4;
constexpr uint64_t kRounds = 20;
constexpr ImageDesc kPicture = {.width = 37, .height = 21};

// Neither step commutes with the other, so the result shows their order.
Commands step(Device& device, const Buffer& words, const std::string& expression) {
  const Pipeline pipeline =
      device.compute({"layout(local_size_x = 16) in;\n"
                      "layout(binding = 0) buffer Words { uint words[]; };\n"
                      "void main() { uint i = gl_GlobalInvocationID.x; words[i] = " +
                          expression + "; }",
                      {storage_buffer(words)}});
  return device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(kWords / 16);
    commands.barrier();
  });
}

void check_steps(const Buffer& words, uint64_t rounds) {
  std::vector<uint32_t> expected(kWords);
  for (uint32_t i = 0; i < kWords; ++i) {
    for (uint64_t round = 0; round < rounds; ++round) expected[i] = (expected[i] + i) * 3;
  }
  CHECK(words.read<uint32_t>() == expected);
}

}  // namespace

TEST_CASE("two processes take turns on a buffer, by a timeline semaphore") {
  SharingDevice device;
  const Buffer words = device.buffer_on(device.exportable_memory(kBytes), kBytes);
  const VkSemaphore turn = device.semaphore(kTimeline, 100);
  const Commands add = step(device, words, "words[i] + i");
  // These already wait when the semaphore is exported.
  for (uint64_t round = 0; round < kRounds; ++round) {
    device.submit({turn, 100 + 2 * round}, add, {turn, 101 + 2 * round});
  }
  const Peer peer("peer that takes every other turn",
                  {device.export_file(words.memory), device.export_file(turn)});
  REQUIRE(device.wait({{turn, 100 + 2 * kRounds}}) == VK_SUCCESS);
  check_steps(words, kRounds);
}

TEST_CASE("peer that takes every other turn", "[.]") {
  SharingDevice device;
  const Buffer words = device.buffer_on(device.import_memory(Peer::files()[0], kBytes), kBytes);
  const VkSemaphore turn = device.import(device.semaphore(kTimeline), Peer::files()[1]);
  const Commands triple = step(device, words, "words[i] * 3");
  for (uint64_t round = 0; round < kRounds; ++round) {
    device.submit({turn, 101 + 2 * round}, triple, {turn, 102 + 2 * round});
  }
  REQUIRE(device.wait({{turn, 100 + 2 * kRounds}}) == VK_SUCCESS);
  check_steps(words, kRounds);
}

TEST_CASE("a binary semaphore hands work to another process, and a fence hands it back") {
  SharingDevice device;
  const Buffer words = device.buffer_on(device.exportable_memory(kBytes), kBytes);
  const VkSemaphore gate = device.semaphore(kTimeline);
  const VkSemaphore added = device.semaphore(kBinary);
  const VkFence tripled = device.fence();
  const Commands add = step(device, words, "words[i] + i");
  const std::vector files = {device.export_file(words.memory), device.export_file(gate),
                             device.export_file(added), device.export_file(tripled)};
  device.submit({gate, 1}, add, {added});
  CHECK(device.wait(tripled, kBrieflyNs) == VK_TIMEOUT);
  const Peer peer("peer that waits for a binary semaphore", files);
  REQUIRE(device.wait(tripled) == VK_SUCCESS);
  check_steps(words, 1);
}

TEST_CASE("peer that waits for a binary semaphore", "[.]") {
  SharingDevice device;
  const std::vector files = Peer::files();
  const Buffer words = device.buffer_on(device.import_memory(files[0], kBytes), kBytes);
  const VkSemaphore gate = device.import(device.semaphore(kTimeline), files[1]);
  const VkSemaphore added = device.import(device.semaphore(kBinary), files[2]);
  const VkFence tripled = device.import(device.fence(), files[3]);
  device.submit({added}, step(device, words, "words[i] * 3"), {}, tripled);
  CHECK(device.wait(tripled, kBrieflyNs) == VK_TIMEOUT);
  device.signal({gate, 1});
  CHECK(device.wait(tripled) == VK_SUCCESS);
}

TEST_CASE("an image that one process draws, another reads after the first has gone") {
  SharingDevice device;
  const Image image = device.image_on(
      kPicture, kOpaqueMemory, [&](VkDeviceSize bytes) { return device.exportable_memory(bytes); });
  {
    const Peer peer("peer that draws", {device.export_file(image.memory)});
  }
  check_pixels(device, image, [](uint8_t x, uint8_t y) { return Rgba8{x, y, 0, 255}; });
}

TEST_CASE("peer that draws", "[.]") {
  SharingDevice device;
  const Image image = device.image_on(kPicture, kOpaqueMemory, [&](VkDeviceSize bytes) {
    return device.import_memory(Peer::files()[0], bytes);
  });
  device.draw(image, {.fragment = R"(
    layout(location = 0) out vec4 color;
    void main() { color = vec4(floor(gl_FragCoord.xy) / 255, 0, 1); })"});
}
