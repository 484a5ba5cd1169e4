// The format table: what each VkFormat looks like in memory.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace scoria {

enum class Numeric : uint8_t {
  kUnorm,
  kSnorm,
  kUscaled,
  kSscaled,
  kUint,
  kSint,
  kUfloat,
  kSfloat,
  kSrgb,
};

// A bit field of a texel, counted from the lowest bit of its first byte.
struct Channel {
  uint8_t offset_bits = 0;
  uint8_t size_bits = 0;  // Zero when the format lacks the channel.
};

// A part of an image with memory of its own: depth and stencil are separate planes, and so are
// the planes of a multi-planar format. Every other format is its own single plane.
struct FormatPlane {
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint8_t width_shift = 0;
  uint8_t height_shift = 0;
};

struct FormatInfo {
  VkImageAspectFlags aspects = 0;  // Color, or depth and stencil; zero for an unknown format.
  Numeric numeric = Numeric::kUnorm;
  uint8_t block_bytes = 0;
  uint8_t block_width = 1;
  uint8_t block_height = 1;
  uint8_t plane_count = 0;
  bool compressed = false;
  bool needs_ycbcr_conversion = false;
  std::array<Channel, 4> channels{};  // R, G, B, A. Depth or stencil alone is R.
  std::array<FormatPlane, 3> planes{};

  constexpr bool is_integer() const {
    return numeric == Numeric::kUint || numeric == Numeric::kSint;
  }
};

const FormatInfo& format_info(VkFormat format);

// For an uncompressed sRGB format, the one that reads the same bytes as UNORM. Others stay.
VkFormat without_srgb(VkFormat format);

}  // namespace scoria
