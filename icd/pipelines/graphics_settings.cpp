#include "icd/pipelines/graphics_settings.hpp"

#include <algorithm>
#include <cmath>

#include "common/formats/format.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {

void VertexLayout::add_attribute(uint32_t location, const raster::VertexAttribute& attribute) {
  // A 64-bit component reaches the shader unconverted, as two slots; four slots fill a location.
  if (const FormatInfo& format = format_info(attribute.format);
      format.channels[0].size_bits == 64) {
    constexpr uint32_t kLocationBytes = 16;
    for (uint32_t done = 0; done < format.block_bytes; done += kLocationBytes) {
      const VkFormat words = format.block_bytes - done < kLocationBytes
                                 ? VK_FORMAT_R32G32_UINT
                                 : VK_FORMAT_R32G32B32A32_UINT;
      add_attribute(location++, {words, attribute.binding, attribute.offset_bytes + done});
    }
  } else if (location < kMaxLocations) {
    attributes[location] = attribute;
    attribute_count = std::max(attribute_count, location + 1);
    binding_count = std::max(binding_count, attribute.binding + 1);
  }
}

uint32_t write_enable_mask(std::span<const VkBool32> enables) {
  uint32_t mask = ~0U;
  for (size_t i = 0; i < std::min<size_t>(enables.size(), kMaxColorAttachments); ++i) {
    if (!enables[i]) mask &= ~(1U << i);
  }
  return mask;
}

raster::SampleLocations sample_locations(const VkSampleLocationsInfoEXT& info) {
  constexpr float kSteps = 1 << kSampleLocationBits;
  const auto snap = [](float place) {
    return static_cast<uint8_t>(
        std::lround(std::fmin(std::fmax(place * kSteps, 0.0F), kSteps - 1)));
  };
  raster::SampleLocations locations = {};
  for (uint32_t s = 0; s < std::min(info.sampleLocationsCount, kMaxSamples); ++s)
    locations[s] = {snap(info.pSampleLocations[s].x), snap(info.pSampleLocations[s].y)};
  return locations;
}

void set_depth_bias(raster::DepthBias& bias, float constant, float clamp, float slope,
                    const void* chain) {
  bias = {.enable = bias.enable, .constant = constant, .clamp = clamp, .slope = slope};
  if (const auto* unit = find_in_chain<VkDepthBiasRepresentationInfoEXT>(chain)) {
    bias.representation = unit->depthBiasRepresentation;
    bias.is_exact = unit->depthBiasExact;
  }
}

}  // namespace scoria::icd
