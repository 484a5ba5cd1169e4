// What surfaces and swapchains need from a window system. Any of it may throw Error, with
// VK_ERROR_SURFACE_LOST_KHR if the window or its server is gone.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/abi/surface.hpp"
#include "icd/deadline.hpp"
#include "icd/wsi/composition.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::icd {

struct CanvasInfo {
  Surface picture;  // What each image is like, without its data.
  uint32_t image_count;
  bool opaque;
  Scaling scaling;
  raster::Engine engine;
};

// The window system's side of one swapchain.
class Canvas {
 public:
  virtual ~Canvas() = default;

  // Where an image must lie for the window system to read it, or null if anywhere will do.
  virtual std::byte* memory(uint32_t index) const = 0;

  // Picks the first of the candidates that the window system has finished with. Gives VK_SUCCESS,
  // VK_SUBOPTIMAL_KHR, or VK_TIMEOUT if there was none in time.
  virtual VkResult reclaim(std::span<const uint32_t> candidates, const Deadline& deadline,
                           uint32_t& index) = 0;

  // Presenting takes two steps, once the frame is done. The queue's thread takes the first.
  virtual void show(uint32_t /*index*/, const Surface& /*frame*/) {}
  // If there is a second, vkQueuePresentKHR waits for the queue and takes it before returning.
  virtual bool needs_commit() const { return false; }
  virtual void commit(uint32_t /*index*/, VkPresentModeKHR) {}
};

class NativeWindow {
 public:
  virtual ~NativeWindow() = default;

  virtual bool is_presentable() = 0;
  // None if the window takes the size of its swapchain.
  virtual std::optional<VkExtent2D> extent() { return std::nullopt; }
  // A window system reads rows of pixels. Without one, drawing can keep to its own layout.
  virtual VkImageTiling tiling() { return VK_IMAGE_TILING_LINEAR; }
  // The best first.
  virtual std::vector<VkFormat> formats() = 0;
  virtual VkCompositeAlphaFlagsKHR alpha_modes() = 0;
  virtual std::unique_ptr<Canvas> make_canvas(const CanvasInfo& info) = 0;
};

}  // namespace scoria::icd
