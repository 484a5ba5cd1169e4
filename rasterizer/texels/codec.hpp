// Converts 16 texels at a time between a format and the registers of a shader.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>

#include "common/formats/format.hpp"
#include "common/lanes.hpp"
#include "common/system/tier.hpp"

namespace scoria::raster {

// For uncompressed, single-plane formats. Values are floats, linear if the format is sRGB, or
// integers for an integer format. Missing channels read as (0, 0, 0, 1); writing clamps and rounds.
// Reads may run up to 4 bytes past a texel, within its page.
struct Codec {
  const FormatInfo* info = nullptr;

  // Sixteen texels in a row, such as a cell; they need no alignment.
  void (*load)(const FormatInfo& info, const std::byte* texels, Register rgba[4]) = nullptr;
  void (*store)(const FormatInfo& info, std::byte* texels, const Register rgba[4],
                LaneMask mask) = nullptr;

  // Texels at byte offsets below 2^31 from `base`. Lanes outside the mask touch no memory, and read
  // as a texel of zero bits. Where lanes write one texel, the highest wins.
  void (*gather)(const FormatInfo& info, const std::byte* base, const Register& offsets,
                 Register rgba[4], LaneMask mask) = nullptr;
  void (*scatter)(const FormatInfo& info, std::byte* base, const Register& offsets,
                  const Register rgba[4], LaneMask mask) = nullptr;
};

// Common formats get routines of their own, and the rest one that the format table drives.
Codec find_codec(VkFormat format, Tier tier);

}  // namespace scoria::raster
