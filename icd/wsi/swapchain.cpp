#include "icd/wsi/swapchain.hpp"

#include "icd/generated/entry_points.hpp"
#include "icd/queues/queue.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/frame_file.hpp"
#include "icd/wsi/surface.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {

Swapchain::Swapchain(const HostAllocator& allocator, Device& device,
                     const VkSwapchainCreateInfoKHR& info)
    : Object(allocator),
      device_(device),
      extent_(info.imageExtent),
      window_(WindowSurface::from(info.surface)->window),
      slots_(info.minImageCount, this->allocator()),
      saves_frames_(!device.settings().frames_folder.empty()) {
  if (extent_.width == 0 || extent_.height == 0) throw Error{VK_ERROR_INITIALIZATION_FAILED};
  const VkImageCreateInfo image_info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = info.imageFormat,
                                        .extent = {extent_.width, extent_.height, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1,
                                        .samples = VK_SAMPLE_COUNT_1_BIT};
  for (Slot& slot : slots_) {
    slot.image.reset(Image::create(allocator, image_info));
    slot.memory.reset(
        DeviceMemory::create(allocator, device.physical(), slot.image->layout().total_bytes()));
    slot.image->bind({.memory = slot.memory->handle()});
  }
  if (window_) canvas_.emplace(*window_, extent_);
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
  const VkResult status = status_;
  if (status < VK_SUCCESS) return status;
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

  device_.signals().change([&] {
    index = next_slot_;
    slots_[index].holder = Holder::kApplication;
    next_slot_ = (index + 1) % slots_.size();
    if (Semaphore* semaphore = Semaphore::from(info.semaphore))
      semaphore->value = ++semaphore->submitted_signals;
    if (Fence* fence = Fence::from(info.fence)) fence->signaled = true;
  });
  return status;
}

VkResult Swapchain::check_window() {
  if (!window_ || status_ < VK_SUCCESS) return status_;
  try {
    const VkExtent2D now = window_->extent();
    return status_ = now.width == extent_.width && now.height == extent_.height ? VK_SUCCESS
                                                                                : VK_SUBOPTIMAL_KHR;
  } catch (const Error& error) {
    return status_ = error.result;
  }
}

void Swapchain::hand_over(uint32_t index) {
  device_.signals().change([&] { slots_[index].holder = Holder::kQueue; });
}

void Swapchain::show(uint32_t index) {
  if (const std::lock_guard lock(show_mutex_); canvas_ || saves_frames_) {
    const Surface image = slots_[index].image->surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
    Surface frame = image;
    frame.tiled = false;
    frame.row_pitch = frame.width * frame.element_bytes;
    std::vector<std::byte> headless(canvas_ ? 0 : size_t{frame.row_pitch} * frame.height);
    frame.data = canvas_ ? canvas_->pixels() : headless.data();
    raster::copy_surface(device_.engine(), {frame}, {image}, {frame.width, frame.height, 1});

    if (canvas_ && !canvas_->show()) status_ = VK_ERROR_SURFACE_LOST_KHR;
    if (const std::string problem =
            saves_frames_ ? save_frame(device_.settings().frames_folder, frame) : "";
        !problem.empty()) {
      saves_frames_ = false;
      device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, "SCORIA_FRAMES: " + problem);
    }
  }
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
    const VkResult result = swapchain->check_window();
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
