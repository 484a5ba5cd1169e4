// A correct program for sanitizers and Valgrind to watch. Like one written in C, it does not link
// the C++ library. Usage: threaded [race | leak], where each word adds a fault of its own.
#include <pthread.h>

#include <cstdlib>
#include <new>
#include <string_view>

#include "tests/guest/hosts/jobs.hpp"

using namespace host;

namespace {

// Calls body(index) on a thread for each queue.
template <class Body>
void in_parallel(Body body) {
  struct Thread {
    Body* body;
    uint32_t index;
    pthread_t handle;
  } threads[Gpu::kQueues];
  const auto start = [](void* argument) -> void* {
    const Thread& thread = *static_cast<Thread*>(argument);
    (*thread.body)(thread.index);
    return nullptr;
  };
  for (uint32_t i = 0; i < Gpu::kQueues; ++i) {
    threads[i] = {&body, i};
    EXPECT(pthread_create(&threads[i].handle, nullptr, start, &threads[i]) == 0);
  }
  for (const Thread& thread : threads) pthread_join(thread.handle, nullptr);
}

// Nothing but a semaphore orders these accesses.
void take_turns(Gpu& gpu) {
  const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphore turn = gpu.create(vkCreateSemaphore, vkDestroySemaphore,
                                      {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &timeline});
  uint32_t turns = 0;
  in_parallel([&](uint64_t index) {
    const VkSemaphoreWaitInfo wait = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &turn, &index};
    EXPECT_SUCCESS(vkWaitSemaphores(gpu.device, &wait, UINT64_MAX));
    EXPECT(turns++ == index);
    const VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, turn,
                                          index + 1};
    EXPECT_SUCCESS(vkSignalSemaphore(gpu.device, &signal));
  });
}

// Inside the driver, a refusal is an exception.
void be_refused(const Gpu& gpu) {
  Objects objects(gpu.device);
  EXPECT(ComputeJob::compile(objects, gpu, 999,
                             VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) == nullptr);
}

// This loads a library of its own. The block has one color, and a size that no vector divides.
void decode_astc(const Gpu& gpu) {
  constexpr VkFlags kTransfer = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  constexpr VkImageSubresourceLayers kColor = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkBufferImageCopy copy = {0, 0, 0, kColor, {}, {6, 5, 1}};
  const VkImageBlit blit = {kColor, {{}, {6, 5, 1}}, kColor, {{}, {6, 5, 1}}};
  Job job(gpu);
  const Job::Buffer staging = job.buffer(sizeof(uint32_t) * 6 * 5, kTransfer);
  auto* words = static_cast<uint32_t*>(staging.mapped);
  for (const uint32_t word : {0xFFFFFDFCU, 0xFFFFFFFFU, 0xFFFF0000U, 0xFFFF0000U}) *words++ = word;
  const VkImage block = job.image(VK_FORMAT_ASTC_6x5_SRGB_BLOCK, {6, 5}, kTransfer).handle;
  const VkImage texels = job.image(VK_FORMAT_R8G8B8A8_UNORM, {6, 5}, kTransfer).handle;
  vkCmdCopyBufferToImage(job.commands, staging.handle, block, kGeneral, 1, &copy);
  job.barrier();
  vkCmdBlitImage(job.commands, block, kGeneral, texels, kGeneral, 1, &blit, VK_FILTER_NEAREST);
  job.barrier();
  vkCmdCopyImageToBuffer(job.commands, texels, kGeneral, staging.handle, 1, &copy);
  EXPECT_SUCCESS(job.submit(0));
  EXPECT_SUCCESS(job.wait());
  EXPECT(static_cast<uint32_t*>(staging.mapped)[6 * 5 - 1] == 0xFF00FF00);
}

void forget_a_fence(const Gpu& gpu) {
  const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  EXPECT_SUCCESS(vkCreateFence(gpu.device, &info, nullptr, &fence));
}

volatile uint32_t unguarded;
Gpu* volatile lasting_gpu;

}  // namespace

int main(int count, char** arguments) {
  const std::string_view fault = count > 1 ? arguments[1] : "";
  void* loader = open_loader();
  {
    Gpu gpu;
    in_parallel([&](uint32_t index) { compute_and_draw(gpu, 1 + index % 2, index); });
    take_turns(gpu);
    be_refused(gpu);
    decode_astc(gpu);
    in_parallel([&](uint32_t index) {
      compute_and_draw(gpu, 1, index);
      if (fault == "race") unguarded = index;
      if (fault == "leak") forget_a_fence(gpu);
    });
  }
  // Many programs never destroy their last device.
  lasting_gpu = new (std::malloc(sizeof(Gpu))) Gpu;
  compute_and_draw(*lasting_gpu);
  dlclose(loader);
  std::puts("done");
}
