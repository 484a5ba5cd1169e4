#include "icd/wsi/composition.hpp"

#include <algorithm>
#include <span>

#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {
namespace {

VkExtent2D scaled_size(const Surface& window, const Surface& frame,
                       VkPresentScalingFlagsKHR behavior) {
  const auto scale = [](uint32_t length, uint32_t to, uint32_t from) {
    return std::max((length * to + from / 2) / from, 1U);
  };
  switch (behavior) {
    case VK_PRESENT_SCALING_STRETCH_BIT_KHR: return {window.width, window.height};
    case VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR:
      return window.width * frame.height <= window.height * frame.width
                 ? VkExtent2D{window.width, scale(frame.height, window.width, frame.width)}
                 : VkExtent2D{scale(frame.width, window.height, frame.height), window.height};
    default: return {frame.width, frame.height};
  }
}

// The ends of a blit along one axis.
struct Placement {
  int32_t window[2];
  int32_t frame[2];
};

Placement place(int32_t window, int32_t frame, int32_t scaled, VkPresentGravityFlagsKHR gravity) {
  const int32_t room = window - scaled;
  const int32_t start = gravity == VK_PRESENT_GRAVITY_MAX_BIT_KHR        ? room
                        : gravity == VK_PRESENT_GRAVITY_CENTERED_BIT_KHR ? room / 2
                                                                         : 0;
  // Only a frame that is not scaled can overflow the window.
  if (room < 0) return {{0, window}, {-start, window - start}};
  return {{start, start + scaled}, {0, frame}};
}

}  // namespace

VkFormat without_srgb(VkFormat format) {
  switch (format) {
    case VK_FORMAT_B8G8R8A8_SRGB: return VK_FORMAT_B8G8R8A8_UNORM;
    case VK_FORMAT_R8G8B8A8_SRGB: return VK_FORMAT_R8G8B8A8_UNORM;
    default: return format;
  }
}

void compose(raster::Engine engine, const Surface& window, Surface frame, const Scaling& scaling) {
  frame.format = without_srgb(frame.format);
  const VkExtent2D size = scaled_size(window, frame, scaling.behavior);
  const Placement x = place(window.width, frame.width, size.width, scaling.gravity_x);
  const Placement y = place(window.height, frame.height, size.height, scaling.gravity_y);
  const bool is_scaled = size.width != frame.width || size.height != frame.height;
  raster::blit_surface(engine,
                       {window, {{x.window[0], y.window[0], 0}, {x.window[1], y.window[1], 1}}},
                       {frame, {{x.frame[0], y.frame[0], 0}, {x.frame[1], y.frame[1], 1}}},
                       is_scaled ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
}

void set_bits(const Surface& picture, uint32_t bits) {
  const size_t count = size_t{picture.row_pitch} * picture.height / sizeof(uint32_t);
  for (uint32_t& pixel : std::span(reinterpret_cast<uint32_t*>(picture.data), count)) pixel |= bits;
}

}  // namespace scoria::icd
