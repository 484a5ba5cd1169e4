// The graphics state of a command buffer, and its snapshots for draws.
#pragma once

#include <array>
#include <span>

#include "icd/commands/resource_bindings.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "rasterizer/draw.hpp"

namespace scoria::icd {

// A snapshot is null when what it was made from has changed, and the next draw makes it anew.
class GraphicsBindings {
 public:
  void bind_pipeline(const Pipeline& pipeline);
  // Of a shader object; null unbinds the stage.
  void bind_stage(VkShaderStageFlagBits kind, const Stage* stage);
  void bind_indices(std::span<const std::byte> buffer, VkIndexType type);

  // What dynamic-state commands write to. A draw reads the parts that its pipeline leaves dynamic.
  GraphicsSettings& change_settings() {
    state_ = nullptr;
    return dynamic_;
  }
  VertexLayout& change_vertex_layout() {
    vertex_input_ = nullptr;
    return dynamic_.vertex_layout;
  }
  void bind_vertex_buffer(uint32_t binding, std::span<const std::byte> buffer) {
    vertex_input_ = nullptr;
    vertex_buffers_[binding] = buffer;
  }

  // A draw with its state, vertex input and resources filled in.
  raster::Draw snapshot(Arena& arena, const std::byte* push_constants);

  BoundSets sets;
  raster::IndexBuffer indices;
  raster::FeedbackBuffers feedback_buffers;

 private:
  void use_fixed_state(const FixedState& fixed);
  const raster::GraphicsState* snapshot_state(Arena& arena) const;
  const raster::VertexInput* snapshot_vertex_input(Arena& arena) const;
  const StageResources* snapshot_resources(Arena& arena, const std::byte* push_constants);

  const FixedState* fixed_ = nullptr;
  std::array<const Stage*, raster::kGraphicsStageCount> stages_ = {};
  GraphicsSettings dynamic_;
  std::array<std::span<const std::byte>, kMaxVertexBindings> vertex_buffers_;

  const raster::GraphicsState* state_ = nullptr;
  const raster::VertexInput* vertex_input_ = nullptr;
  const StageResources* resources_ = nullptr;
  uint64_t sets_version_ = 0;
};

}  // namespace scoria::icd
