// The Vulkan loader, opened at run time so that it can be closed too.
#pragma once

#define VK_NO_PROTOTYPES
#include <dlfcn.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#include <cstdio>

#define EXPECT(condition) ((condition) ? void() : host::fail(__FILE__, __LINE__, #condition))
#define EXPECT_SUCCESS(call) EXPECT((call) == VK_SUCCESS)

// clang-format off
#define VULKAN_FUNCTIONS(X) \
  X(vkCreateInstance) X(vkDestroyInstance) X(vkEnumeratePhysicalDevices) X(vkCreateDevice) \
  X(vkDestroyDevice) X(vkGetDeviceProcAddr) X(vkGetDeviceQueue) X(vkDeviceWaitIdle) \
  X(vkAllocateMemory) X(vkFreeMemory) X(vkMapMemory) X(vkCreateBuffer) X(vkDestroyBuffer) \
  X(vkGetBufferMemoryRequirements) X(vkBindBufferMemory) X(vkCreateImage) X(vkDestroyImage) \
  X(vkGetImageMemoryRequirements) X(vkBindImageMemory) X(vkCreateImageView) X(vkDestroyImageView) \
  X(vkCreateSampler) X(vkDestroySampler) X(vkCreateShaderModule) X(vkDestroyShaderModule) \
  X(vkCreateDescriptorSetLayout) X(vkDestroyDescriptorSetLayout) X(vkCreatePipelineLayout) \
  X(vkDestroyPipelineLayout) X(vkCreatePipelineCache) X(vkDestroyPipelineCache) \
  X(vkCreateComputePipelines) X(vkCreateGraphicsPipelines) X(vkDestroyPipeline) \
  X(vkCreateCommandPool) X(vkDestroyCommandPool) X(vkAllocateCommandBuffers) \
  X(vkBeginCommandBuffer) X(vkEndCommandBuffer) X(vkCmdBindPipeline) X(vkCmdDispatch) \
  X(vkCmdPipelineBarrier) X(vkCmdCopyBufferToImage) X(vkCmdCopyImageToBuffer) \
  X(vkCmdBeginRendering) X(vkCmdEndRendering) X(vkCmdBindVertexBuffers) X(vkCmdDraw) \
  X(vkCreateFence) X(vkDestroyFence) X(vkWaitForFences) X(vkCreateSemaphore) \
  X(vkDestroySemaphore) X(vkSignalSemaphore) X(vkWaitSemaphores) X(vkQueueSubmit) \
  X(vkCmdBlitImage)
// clang-format on

namespace host {

[[noreturn]] inline void fail(const char* file, int line, const char* condition) {
  std::fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
  _exit(1);
}

#define DECLARE(name) inline PFN_##name name;
VULKAN_FUNCTIONS(DECLARE)
#undef DECLARE

inline void* open_loader() {
  void* loader = dlopen("libvulkan.so.1", RTLD_NOW);
  EXPECT(loader != nullptr);
#define FIND(name) name = reinterpret_cast<PFN_##name>(dlsym(loader, #name));
  VULKAN_FUNCTIONS(FIND)
#undef FIND
  return loader;
}

}  // namespace host
