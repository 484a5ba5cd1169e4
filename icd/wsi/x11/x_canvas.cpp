#include "icd/wsi/x11/x_canvas.hpp"

#include <algorithm>

#include "common/arithmetic.hpp"
#include "common/formats/format.hpp"
#include "common/limits.hpp"
#include "icd/wsi/x11/xcb_library.hpp"

namespace scoria::icd {
namespace {

bool has_size(const Surface& picture, VkExtent2D extent) {
  return picture.width == extent.width && picture.height == extent.height;
}

}  // namespace

XCanvas::Stage::Stage(xcb_connection_t* connection, VkFormat format, VkExtent2D extent)
    : picture{.width = extent.width,
              .height = extent.height,
              .slices = 1,
              .format = format,
              .element_bytes = format_info(format).block_bytes} {
  picture.row_pitch = align_up(extent.width * picture.element_bytes, 4);
  const size_t bytes = size_t{picture.row_pitch} * extent.height;
  segment = XSegment::attach(connection, bytes);
  if (segment == nullptr) unshared.resize(bytes);
  picture.data = segment != nullptr ? segment->data() : unshared.data();
}

XCanvas::XCanvas(XWindow window, XVisual visual, const CanvasInfo& info)
    : window_(window),
      visual_(visual),
      info_(info),
      opaque_bits_(info.opaque ? visual.alpha_bits : 0),
      converts_(opaque_bits_ != 0 || without_srgb(info.picture.format) != visual.format),
      slots_(info.image_count) {
  for (Slot& slot : slots_) {
    if (!converts_) slot.segment = XSegment::attach(window.connection, info.picture.slice_pitch);
  }
  // This fails only if the window is gone, which the next query will tell.
  context_ = xcb().generate_id(window.connection);
  succeeded(window.connection,
            xcb().create_gc_checked(window.connection, context_, window.id, 0, nullptr));
}

XCanvas::~XCanvas() {
  succeeded(window_.connection, xcb().free_gc_checked(window_.connection, context_));
}

std::byte* XCanvas::memory(uint32_t index) const {
  return slots_[index].segment != nullptr ? slots_[index].segment->data() : nullptr;
}

VkResult XCanvas::reclaim(std::span<const uint32_t> candidates, const Deadline&, uint32_t& index) {
  // The answer also proves that the server has finished reading.
  const VkExtent2D extent = window_.extent();
  index = candidates.front();
  if (info_.scaling.behavior != 0) {
    prepare_stage(slots_[index],
                  {std::min(extent.width, kMaxImageSize), std::min(extent.height, kMaxImageSize)});
    return VK_SUCCESS;
  }
  prepare_stage(slots_[index], {info_.picture.width, info_.picture.height});
  return has_size(info_.picture, extent) ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
}

// A new stage is black, and so stays whatever part of it the frames do not cover.
void XCanvas::prepare_stage(Slot& slot, VkExtent2D extent) const {
  if (!converts_ && has_size(info_.picture, extent)) {
    slot.stage.reset();
  } else if (!slot.stage || !has_size(slot.stage->picture, extent)) {
    slot.stage.emplace(window_.connection, visual_.format, extent);
  }
}

void XCanvas::show(uint32_t index, const Surface& frame) {
  const Slot& slot = slots_[index];
  if (!slot.stage) return put(frame, slot.segment.get());
  compose(info_.engine, slot.stage->picture, frame, info_.scaling);
  if (opaque_bits_ != 0) set_bits(slot.stage->picture, opaque_bits_);
  put(slot.stage->picture, slot.stage->segment.get());
}

void XCanvas::put(const Surface& picture, const XSegment* segment) const {
  xcb_connection_t* connection = window_.connection;
  if (segment == nullptr) {
    send_pixels(picture);
  } else {
    ignore_error(connection,
                 xcb().shm_put_image_checked(
                     connection, window_.id, context_, picture.row_pitch / picture.element_bytes,
                     picture.height, 0, 0, picture.width, picture.height, 0, 0, visual_.depth,
                     XCB_IMAGE_FORMAT_Z_PIXMAP, false, segment->id(), 0));
  }
  xcb().flush(connection);
}

// The padding of each row is sent too, and falls outside the window.
void XCanvas::send_pixels(const Surface& picture) const {
  constexpr uint32_t kHeaderWords = 8;
  xcb_connection_t* connection = window_.connection;
  const uint32_t most_words = std::max(xcb().get_maximum_request_length(connection), kHeaderWords);
  const uint32_t band = std::max((most_words - kHeaderWords) / (picture.row_pitch / 4), 1U);
  for (uint32_t y = 0; y < picture.height; y += band) {
    const uint32_t rows = std::min(band, picture.height - y);
    ignore_error(
        connection,
        xcb().put_image_checked(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_,
                                picture.row_pitch / picture.element_bytes, rows, 0,
                                static_cast<int16_t>(y), 0, visual_.depth, rows * picture.row_pitch,
                                reinterpret_cast<const uint8_t*>(picture.element(0, y))));
  }
}

}  // namespace scoria::icd
