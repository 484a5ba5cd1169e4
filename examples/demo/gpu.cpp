#include "gpu.hpp"

#include <cstring>
#include <stdexcept>

void check(VkResult result, const char* action) {
  if (result >= VK_SUCCESS) return;
  throw std::runtime_error(std::string("cannot ") + action + " (VkResult " +
                           std::to_string(result) + ")");
}

Gpu::Cleanup::~Cleanup() {
  for (; !actions.empty(); actions.pop_back()) actions.back()();
}

Gpu::Gpu(const std::vector<const char*>& extensions, void* features) {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo instance_info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                           .pApplicationInfo = &application};
  VkInstance instance;
  check(vkCreateInstance(&instance_info, nullptr, &instance), "find a Vulkan driver");
  on_exit([instance] { vkDestroyInstance(instance, nullptr); });
  choose_device(instance);

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue_info{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueFamilyIndex = queue_family_,
                                           .queueCount = 1,
                                           .pQueuePriorities = &priority};
  const VkPhysicalDeviceVulkan13Features core{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
      .pNext = features,
      .synchronization2 = VK_TRUE,
      .dynamicRendering = VK_TRUE};
  const VkDeviceCreateInfo device_info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                       .pNext = &core,
                                       .queueCreateInfoCount = 1,
                                       .pQueueCreateInfos = &queue_info,
                                       .enabledExtensionCount = uint32_t(extensions.size()),
                                       .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateDevice(physical_device_, &device_info, nullptr, &device_),
        "make a device with the features that it needs");
  on_exit([this] { vkDestroyDevice(device_, nullptr); });
  vkGetDeviceQueue(device_, queue_family_, 0, &queue_);
  command_pool_ = create(
      vkCreateCommandPool, vkDestroyCommandPool,
      {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = queue_family_});
}

void Gpu::choose_device(VkInstance instance) {
  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance, &count, nullptr), "list the devices");
  std::vector<VkPhysicalDevice> devices(count);
  check(vkEnumeratePhysicalDevices(instance, &count, devices.data()), "list the devices");

  for (VkPhysicalDevice device : devices) {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(device, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_3) continue;
    vkGetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families.data());
    for (uint32_t family = 0; family < count; ++family) {
      if (!(families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT)) continue;
      physical_device_ = device;
      queue_family_ = family;
      return;
    }
  }
  throw std::runtime_error("no device has Vulkan 1.3 and a graphics queue");
}

std::string Gpu::name() const {
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(physical_device_, &properties);
  return properties.deviceName;
}

VkDeviceMemory Gpu::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags wanted,
                             VkMemoryAllocateFlags flags) {
  const VkMemoryAllocateFlagsInfo flags_info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                             flags};
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physical_device_, &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    const bool allowed = requirements.memoryTypeBits >> type & 1;
    if (!allowed || (memory.memoryTypes[type].propertyFlags & wanted) != wanted) continue;
    return create(vkAllocateMemory, vkFreeMemory,
                  {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                   .pNext = &flags_info,
                   .allocationSize = requirements.size,
                   .memoryTypeIndex = type});
  }
  throw std::runtime_error("the device has no suitable memory");
}

Buffer Gpu::create_buffer(VkBufferUsageFlags usage, VkDeviceSize bytes) {
  Buffer buffer{
      create(vkCreateBuffer, vkDestroyBuffer,
             {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = bytes, .usage = usage})};
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device_, buffer.handle, &requirements);
  const VkDeviceMemory memory = allocate(
      requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
      (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0
          ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT
          : 0);
  check(vkBindBufferMemory(device_, buffer.handle, memory, 0), "bind a buffer's memory");
  check(vkMapMemory(device_, memory, 0, VK_WHOLE_SIZE, 0, &buffer.mapped), "map a buffer");
  return buffer;
}

Buffer Gpu::create_buffer(VkBufferUsageFlags usage, std::span<const std::byte> contents) {
  const Buffer buffer = create_buffer(usage, contents.size());
  std::memcpy(buffer.mapped, contents.data(), contents.size());
  return buffer;
}

Image Gpu::create_image(const ImageDesc& desc) {
  const VkImage image = create(vkCreateImage, vkDestroyImage,
                               {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = desc.format,
                                .extent = {desc.size.width, desc.size.height, 1},
                                .mipLevels = desc.levels,
                                .arrayLayers = desc.layers,
                                .samples = desc.samples,
                                .usage = desc.usage});
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device_, image, &requirements);
  const VkDeviceMemory memory = allocate(requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  check(vkBindImageMemory(device_, image, memory, 0), "bind an image's memory");
  const VkImageView view =
      create(vkCreateImageView, vkDestroyImageView,
             {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
              .image = image,
              .viewType = desc.layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D,
              .format = desc.format,
              .subresourceRange = {desc.aspect, 0, desc.levels, 0, desc.layers}});
  return {image, view, desc};
}

void Gpu::run(const std::function<void(VkCommandBuffer)>& record) {
  const VkCommandBufferAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = command_pool_,
      .commandBufferCount = 1};
  VkCommandBuffer commands;
  check(vkAllocateCommandBuffers(device_, &allocation, &commands), "make a command buffer");
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                       .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(vkBeginCommandBuffer(commands, &begin), "record commands");
  record(commands);
  check(vkEndCommandBuffer(commands), "record commands");

  const VkSubmitInfo submit{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .commandBufferCount = 1,
                            .pCommandBuffers = &commands};
  check(vkQueueSubmit(queue_, 1, &submit, VK_NULL_HANDLE), "submit commands");
  check(vkQueueWaitIdle(queue_), "finish commands");
  vkFreeCommandBuffers(device_, command_pool_, 1, &commands);
}

void transition(VkCommandBuffer commands, const Image& image, VkImageLayout from, VkImageLayout to,
                uint32_t first_level, uint32_t levels) {
  const VkImageMemoryBarrier2 barrier{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
      .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
      .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
      .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
      .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
      .oldLayout = from,
      .newLayout = to,
      .image = image.handle,
      .subresourceRange = {image.desc.aspect, first_level, levels, 0, image.desc.layers}};
  const VkDependencyInfo dependency{.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                    .imageMemoryBarrierCount = 1,
                                    .pImageMemoryBarriers = &barrier};
  vkCmdPipelineBarrier2(commands, &dependency);
}

void finish_writes(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                VK_ACCESS_MEMORY_WRITE_BIT,
                                VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                       &barrier, 0, nullptr, 0, nullptr);
}
