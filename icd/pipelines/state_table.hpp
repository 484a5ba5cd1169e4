// One table says, for each piece of graphics state, which kind of library holds it and which
// VkDynamicState stands for it. Linking and drawing both copy state by it.
#pragma once

#include "icd/pipelines/graphics_settings.hpp"

namespace scoria::icd {

using LibraryParts = VkGraphicsPipelineLibraryFlagsEXT;
inline constexpr LibraryParts kVertexInputPart =
    VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
inline constexpr LibraryParts kGeometryPart =
    VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
inline constexpr LibraryParts kFragmentPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
inline constexpr LibraryParts kOutputPart =
    VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
inline constexpr LibraryParts kAllParts =
    kVertexInputPart | kGeometryPart | kFragmentPart | kOutputPart;

// A set of the table's rows.
class DynamicStates {
 public:
  DynamicStates() = default;
  // Leaves out the states of other parts.
  DynamicStates(const VkPipelineDynamicStateCreateInfo* info, LibraryParts parts);
  static DynamicStates all();

  bool has(VkDynamicState state) const;
  bool has_viewports() const {
    return has(VK_DYNAMIC_STATE_VIEWPORT) || has(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
  }
  bool has_scissors() const {
    return has(VK_DYNAMIC_STATE_SCISSOR) || has(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT);
  }
  void add(DynamicStates others) { rows_ |= others.rows_; }

  // Replaces the dynamic parts of `state`.
  void apply(const raster::GraphicsState& dynamic, raster::GraphicsState& state) const;

 private:
  uint64_t rows_ = 0;
};

// All that a pipeline or a library holds besides its stages. Shader objects come with the default,
// in which every state is dynamic.
struct FixedState {
  LibraryParts parts = 0;
  DynamicStates dynamic = DynamicStates::all();
  GraphicsSettings settings;

  void link(const FixedState& library);
};

// Reads no structure that the specification says is ignored: its pointer may be invalid.
FixedState read_fixed_state(const VkGraphicsPipelineCreateInfo& info, VkPipelineCreateFlags2 flags,
                            LibraryParts parts, std::span<const FixedState* const> libraries);

}  // namespace scoria::icd
