// Fences, semaphores and events, on one queue and across several.
#include <thread>

#include "tests/api/support/api.hpp"

namespace {

constexpr uint64_t kForever = UINT64_MAX;
constexpr uint64_t kBrieflyNs = 2'000'000;

VkFence make_fence(Device& device, VkFenceCreateFlags flags = 0) {
  return device.create(vkCreateFence, vkDestroyFence,
                       {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, flags});
}

VkSemaphore make_semaphore(Device& device, VkSemaphoreType type, uint64_t value = 0) {
  const VkSemaphoreTypeCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type,
                                       value};
  return device.create(vkCreateSemaphore, vkDestroySemaphore,
                       {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &info});
}

struct Point {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

void submit(VkQueue queue, Point wait, VkCommandBuffer commands, Point signal,
            VkFence fence = VK_NULL_HANDLE) {
  const auto describe = [](Point point) {
    return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore,
                                 point.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  };
  const VkSemaphoreSubmitInfo waits = describe(wait), signals = describe(signal);
  const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr,
                                         commands};
  const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                           .waitSemaphoreInfoCount = wait.semaphore != VK_NULL_HANDLE,
                           .pWaitSemaphoreInfos = &waits,
                           .commandBufferInfoCount = commands != VK_NULL_HANDLE,
                           .pCommandBufferInfos = &buffer,
                           .signalSemaphoreInfoCount = signal.semaphore != VK_NULL_HANDLE,
                           .pSignalSemaphoreInfos = &signals};
  check(vkQueueSubmit2(queue, 1, &info, fence));
}

void signal(Device& device, Point point) {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                   point.semaphore, point.value};
  check(vkSignalSemaphore(device, &info));
}

VkResult wait(Device& device, const std::vector<VkSemaphore>& semaphores,
              const std::vector<uint64_t>& values, uint64_t timeout_ns,
              VkSemaphoreWaitFlags flags = 0) {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                 nullptr,
                                 flags,
                                 uint32_t(values.size()),
                                 semaphores.data(),
                                 values.data()};
  return vkWaitSemaphores(device, &info, timeout_ns);
}

// Copies word `from` of the buffer to the word after it, so that a chain shows its order.
Commands relay(Device& device, const Buffer& words, uint32_t from, uint32_t family = 0) {
  const auto copy = [&](Commands commands) {
    const VkBufferCopy region{4 * from, 4 * from + 4, 4};
    vkCmdCopyBuffer(commands, words, words, 1, &region);
    commands.barrier();
  };
  return device.record(copy, family);
}

}  // namespace

TEST_CASE("fences are waited for singly, all together, or any of several") {
  TestDevice device;
  const VkFence fences[] = {make_fence(device), make_fence(device, VK_FENCE_CREATE_SIGNALED_BIT)};
  CHECK(vkGetFenceStatus(device, fences[0]) == VK_NOT_READY);
  CHECK(vkGetFenceStatus(device, fences[1]) == VK_SUCCESS);
  CHECK(vkWaitForFences(device, 2, fences, VK_FALSE, kForever) == VK_SUCCESS);
  CHECK(vkWaitForFences(device, 2, fences, VK_TRUE, 0) == VK_TIMEOUT);
  CHECK(vkWaitForFences(device, 2, fences, VK_TRUE, kBrieflyNs) == VK_TIMEOUT);

  check(vkQueueSubmit(device.queue(), 0, nullptr, fences[0]));
  CHECK(vkWaitForFences(device, 2, fences, VK_TRUE, kForever - 1) == VK_SUCCESS);
  check(vkResetFences(device, 2, fences));
  CHECK(vkWaitForFences(device, 2, fences, VK_FALSE, 0) == VK_TIMEOUT);
}

TEST_CASE("a submission returns at once, and runs when its semaphore allows") {
  TestDevice device;
  const Buffer words = device.buffer(8);
  const VkSemaphore timeline = make_semaphore(device, VK_SEMAPHORE_TYPE_TIMELINE, 3);
  const VkFence fence = make_fence(device);
  submit(device.queue(), {timeline, 5}, relay(device, words, 0), {timeline, 9}, fence);
  signal(device, {timeline, 4});
  CHECK(vkWaitForFences(device, 1, &fence, VK_TRUE, kBrieflyNs) == VK_TIMEOUT);

  words.data<uint32_t>()[0] = 42;
  signal(device, {timeline, 6});
  CHECK(vkWaitForFences(device, 1, &fence, VK_TRUE, kForever) == VK_SUCCESS);
  CHECK(words.data<uint32_t>()[1] == 42);
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(device, timeline, &value));
  CHECK(value == 9);
}

