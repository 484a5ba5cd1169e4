// A device that threads share, and what each of them makes on it.
#pragma once

#include <cstdint>
#include <iterator>
#include <span>

#include "tests/guest/hosts/loader.hpp"

namespace host {

// Objects that are destroyed together, in reverse order.
class Objects {
 public:
  explicit Objects(VkDevice device = VK_NULL_HANDLE) : device(device) {}
  Objects(const Objects&) = delete;
  ~Objects() { clear(); }

  template <class Handle>
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  template <class Handle>
  Handle own(Handle handle, Destroy<Handle> destroy) {
    EXPECT(count_ < std::size(owned_));
    owned_[count_++] = {handle, reinterpret_cast<PFN_vkVoidFunction>(destroy),
                        [](VkDevice device, Owned object) {
                          reinterpret_cast<Destroy<Handle>>(object.destroy)(
                              device, static_cast<Handle>(object.handle), nullptr);
                        }};
    return handle;
  }

  template <class Info, class Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                Destroy<Handle> destroy, const Info& info) {
    Handle handle = VK_NULL_HANDLE;
    EXPECT_SUCCESS(make(device, &info, nullptr, &handle));
    return own(handle, destroy);
  }

  VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits stage,
                                        std::span<const uint32_t> spirv) {
    const VkShaderModule module = create(vkCreateShaderModule, vkDestroyShaderModule,
                                         {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                          spirv.size_bytes(), spirv.data()});
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
  }

  void clear() {
    for (; count_ != 0; --count_) owned_[count_ - 1].call(device, owned_[count_ - 1]);
  }

  VkDevice device;

 private:
  struct Owned {
    void* handle;
    PFN_vkVoidFunction destroy;
    void (*call)(VkDevice, Owned);
  };
  Owned owned_[32];
  size_t count_ = 0;
};

// Every pipeline has a storage buffer at binding 0 and a texture at binding 1, both pushed.
struct Gpu : Objects {
  static constexpr uint32_t kQueues = 3;

  Gpu() {
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application};
    EXPECT_SUCCESS(vkCreateInstance(&info, nullptr, &instance));
    create_device();

    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_ALL}};
    const VkDescriptorSetLayout set_layout =
        create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
               {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 2, bindings});
    layout = create(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                    {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set_layout});
    cache = create(vkCreatePipelineCache, vkDestroyPipelineCache,
                   {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  }

  ~Gpu() {
    vkDeviceWaitIdle(device);
    clear();
    vkDestroyDevice(device, nullptr);
    vkDestroyInstance(instance, nullptr);
  }

  VkInstance instance = VK_NULL_HANDLE;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  VkPipelineCache cache = VK_NULL_HANDLE;

 private:
  void create_device() {
    uint32_t count = 1;
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    EXPECT_SUCCESS(vkEnumeratePhysicalDevices(instance, &count, &physical));
    const float priorities[kQueues] = {};
    const VkDeviceQueueCreateInfo queues = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                            .queueCount = kQueues,
                                            .pQueuePriorities = priorities};
    VkPhysicalDeviceVulkan12Features core12 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        .timelineSemaphore = VK_TRUE,
        .shaderOutputLayer = VK_TRUE};
    const VkPhysicalDeviceVulkan13Features core13 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .pNext = &core12,
        .pipelineCreationCacheControl = VK_TRUE,
        .dynamicRendering = VK_TRUE};
    const char* extension = VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME;
    const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .pNext = &core13,
                                     .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queues,
                                     .enabledExtensionCount = 1,
                                     .ppEnabledExtensionNames = &extension};
    EXPECT_SUCCESS(vkCreateDevice(physical, &info, nullptr, &device));
  }
};

// One thread's resources, and one command buffer that is open until it is submitted.
class Job : public Objects {
 public:
  struct Buffer {
    VkBuffer handle;
    void* mapped;
  };
  struct Image {
    VkImage handle;
    VkImageView view;
  };

