#include "icd/wsi/swapchain.hpp"

#include "common/limits.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/queue.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/frame_file.hpp"
#include "icd/wsi/surface.hpp"

namespace scoria::icd {

Swapchain::Swapchain(const HostAllocator& allocator, Device& device,
                     const VkSwapchainCreateInfoKHR& info)
    : Object(allocator),
      device_(device),
      extent_(info.imageExtent),
      slots_(info.minImageCount, this->allocator()),
      saves_frames_(!device.settings().frames_folder.empty()) {
  if (extent_.width == 0 || extent_.height == 0) throw Error{VK_ERROR_INITIALIZATION_FAILED};
  const VkImageCreateInfo image_info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = info.imageFormat,
                                        .extent = {extent_.width, extent_.height, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1,
                                        .samples = VK_SAMPLE_COUNT_1_BIT,
                                        .tiling = VK_IMAGE_TILING_LINEAR};
  image_bytes_ = ImageLayout(image_info).total_bytes();
  allocate_images(WindowSurface::from(info.surface)->window);
  for (uint32_t index = 0; index < slots_.size(); ++index) {
    slots_[index].image.reset(Image::create(allocator, image_info));
    slots_[index].image->bind(memory(index));
  }
}

void Swapchain::allocate_images(const std::optional<XWindow>& window) {
  const size_t bytes = image_bytes_ * slots_.size();
  if (window) canvas_.emplace(*window, kMemoryPaddingBytes + bytes + kMemoryPaddingBytes);
  if (canvas_ && canvas_->shared_memory() != nullptr) {
    first_image_ = canvas_->shared_memory() + kMemoryPaddingBytes;
  } else {
    unshared_memory_.reset(DeviceMemory::create(allocator(), device_.physical(), bytes));
    first_image_ = unshared_memory_->data();
  }
}

Swapchain::~Swapchain() {
  if (device_.wait([&] {
        return std::ranges::count(slots_, Holder::kQueue, &Slot::holder) == 0;
      }) != VK_SUCCESS) {
    device_.wait_idle();
  }
}

VkResult Swapchain::list_images(uint32_t* count, VkImage* images) const {
  return enumerate(slots_, count, images,
                   [](VkImage& out, const Slot& slot) { out = slot.image->handle(); });
}

VkResult Swapchain::acquire(const VkAcquireNextImageInfoKHR& info, uint32_t& index) {
  if (status_ < VK_SUCCESS) return status_;
  // Taking the images in turn gives a program the same sequence on every run.
  const auto next_is_free = [&] {
    for (size_t i = 0; i < slots_.size() && slots_[next_slot_].holder == Holder::kApplication;
         ++i) {
      next_slot_ = (next_slot_ + 1) % slots_.size();
    }
    return slots_[next_slot_].holder == Holder::kNobody;
  };
  if (const VkResult result = device_.wait(next_is_free, info.timeout); result != VK_SUCCESS) {
    return result == VK_TIMEOUT && info.timeout == 0 ? VK_NOT_READY : result;
  }
  // The answer also proves that the server has finished reading the image.
  status_ = check_window();
  if (status_ < VK_SUCCESS) return status_;

  device_.signals().change([&] {
    index = next_slot_;
    slots_[index].holder = Holder::kApplication;
    next_slot_ = (index + 1) % slots_.size();
    if (Semaphore* semaphore = Semaphore::from(info.semaphore))
      semaphore->value = ++semaphore->submitted_signals;
    if (Fence* fence = Fence::from(info.fence)) fence->signaled = true;
  });
  return status_;
}

VkResult Swapchain::check_window() const {
  if (!canvas_) return VK_SUCCESS;
  try {
    const VkExtent2D now = canvas_->window().extent();
    return now.width == extent_.width && now.height == extent_.height ? VK_SUCCESS
                                                                      : VK_SUBOPTIMAL_KHR;
  } catch (const Error& error) {
    return error.result;
  }
}

void Swapchain::hand_over(uint32_t index) {
  device_.signals().change([&] { slots_[index].holder = Holder::kQueue; });
}

void Swapchain::show(uint32_t index) {
  const Surface frame = slots_[index].image->surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  if (canvas_) canvas_->show(frame);
  const std::string problem =
      saves_frames_ ? save_frame(device_.settings().frames_folder, frame) : "";
  if (!problem.empty() && saves_frames_.exchange(false))
    device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, "SCORIA_FRAMES: " + problem);
  device_.signals().change([&] { slots_[index].holder = Holder::kNobody; });
}

VkResult api::CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                                 const VkAllocationCallbacks* callbacks,
                                 VkSwapchainKHR* swapchain) {
  return Swapchain::create_handle(swapchain, object_allocator(device, callbacks),
                                  *Device::from(device), *info);
}

void api::DestroySwapchainKHR(VkDevice, VkSwapchainKHR swapchain,
                              const VkAllocationCallbacks* callbacks) {
  Swapchain::destroy(swapchain, callbacks);
}

VkResult api::GetSwapchainImagesKHR(VkDevice, VkSwapchainKHR swapchain, uint32_t* count,
                                    VkImage* images) {
  return Swapchain::from(swapchain)->list_images(count, images);
}

VkResult api::AcquireNextImage2KHR(VkDevice, const VkAcquireNextImageInfoKHR* info,
                                   uint32_t* index) {
  return Swapchain::from(info->swapchain)->acquire(*info, *index);
}

VkResult api::AcquireNextImageKHR(VkDevice, VkSwapchainKHR swapchain, uint64_t timeout,
                                  VkSemaphore semaphore, VkFence fence, uint32_t* index) {
  return Swapchain::from(swapchain)->acquire(
      {.timeout = timeout, .semaphore = semaphore, .fence = fence}, *index);
}

// The regions of VK_KHR_incremental_present are a hint; the whole image is always shown.
VkResult api::QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* info) {
  std::list<Batch> batches(1);
  for (VkSemaphore each : std::span(info->pWaitSemaphores, info->waitSemaphoreCount))
    batches.front().waits.push_back({Semaphore::from(each), 0});

  VkResult overall = VK_SUCCESS;
  for (uint32_t i = 0; i < info->swapchainCount; ++i) {
    Swapchain* swapchain = Swapchain::from(info->pSwapchains[i]);
    const VkResult result = swapchain->status();
    if (info->pResults != nullptr) info->pResults[i] = result;
    if (overall == VK_SUCCESS || result < VK_SUCCESS) overall = result;
    batches.front().presentations.emplace_back(
        [swapchain, index = info->pImageIndices[i]] { swapchain->show(index); });
  }

  // From here on nothing may fail, or the swapchains would wait for their images for ever.
  Queue::from(queue)->start();
  for (uint32_t i = 0; i < info->swapchainCount; ++i)
    Swapchain::from(info->pSwapchains[i])->hand_over(info->pImageIndices[i]);
  const VkResult submitted = Queue::from(queue)->submit(std::move(batches), nullptr);
  return submitted != VK_SUCCESS ? submitted : overall;
}

}  // namespace scoria::icd
