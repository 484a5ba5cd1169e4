#include "icd/wsi/swapchain.hpp"

#include "common/limits.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/queue.hpp"
#include "icd/structures.hpp"
#include "icd/wsi/frame_file.hpp"
#include "icd/wsi/surface.hpp"

namespace scoria::icd {
namespace {

Scaling scaling_of(const VkSwapchainCreateInfoKHR& info) {
  const auto* chosen = find_in_chain<VkSwapchainPresentScalingCreateInfoKHR>(info.pNext);
  if (chosen == nullptr) return {};
  return {chosen->scalingBehavior, chosen->presentGravityX, chosen->presentGravityY};
}

}  // namespace

// The system gives an image its pages when they are first written, so allocation is always
// deferred.
Swapchain::Swapchain(const HostAllocator& allocator, Device& device,
                     const VkSwapchainCreateInfoKHR& info)
    : Object(allocator),
      device_(device),
      slots_(info.minImageCount, this->allocator()),
      present_mode_(info.presentMode),
      saves_frames_(!device.settings().frames_folder.empty()) {
  const auto [width, height] = info.imageExtent;
  if (std::min(width, height) == 0 || std::max(width, height) > kMaxImageSize || slots_.empty()) {
    throw Error{VK_ERROR_INITIALIZATION_FAILED};
  }
  const VkImageCreateInfo image_info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = info.imageFormat,
                                        .extent = {width, height, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1,
                                        .samples = VK_SAMPLE_COUNT_1_BIT,
                                        .tiling = window_of(info.surface).tiling(),
                                        .usage = info.imageUsage};
  const Surface picture = ImageLayout(image_info).surface(0, 0);
  canvas_ = window_of(info.surface)
                .make_canvas({picture, info.minImageCount,
                              info.compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                              scaling_of(info), device.engine()});
  for (uint32_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    if (canvas_->memory(index) == nullptr) {
      slot.memory.reset(
          DeviceMemory::create(allocator, device.physical(),
                               VkMemoryAllocateInfo{.allocationSize = picture.slice_pitch}));
    }
    slot.image.reset(Image::create(allocator, image_info));
    bind(*slot.image, index);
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

void Swapchain::bind(Image& image, uint32_t index) const {
  image.bind(memory(index), slots_[index].tenancy, 0);
}

std::byte* Swapchain::memory(uint32_t index) const {
  return slots_[index].memory ? slots_[index].memory->data() : canvas_->memory(index);
}

template <class Action>
VkResult Swapchain::use_canvas(Action action) try {
  return action();
} catch (const Error& error) {
  if (error.result == VK_ERROR_SURFACE_LOST_KHR) status_ = error.result;
  return error.result;
}

// Waiting for the image whose turn it is gives a program the same sequence on every run.
VkResult Swapchain::wait_for_idle_images(const Deadline& deadline, std::vector<uint32_t>& indices) {
  const auto next_is_idle = [&] {
    for (uint32_t i = 0; i < slots_.size(); ++i) {
      const uint32_t index = (next_slot_ + i) % slots_.size();
      if (slots_[index].holder == Holder::kQueue) break;
      if (slots_[index].holder == Holder::kNobody) indices.push_back(index);
    }
    return !indices.empty();
  };
  return device_.wait(next_is_idle, deadline.remaining_ns());
}

VkResult Swapchain::acquire(const VkAcquireNextImageInfoKHR& info, uint32_t& index) {
  if (status_ < VK_SUCCESS) return status_;
  const Deadline deadline(info.timeout);
  std::vector<uint32_t> idle;
  VkResult result = wait_for_idle_images(deadline, idle);
  if (result == VK_SUCCESS) {
    result = use_canvas([&] { return canvas_->reclaim(idle, deadline, index); });
  }
  if (result == VK_TIMEOUT) return info.timeout == 0 ? VK_NOT_READY : VK_TIMEOUT;
  if (result < VK_SUCCESS) return result;

  device_.signals().change([&] {
    if (Semaphore* semaphore = Semaphore::from(info.semaphore)) semaphore->signal_privately();
    if (Fence* fence = Fence::from(info.fence)) fence->signal_privately();
    slots_[index].holder = Holder::kApplication;
  });
  next_slot_ = (index + 1) % slots_.size();
  return status_ = result;
}

void Swapchain::release(std::span<const uint32_t> indices) {
  device_.signals().change([&] {
    for (const uint32_t index : indices) slots_[index].holder = Holder::kNobody;
  });
}

void Swapchain::hand_over(uint32_t index) {
  device_.signals().change([&] { slots_[index].holder = Holder::kQueue; });
}

void Swapchain::show(uint32_t index, uint64_t present_id) {
  const Surface frame = slots_[index].image->surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  canvas_->show(index, frame);
  const std::string problem =
      saves_frames_ ? save_frame(device_.settings().frames_folder, frame) : "";
  if (!problem.empty() && saves_frames_.exchange(false))
    device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, "SCORIA_FRAMES: " + problem);
  device_.signals().change([&] {
    slots_[index].holder = Holder::kNobody;
    shown_id_ = std::max(shown_id_, present_id);
  });
}

VkResult Swapchain::wait_for_present(uint64_t present_id, uint64_t timeout_ns) {
  return device_.wait([&] { return shown_id_ >= present_id; }, timeout_ns);
}

VkResult Swapchain::finish_present(uint32_t index) {
  if (!canvas_->needs_commit()) return status_;
  const VkResult shown = device_.wait([&] { return slots_[index].holder != Holder::kQueue; });
  if (shown != VK_SUCCESS) return shown;
  return use_canvas([&] {
    if (status_ >= VK_SUCCESS) canvas_->commit(index, present_mode_);
    return status_;
  });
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

VkResult api::ReleaseSwapchainImagesEXT(VkDevice, const VkReleaseSwapchainImagesInfoKHR* info) {
  Swapchain::from(info->swapchain)->release({info->pImageIndices, info->imageIndexCount});
  return VK_SUCCESS;
}

// The regions of VK_KHR_incremental_present are a hint; the whole image is always shown.
VkResult api::QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* info) {
  const auto* fences = find_in_chain<VkSwapchainPresentFenceInfoKHR>(info->pNext);
  const auto* modes = find_in_chain<VkSwapchainPresentModeInfoKHR>(info->pNext);
  const auto* ids = find_in_chain<VkPresentIdKHR>(info->pNext);
  std::list<Batch> batches(1);
  Batch& batch = batches.front();
  for (VkSemaphore each : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) {
    batch.waits.push_back({Semaphore::from(each)});
  }
  for (uint32_t i = 0; i < info->swapchainCount; ++i) {
    Swapchain* swapchain = Swapchain::from(info->pSwapchains[i]);
    const uint64_t id = ids != nullptr && ids->pPresentIds != nullptr ? ids->pPresentIds[i] : 0;
    batch.actions.emplace_back(
        [swapchain, id, index = info->pImageIndices[i]] { swapchain->show(index, id); });
    if (fences != nullptr && fences->pFences[i] != VK_NULL_HANDLE) {
      batch.fences.push_back({Fence::from(fences->pFences[i])});
    }
    if (modes != nullptr) swapchain->set_present_mode(modes->pPresentModes[i]);
  }

  // From here on nothing may fail, or the swapchains would wait for their images for ever.
  Queue::from(queue)->start();
  for (uint32_t i = 0; i < info->swapchainCount; ++i)
    Swapchain::from(info->pSwapchains[i])->hand_over(info->pImageIndices[i]);
  const VkResult submitted = Queue::from(queue)->submit(std::move(batches));

  VkResult overall = VK_SUCCESS;
  for (uint32_t i = 0; i < info->swapchainCount; ++i) {
    const VkResult result =
        submitted != VK_SUCCESS
            ? submitted
            : Swapchain::from(info->pSwapchains[i])->finish_present(info->pImageIndices[i]);
    if (info->pResults != nullptr) info->pResults[i] = result;
    if (overall == VK_SUCCESS || result < VK_SUCCESS) overall = result;
  }
  return overall;
}

VkResult api::WaitForPresentKHR(VkDevice, VkSwapchainKHR swapchain, uint64_t id, uint64_t timeout) {
  return Swapchain::from(swapchain)->wait_for_present(id, timeout);
}

// It is a hint for HDR color spaces, and no surface has one.
void api::SetHdrMetadataEXT(VkDevice, uint32_t, const VkSwapchainKHR*, const VkHdrMetadataEXT*) {}

}  // namespace scoria::icd
