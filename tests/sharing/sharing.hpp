// A device that imports and exports, and a second process to share with.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <future>
#include <iterator>
#include <sstream>

#include "tests/api/support/api.hpp"

inline constexpr uint64_t kLongNs = 60'000'000'000;
inline constexpr uint64_t kBrieflyNs = 2'000'000;
inline constexpr auto kOpaqueMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr auto kOpaqueFence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr auto kOpaqueSemaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr auto kBinary = VK_SEMAPHORE_TYPE_BINARY;
inline constexpr auto kTimeline = VK_SEMAPHORE_TYPE_TIMELINE;

struct Point {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

// Its fences and semaphores can all be exported.
class SharingDevice : public TestDevice {
 public:
  explicit SharingDevice(bool validate = true)
      : TestDevice({.validate = validate,
                    .extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
                                   VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME,
                                   VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME,
                                   VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}}) {}

  VkFence fence(VkFenceCreateFlags flags = 0) {
    const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             kOpaqueFence};
    return create(vkCreateFence, vkDestroyFence,
                  {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &exports, flags});
  }

  VkSemaphore semaphore(VkSemaphoreType type, uint64_t value = 0) {
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 nullptr, kOpaqueSemaphore};
    const VkSemaphoreTypeCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &exports,
                                            type, value};
    return create(vkCreateSemaphore, vkDestroySemaphore,
                  {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &info});
  }

  VkDeviceMemory memory(VkDeviceSize bytes, const void* next) {
    return create(vkAllocateMemory, vkFreeMemory,
                  {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, bytes});
  }
  VkDeviceMemory exportable_memory(VkDeviceSize bytes) {
    const VkExportMemoryAllocateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                                nullptr, kOpaqueMemory};
    return memory(bytes, &exports);
  }

  // A mapped buffer on memory of that handle type.
  Buffer buffer_on(VkDeviceMemory memory, VkDeviceSize bytes,
                   VkExternalMemoryHandleTypeFlags type = kOpaqueMemory) {
    const VkExternalMemoryBufferCreateInfo external = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr, type};
    Buffer buffer = {.memory = memory, .size = bytes};
    buffer.handle =
        create(vkCreateBuffer, vkDestroyBuffer,
               {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, bytes,
                VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                    VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                    VK_BUFFER_USAGE_VERTEX_BUFFER_BIT});
    check(vkBindBufferMemory(*this, buffer, memory, 0));
    check(vkMapMemory(*this, memory, 0, VK_WHOLE_SIZE, 0, &buffer.mapped));
    return buffer;
  }

  // An image of one level, in the general layout, on the memory that allocate(bytes) gives.
  template <class Allocate>
  Image image_on(const ImageDesc& desc, VkExternalMemoryHandleTypeFlags type, Allocate allocate) {
    const VkExternalMemoryImageCreateInfo external = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr, type};
    Image image = {.desc = desc};
    image.handle =
        create(vkCreateImage, vkDestroyImage,
               {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                .pNext = &external,
                .imageType = VK_IMAGE_TYPE_2D,
                .format = desc.format,
                .extent = image.extent(),
                .mipLevels = 1,
                .arrayLayers = 1,
                .samples = VK_SAMPLE_COUNT_1_BIT,
                .tiling = desc.tiling,
                .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                         VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(*this, image, &requirements);
    image.memory = allocate(requirements.size);
    check(vkBindImageMemory(*this, image, image.memory, 0));
    image.view = view(image, {});
    run([&](Commands commands) {
      const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                            .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                            .image = image,
                                            .subresourceRange = image.range()};
      vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                           VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1,
                           &barrier);
    });
    return image;
  }

  int export_file(VkDeviceMemory memory) {
    return export_with(DEVICE_FUNCTION(*this, vkGetMemoryFdKHR),
                       {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, kOpaqueMemory});
  }
  int export_file(VkFence fence) {
    return export_with(DEVICE_FUNCTION(*this, vkGetFenceFdKHR),
                       {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence, kOpaqueFence});
  }
  int export_file(VkSemaphore semaphore) {
    return export_with(
        DEVICE_FUNCTION(*this, vkGetSemaphoreFdKHR),
        {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, semaphore, kOpaqueSemaphore});
  }

  // These throw VulkanError.
  VkDeviceMemory import_memory(int file, VkDeviceSize bytes, const void* next = nullptr) {
    const VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, next,
                                            kOpaqueMemory, file};
    return memory(bytes, &import);
  }
  VkFence import(VkFence fence, int file, VkFenceImportFlags flags = 0) {
    const VkImportFenceFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, flags, kOpaqueFence, file};
    check(DEVICE_FUNCTION(*this, vkImportFenceFdKHR)(*this, &info));
    return fence;
  }
  VkSemaphore import(VkSemaphore semaphore, int file, VkSemaphoreImportFlags flags = 0) {
    const VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                             nullptr,
                                             semaphore,
                                             flags,
                                             kOpaqueSemaphore,
                                             file};
    check(DEVICE_FUNCTION(*this, vkImportSemaphoreFdKHR)(*this, &info));
    return semaphore;
  }

  void submit(Point wait, VkCommandBuffer commands, Point signal, VkFence fence = VK_NULL_HANDLE,
              uint32_t queue_index = 0) {
    const auto describe = [](Point point) {
      return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr,
                                   point.semaphore, point.value,
                                   VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    };
    const VkSemaphoreSubmitInfo waits = describe(wait), signals = describe(signal);
    const VkCommandBufferSubmitInfo buffer = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr,
                                              commands};
    const VkSubmitInfo2 info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                                .waitSemaphoreInfoCount = wait.semaphore != VK_NULL_HANDLE,
                                .pWaitSemaphoreInfos = &waits,
                                .commandBufferInfoCount = commands != VK_NULL_HANDLE,
                                .pCommandBufferInfos = &buffer,
                                .signalSemaphoreInfoCount = signal.semaphore != VK_NULL_HANDLE,
                                .pSignalSemaphoreInfos = &signals};
    check(vkQueueSubmit2(queue(0, queue_index), 1, &info, fence));
  }

  void signal(Point point) {
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        point.semaphore, point.value};
    check(vkSignalSemaphore(*this, &info));
  }

  VkResult wait(const std::vector<Point>& points, uint64_t timeout_ns = kLongNs,
                VkSemaphoreWaitFlags flags = 0) {
    std::vector<VkSemaphore> semaphores;
    std::vector<uint64_t> values;
    for (const Point& point : points) {
      semaphores.push_back(point.semaphore);
      values.push_back(point.value);
    }
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      flags,
                                      uint32_t(values.size()),
                                      semaphores.data(),
                                      values.data()};
    return vkWaitSemaphores(*this, &info, timeout_ns);
  }
  VkResult wait(VkFence fence, uint64_t timeout_ns = kLongNs) {
    return vkWaitForFences(*this, 1, &fence, VK_TRUE, timeout_ns);
  }

 private:
  template <class Info>
  int export_with(VkResult (*get)(VkDevice, const Info*, int*), const Info& info) {
    int file = -1;
    check(get(*this, &info, &file));
    return file;
  }
};

// Runs a hidden test case beside this one, and gives it the files.
class Peer {
 public:
  Peer(const std::string& test_name, const std::vector<int>& files) : files_(files) {
    std::string variable = "PEER_FILES=";
    for (const int file : files) {
      REQUIRE(fcntl(file, F_SETFD, 0) == 0);
      variable += std::to_string(file) + " ";
    }
    result_ = std::async(std::launch::async, [=] {
      return run_process({this_program(), test_name}, {variable, "TEST_IS_CHILD=1"});
    });
  }

  ~Peer() {
    const ProcessResult result = result_.get();
    for (const int file : files_) close(file);
    INFO(result.out << result.err);
    CHECK(result.status == 0);
  }

  // For the hidden test case.
  static std::vector<int> files() {
    std::istringstream numbers(std::getenv("PEER_FILES"));
    return {std::istream_iterator<int>(numbers), {}};
  }

 private:
  std::vector<int> files_;
  std::future<ProcessResult> result_;
};

template <class Action>
VkResult result_of(Action action) {
  try {
    action();
    return VK_SUCCESS;
  } catch (const VulkanError& error) {
    return error.result;
  }
}
