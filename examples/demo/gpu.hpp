// A Vulkan 1.3 device with one queue, and the objects that it owns. Nothing here is particular to
// Scoria: the loader picks the driver.
#pragma once

#include <vulkan/vulkan.h>

#include <functional>
#include <span>
#include <string>
#include <vector>

// Throws std::runtime_error for an error code.
void check(VkResult result, const char* action);

struct Buffer {
  VkBuffer handle;
  void* mapped;
};

struct ImageDesc {
  VkFormat format;
  VkExtent2D size;
  VkImageUsageFlags usage;
  VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  uint32_t levels = 1;
  uint32_t layers = 1;
};

struct Image {
  VkImage handle;
  VkImageView view;
  ImageDesc desc;
};

class Gpu {
 public:
  // `features` is a chain of further ones to enable.
  explicit Gpu(const std::vector<const char*>& extensions = {}, void* features = nullptr);
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;

  VkDevice device() const { return device_; }
  std::string name() const;

  // Makes an object that lives as long as the Gpu.
  template <typename Info, typename Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) {
    Handle handle;
    check(make(device_, &info, nullptr, &handle), "make a Vulkan object");
    on_exit([=, this] { destroy(device_, handle, nullptr); });
    return handle;
  }
  void on_exit(std::function<void()> action) { cleanup_.actions.push_back(std::move(action)); }

  Buffer create_buffer(VkBufferUsageFlags usage, VkDeviceSize bytes);
  Buffer create_buffer(VkBufferUsageFlags usage, std::span<const std::byte> contents);
  Image create_image(const ImageDesc& desc);

  // Records commands, submits them and waits.
  void run(const std::function<void(VkCommandBuffer)>& record);

 private:
  // Undoes everything in reverse order, even when the constructor throws halfway.
  struct Cleanup {
    ~Cleanup();
    std::vector<std::function<void()>> actions;
  };

  void choose_device(VkInstance instance);
  VkDeviceMemory allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags wanted,
                          VkMemoryAllocateFlags flags = 0);

  VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
  uint32_t queue_family_ = 0;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandPool command_pool_ = VK_NULL_HANDLE;
  Cleanup cleanup_;
};

// Waits for all earlier work, and moves some levels of an image to another layout.
void transition(VkCommandBuffer commands, const Image& image, VkImageLayout from, VkImageLayout to,
                uint32_t first_level = 0, uint32_t levels = VK_REMAINING_MIP_LEVELS);

// Makes all earlier writes visible to later commands, and to the host.
void finish_writes(VkCommandBuffer commands);
