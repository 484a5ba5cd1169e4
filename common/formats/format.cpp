#include "common/formats/format.hpp"

#include "common/formats/format_table.hpp"

namespace scoria {

const FormatInfo& format_info(VkFormat format) { return kFormatTable[format]; }

VkFormat without_srgb(VkFormat format) {
  const FormatInfo& info = format_info(format);
  if (info.numeric != Numeric::kSrgb || info.compressed) return format;
  return static_cast<VkFormat>(format - (VK_FORMAT_R8_SRGB - VK_FORMAT_R8_UNORM));
}

}  // namespace scoria
