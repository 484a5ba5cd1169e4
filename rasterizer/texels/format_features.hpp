// What the rasterizer can do with each format.
#pragma once

#include <vulkan/vulkan_core.h>

namespace scoria::raster {

struct FormatFeatures {
  VkFormatFeatureFlags2 linear = 0;
  VkFormatFeatureFlags2 optimal = 0;
  VkFormatFeatureFlags2 buffer = 0;
};

FormatFeatures format_features(VkFormat format);

}  // namespace scoria::raster
