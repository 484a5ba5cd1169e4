// Shows a swapchain's images in an X window.
#pragma once

#include <memory>
#include <vector>

#include "icd/wsi/native_window.hpp"
#include "icd/wsi/x11/x_segment.hpp"
#include "icd/wsi/x11/x_window.hpp"

namespace scoria::icd {

class XCanvas : public Canvas {
 public:
  XCanvas(XWindow window, XVisual visual, const CanvasInfo& info);
  ~XCanvas() override;

  std::byte* memory(uint32_t index) const override;
  VkResult reclaim(std::span<const uint32_t> candidates, const Deadline&, uint32_t& index) override;
  // This does not wait: the server may read shared pixels until it has answered a later request.
  void show(uint32_t index, const Surface& frame) override;

 private:
  // Where a frame is composed, since presenting must leave the image itself as it is.
  struct Stage {
    Stage(xcb_connection_t* connection, VkFormat format, VkExtent2D extent);

    std::unique_ptr<XSegment> segment;
    std::vector<std::byte> unshared;
    Surface picture;
  };

  struct Slot {
    std::unique_ptr<XSegment> segment;  // Holds the image.
    std::optional<Stage> stage;
  };

  void prepare_stage(Slot& slot, VkExtent2D extent) const;
  void put(const Surface& picture, const XSegment* segment) const;
  void send_pixels(const Surface& picture) const;

  XWindow window_;
  XVisual visual_;
  CanvasInfo info_;
  uint32_t opaque_bits_;
  bool converts_;
  std::vector<Slot> slots_;
  uint32_t context_ = 0;
};

}  // namespace scoria::icd
