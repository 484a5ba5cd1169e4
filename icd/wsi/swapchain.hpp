// Swapchains. Their images are linear, and lie where the window system can read them if it shares
// memory, so presenting copies nothing.
#pragma once

#include <atomic>
#include <memory>

#include "icd/device.hpp"
#include "icd/resources/image.hpp"
#include "icd/resources/memory.hpp"
#include "icd/wsi/native_window.hpp"

namespace scoria::icd {

class Swapchain : public Object<Swapchain, VkSwapchainKHR> {
 public:
  Swapchain(const HostAllocator& allocator, Device& device, const VkSwapchainCreateInfoKHR& info);
  ~Swapchain();

  VkResult list_images(uint32_t* count, VkImage* images) const;
  const ImageLayout& layout() const { return slots_[0].image->layout(); }
  // Gives an image the memory of one of its own.
  void bind(Image& image, uint32_t index) const;
  std::byte* memory(uint32_t index) const;

  VkResult acquire(const VkAcquireNextImageInfoKHR& info, uint32_t& index);
  void release(std::span<const uint32_t> indices);

  void set_present_mode(VkPresentModeKHR mode) { present_mode_ = mode; }
  // The application hands an image over, a queue shows it, and the application's thread finishes.
  void hand_over(uint32_t index);
  void show(uint32_t index, uint64_t present_id);
  VkResult finish_present(uint32_t index);
  VkResult wait_for_present(uint64_t present_id, uint64_t timeout_ns);

 private:
  enum class Holder { kNobody, kApplication, kQueue };
  struct Slot {
    DeviceMemory::Owner memory;  // Unless the canvas has some.
    std::shared_ptr<Tenancy> tenancy = std::make_shared<Tenancy>();
    Image::Owner image;
    Holder holder = Holder::kNobody;  // Guarded by Device::signals().
  };

  VkResult wait_for_idle_images(const Deadline& deadline, std::vector<uint32_t>& indices);
  // Remembers that the surface is lost.
  template <class Action>
  VkResult use_canvas(Action action);

  Device& device_;
  std::unique_ptr<Canvas> canvas_;
  HostVector<Slot> slots_;
  uint32_t next_slot_ = 0;
  uint64_t shown_id_ = 0;  // Guarded by Device::signals().
  VkPresentModeKHR present_mode_;
  VkResult status_ = VK_SUCCESS;    // What the window was like when it was last looked at.
  std::atomic<bool> saves_frames_;  // Several queues may present.
};

}  // namespace scoria::icd
