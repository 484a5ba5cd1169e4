// Swapchains. Their images are ordinary ones, which the presenting queue copies to the window.
#pragma once

#include <atomic>
#include <mutex>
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
  std::byte* memory(uint32_t index) const { return slots_[index].memory->data(); }

  VkResult acquire(const VkAcquireNextImageInfoKHR& info, uint32_t& index);
  // Looks at the window, and tells what presenting gives.
  VkResult check_window();
  // The application hands an image over, and later a queue shows it.
  void hand_over(uint32_t index);
  void show(uint32_t index);

 private:
  enum class Holder { kNobody, kApplication, kQueue };
  struct Slot {
    Image::Owner image;
    DeviceMemory::Owner memory;
    Holder holder = Holder::kNobody;  // Guarded by Device::signals().
  };

  Device& device_;
  VkExtent2D extent_;
  std::optional<XWindow> window_;
  HostVector<Slot> slots_;
  uint32_t next_slot_ = 0;
  std::atomic<VkResult> status_{VK_SUCCESS};

  std::mutex show_mutex_;  // Several queues may present.
  std::optional<XCanvas> canvas_;
  bool saves_frames_;
};

}  // namespace scoria::icd