  explicit Job(const Gpu& gpu) : Objects(gpu.device), gpu(gpu) {
    const VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = create(vkCreateCommandPool, vkDestroyCommandPool,
                              {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO}),
        .commandBufferCount = 1};
    EXPECT_SUCCESS(vkAllocateCommandBuffers(device, &info, &commands));
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    EXPECT_SUCCESS(vkBeginCommandBuffer(commands, &begin));
  }

  Buffer buffer(VkDeviceSize bytes, VkBufferUsageFlags usage) {
    Buffer buffer = {create(vkCreateBuffer, vkDestroyBuffer,
                            {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, bytes, usage})};
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, buffer.handle, &needs);
    const VkDeviceMemory memory = allocate(needs);
    EXPECT_SUCCESS(vkBindBufferMemory(device, buffer.handle, memory, 0));
    EXPECT_SUCCESS(vkMapMemory(device, memory, 0, bytes, 0, &buffer.mapped));
    return buffer;
  }

  // In the general layout.
  Image image(VkFormat format, VkExtent2D size, VkImageUsageFlags usage,
              VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    const VkImage image = create(vkCreateImage, vkDestroyImage,
                                 {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                  .imageType = VK_IMAGE_TYPE_2D,
                                  .format = format,
                                  .extent = {size.width, size.height, 1},
                                  .mipLevels = 1,
                                  .arrayLayers = 1,
                                  .samples = samples,
                                  .usage = usage});
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device, image, &needs);
    EXPECT_SUCCESS(vkBindImageMemory(device, image, allocate(needs), 0));
    const VkImageAspectFlags aspect =
        format == VK_FORMAT_D32_SFLOAT ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    const VkImageMemoryBarrier transition = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                             .dstAccessMask = kAnyAccess,
                                             .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                             .image = image,
                                             .subresourceRange = {aspect, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, kAnyStage, kAnyStage, 0, 0, nullptr, 0, nullptr, 1, &transition);
    return {image, create(vkCreateImageView, vkDestroyImageView,
                          {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                           .image = image,
                           .viewType = VK_IMAGE_VIEW_TYPE_2D,
                           .format = format,
                           .subresourceRange = transition.subresourceRange})};
  }

  void bind(VkPipelineBindPoint point, VkPipeline pipeline, VkWriteDescriptorSet descriptor) {
    descriptor.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    descriptor.descriptorCount = 1;
    vkCmdBindPipeline(commands, point, pipeline);
    reinterpret_cast<PFN_vkCmdPushDescriptorSetKHR>(vkGetDeviceProcAddr(
        device, "vkCmdPushDescriptorSetKHR"))(commands, point, gpu.layout, 0, 1, &descriptor);
  }

  void barrier() {
    const VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kAnyAccess, kAnyAccess};
    vkCmdPipelineBarrier(commands, kAnyStage, kAnyStage | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0,
                         nullptr, 0, nullptr);
  }

  VkResult submit(uint32_t queue_index) {
    barrier();
    EXPECT_SUCCESS(vkEndCommandBuffer(commands));
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, 0, queue_index, &queue);
    fence_ = create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    const VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                               .commandBufferCount = 1,
                               .pCommandBuffers = &commands};
    return vkQueueSubmit(queue, 1, &info, fence_);
  }

  VkResult wait() const { return vkWaitForFences(device, 1, &fence_, VK_TRUE, UINT64_MAX); }

  const Gpu& gpu;
  VkCommandBuffer commands = VK_NULL_HANDLE;

 private:
  static constexpr VkAccessFlags kAnyAccess =
      VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
  static constexpr VkPipelineStageFlags kAnyStage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

  VkDeviceMemory allocate(const VkMemoryRequirements& needs) {
    return create(vkAllocateMemory, vkFreeMemory,
                  {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, 0});
  }

  VkFence fence_ = VK_NULL_HANDLE;
};

}  // namespace host
