// Swapchains. Their images are linear, and lie where the X server can read them if it shares
// memory, so presenting copies nothing.
#pragma once

#include <atomic>
#include <optional>

#include "icd/device.hpp"
#include "icd/resources/image.hpp"
#include "icd/resources/memory.hpp"
#include "icd/wsi/x_window.hpp"

namespace scoria::icd {

class Swapchain : public Object<Swapchain, VkSwapchainKHR> {
 public:
  Swapchain(const HostAllocator& allocator, Device& device, const VkSwapchainCreateInfoKHR& info);
  ~Swapchain();

  VkResult list_images(uint32_t* count, VkImage* images) const;
  std::byte* memory(uint32_t index) const { return first_image_ + index * image_bytes_; }

  VkResult acquire(const VkAcquireNextImageInfoKHR& info, uint32_t& index);
  // What the window was like when an image was last acquired.
  VkResult status() const { return status_; }
  // The application hands an image over, and later a queue shows it.
  void hand_over(uint32_t index);
  void show(uint32_t index);

 private:
  enum class Holder { kNobody, kApplication, kQueue };
  struct Slot {
    Image::Owner image;
    Holder holder = Holder::kNobody;  // Guarded by Device::signals().
  };

  void allocate_images(const std::optional<XWindow>& window);
  VkResult check_window() const;

  Device& device_;
  VkExtent2D extent_;
  std::optional<XCanvas> canvas_;  // None for a headless surface.
  DeviceMemory::Owner unshared_memory_;
  std::byte* first_image_ = nullptr;
  size_t image_bytes_ = 0;

  HostVector<Slot> slots_;
  uint32_t next_slot_ = 0;
  std::atomic<VkResult> status_{VK_SUCCESS};
  std::atomic<bool> saves_frames_;  // Several queues may present.
};

}  // namespace scoria::icd
