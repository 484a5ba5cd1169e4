// Graphics state as the API sets it, whether by a pipeline or by dynamic-state commands.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "rasterizer/draw.hpp"

namespace scoria::icd {

struct VertexLayout {
  std::array<raster::VertexAttribute, kMaxLocations> attributes;
  std::array<raster::VertexBinding, kMaxVertexBindings> bindings;  // Without their buffers.
  uint32_t attribute_count = 0;
  uint32_t binding_count = 0;

  void add_attribute(uint32_t location, const raster::VertexAttribute& attribute);
};

struct GraphicsSettings {
  raster::GraphicsState state;  // Without its viewports and scissors.
  uint32_t viewport_count = 1;
  std::array<VkViewport, kMaxViewports> viewports = {};
  std::array<VkRect2D, kMaxViewports> scissors = {};
  VertexLayout vertex_layout;
};

uint32_t write_enable_mask(std::span<const VkBool32> enables);

raster::SampleLocations sample_locations(const VkSampleLocationsInfoEXT& info);

// `chain` may say what the constant counts.
void set_depth_bias(raster::DepthBias& bias, float constant, float clamp, float slope,
                    const void* chain);

}  // namespace scoria::icd
