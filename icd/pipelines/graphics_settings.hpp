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

class DynamicStates {
 public:
  explicit DynamicStates(const VkPipelineDynamicStateCreateInfo* info = nullptr);

  template <class... States>
  bool contains_any(States... states) const {
    return (... || (std::ranges::find(states_, states) != states_.end()));
  }

  bool has_viewports() const {
    return contains_any(VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
  }
  bool has_scissors() const {
    return contains_any(VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT);
  }

  // Replaces the dynamic parts of `state`.
  void apply(const raster::GraphicsState& dynamic, raster::GraphicsState& state) const;

 private:
  std::vector<VkDynamicState> states_;
};

uint32_t write_enable_mask(std::span<const VkBool32> enables);

// Reads no structure that the specification says is ignored: its pointer may be invalid.
GraphicsSettings read_graphics_settings(const VkGraphicsPipelineCreateInfo& info,
                                        const DynamicStates& dynamic);

}  // namespace scoria::icd