TEST_CASE("the host waits for all or any of several timelines") {
  TestDevice device;
  const std::vector<VkSemaphore> both = {make_semaphore(device, VK_SEMAPHORE_TYPE_TIMELINE, 10),
                                         make_semaphore(device, VK_SEMAPHORE_TYPE_TIMELINE)};
  CHECK(wait(device, both, {7, 1}, 0, VK_SEMAPHORE_WAIT_ANY_BIT) == VK_SUCCESS);
  CHECK(wait(device, both, {11, 1}, kBrieflyNs, VK_SEMAPHORE_WAIT_ANY_BIT) == VK_TIMEOUT);
  CHECK(wait(device, both, {7, 1}, kBrieflyNs) == VK_TIMEOUT);
  std::thread other([&] { signal(device, {both[1], 2}); });
  CHECK(wait(device, both, {7, 1}, kForever) == VK_SUCCESS);
  other.join();
}

TEST_CASE("there are universal, compute-only and transfer-only queues") {
  TestDevice device;
  constexpr VkQueueFlags kWork = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  std::vector<VkQueueFlags> abilities;
  for (const auto& family : device.queue_families()) abilities.push_back(family.queueFlags & kWork);
  CHECK(abilities == std::vector<VkQueueFlags>{kWork, VK_QUEUE_COMPUTE_BIT, 0});
  CHECK(device.queue_families()[0].queueCount > 1);
}

TEST_CASE("semaphores order work across every queue") {
  const VkSemaphoreType type = GENERATE(VK_SEMAPHORE_TYPE_BINARY, VK_SEMAPHORE_TYPE_TIMELINE);
  CAPTURE(type);
  TestDevice device;
  struct Link {
    VkQueue queue;
    Commands commands;
    Point after, done;
  };
  std::vector<Link> chain;
  const Buffer words = device.buffer(256);
  words.data<uint32_t>()[0] = 42;
  for (uint32_t family = 0; family < device.queue_families().size(); ++family) {
    for (uint32_t index = 0; index < device.queue_families()[family].queueCount; ++index) {
      chain.push_back({device.queue(family, index),
                       relay(device, words, chain.size(), family),
                       chain.empty() ? Point{} : chain.back().done,
                       {make_semaphore(device, type), 1}});
    }
  }
  // Only a timeline may be waited for before its signal has been submitted.
  if (type == VK_SEMAPHORE_TYPE_TIMELINE) std::reverse(chain.begin(), chain.end());
  for (const Link& link : chain) submit(link.queue, link.after, link.commands, link.done);
  check(vkDeviceWaitIdle(device));
  CHECK(words.data<uint32_t>()[chain.size()] == 42);
}

TEST_CASE("a binary semaphore serves again after each wait") {
  TestDevice device;
  const Buffer words = device.buffer(21 * 4);
  words.data<uint32_t>()[0] = 42;
  const VkSemaphore baton = make_semaphore(device, VK_SEMAPHORE_TYPE_BINARY);
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
  for (uint32_t step = 0; step < 20; ++step) {
    const Commands commands = relay(device, words, step);
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            nullptr,
                            step > 0,
                            &baton,
                            &stage,
                            1,
                            &commands.handle,
                            1,
                            &baton};
    const uint32_t index = step % device.queue_families()[0].queueCount;
    check(vkQueueSubmit(device.queue(0, index), 1, &info, VK_NULL_HANDLE));
  }
  check(vkDeviceWaitIdle(device));
  CHECK(words.data<uint32_t>()[20] == 42);
}

TEST_CASE("queues compute at the same time") {
  TestDevice device;
  const Buffer counter = device.buffer(4);
  const Pipeline pipeline = device.compute({R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Counter { uint counter; };
    void main() { atomicAdd(counter, 1); })",
                                            {storage_buffer(counter)}});
  const Commands commands = device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(500);
    commands.barrier();
  });
  const uint32_t queues = device.queue_families()[0].queueCount;
  std::vector<std::thread> threads;
  for (uint32_t index = 0; index < queues; ++index) {
    threads.emplace_back([&, queue = device.queue(0, index)] {
      for (int i = 0; i < 10; ++i) submit(queue, {}, commands, {});
      vkQueueWaitIdle(queue);
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(counter.read<uint32_t>()[0] == queues * 10 * 500 * 64);
}

TEST_CASE("events are set and reset by the host and by commands") {
  TestDevice device;
  const VkEvent event =
      device.create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  CHECK(vkGetEventStatus(device, event) == VK_EVENT_RESET);
  check(vkSetEvent(device, event));
  CHECK(vkGetEventStatus(device, event) == VK_EVENT_SET);

  const Buffer word = device.buffer(4);
  device.run([&](Commands commands) {
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT,
                    0, nullptr, 0, nullptr, 0, nullptr);
    vkCmdFillBuffer(commands, word, 0, 4, 7);
    vkCmdResetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
  });
  CHECK(word.read<uint32_t>()[0] == 7);
  CHECK(vkGetEventStatus(device, event) == VK_EVENT_RESET);

  const VkMemoryBarrier2 barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                 .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                 .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const VkDependencyInfo dependency{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &barrier};
  device.run([&](Commands commands) {
    vkCmdSetEvent2(commands, event, &dependency);
    vkCmdWaitEvents2(commands, 1, &event, &dependency);
  });
  CHECK(vkGetEventStatus(device, event) == VK_EVENT_SET);
  check(vkResetEvent(device, event));
  CHECK(vkGetEventStatus(device, event) == VK_EVENT_RESET);
}
