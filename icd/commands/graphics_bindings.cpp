#include "icd/commands/graphics_bindings.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/error.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {

namespace {

// The stages' bits are in the order of GraphicsStage, with that of compute shaders among them.
uint32_t index_of(VkShaderStageFlagBits kind) {
  if ((kind & kGraphicsStages) == 0) return raster::kGraphicsStageCount;
  return std::countr_zero(static_cast<uint32_t>(kind)) - ((kind & kMeshStages) != 0 ? 1 : 0);
}

}  // namespace

void GraphicsBindings::use_fixed_state(const FixedState& fixed) {
  if (fixed_ != &fixed) stages_ = {};
  fixed_ = &fixed;
  state_ = nullptr;
  vertex_input_ = nullptr;
  resources_ = nullptr;
}

void GraphicsBindings::bind_pipeline(const Pipeline& pipeline) {
  if (fixed_ == &pipeline.fixed_state()) return;
  use_fixed_state(pipeline.fixed_state());
  for (const Stage& stage : pipeline.stages().all()) {
    if (index_of(stage.kind) < stages_.size()) stages_[index_of(stage.kind)] = &stage;
  }
}

void GraphicsBindings::bind_stage(VkShaderStageFlagBits kind, const Stage* stage) {
  static const FixedState all_dynamic;
  use_fixed_state(all_dynamic);
  if (index_of(kind) < stages_.size()) stages_[index_of(kind)] = stage;
}

void GraphicsBindings::bind_indices(std::span<const std::byte> buffer, VkIndexType type) {
  const uint32_t index_bytes = type == VK_INDEX_TYPE_UINT32   ? 4
                               : type == VK_INDEX_TYPE_UINT16 ? 2
                                                              : 1;
  indices = {buffer.data(), buffer.size() / index_bytes, index_bytes};
  if (dynamic_.state.assembly.restart_index != ~0U)
    change_settings().state.assembly.restart_index = ~0U;
}

raster::Draw GraphicsBindings::snapshot(Arena& arena, const std::byte* push_constants) {
  if (state_ == nullptr) state_ = snapshot_state(arena);
  if (vertex_input_ == nullptr) vertex_input_ = snapshot_vertex_input(arena);
  resources_ = snapshot_resources(arena, push_constants);
  return {.state = state_, .vertex_input = vertex_input_, .resources = resources_};
}

const raster::GraphicsState* GraphicsBindings::snapshot_state(Arena& arena) const {
  const bool has_meshes = stages_[raster::kMeshStage] != nullptr;
  const bool has_stages = has_meshes || (stages_[raster::kVertexStage] != nullptr &&
                                         (stages_[raster::kControlStage] == nullptr) ==
                                             (stages_[raster::kEvaluationStage] == nullptr));
  if (!has_stages) throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
  const GraphicsSettings& fixed = fixed_->settings;
  const DynamicStates& states = fixed_->dynamic;
  raster::GraphicsState* state = arena.copy(fixed.state);
  states.apply(dynamic_.state, *state);
  for (uint32_t i = 0; i < stages_.size(); ++i)
    state->stages[i] = stages_[i] != nullptr ? stages_[i]->program : nullptr;
  const std::span stages = state->stages;
  std::ranges::fill(
      has_meshes ? stages.first(raster::kFragmentStage) : stages.subspan(raster::kTaskStage),
      nullptr);
  if (!state->raster.depth_clip_is_given) state->raster.depth_clip = !state->raster.depth_clamp;
  // Only commands set these.
  state->assembly.restart_index = dynamic_.state.assembly.restart_index;
  state->blend.locations = dynamic_.state.blend.locations;

  const uint32_t count =
      (states.has(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT) ? dynamic_ : fixed).viewport_count;
  state->viewports =
      arena.copy((states.has_viewports() ? dynamic_ : fixed).viewports.data(), count);
  state->scissors = arena.copy((states.has_scissors() ? dynamic_ : fixed).scissors.data(), count);
  return state;
}

const raster::VertexInput* GraphicsBindings::snapshot_vertex_input(Arena& arena) const {
  const DynamicStates& states = fixed_->dynamic;
  const bool dynamic_layout = states.has(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  const bool dynamic_strides = states.has(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
  const VertexLayout& layout = (dynamic_layout ? dynamic_ : fixed_->settings).vertex_layout;

  const std::span<raster::VertexBinding> bindings =
      arena.copy(layout.bindings.data(), layout.binding_count);
  for (uint32_t i = 0; i < bindings.size(); ++i) {
    bindings[i].data = vertex_buffers_[i].data();
    bindings[i].size_bytes = vertex_buffers_[i].size();
    if (dynamic_strides) bindings[i].stride_bytes = dynamic_.vertex_layout.bindings[i].stride_bytes;
  }
  std::span attributes(layout.attributes.data(), layout.attribute_count);
  if (dynamic_layout) attributes = arena.copy(attributes.data(), attributes.size());
  return arena.copy(raster::VertexInput{attributes, bindings});
}

const StageResources* GraphicsBindings::snapshot_resources(Arena& arena,
                                                           const std::byte* push_constants) {
  const bool same_tables = resources_ != nullptr && sets_version_ == sets.version();
  if (same_tables && resources_->push_constants == push_constants) return resources_;

  const std::span<StageResources> resources = arena.allocate<StageResources>(
      state_->has_meshes() ? raster::kGraphicsStageCount : raster::kTaskStage);
  for (uint32_t i = 0; i < resources.size(); ++i) {
    const Stage* stage = stages_[i];

    resources[i] = stage != nullptr ? stage->resources(push_constants) : StageResources();
    if (stage != nullptr)
      resources[i].bindings =
          same_tables ? resources_[i].bindings : sets.table(arena, *stage->program);
  }
  sets_version_ = sets.version();
  return resources.data();
}

void api::CmdBindIndexBuffer2(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                              VkDeviceSize size, VkIndexType type) {
  CommandBuffer::from(commands)->graphics().bind_indices(buffer_range(buffer, offset, size), type);
}

void api::CmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                             VkIndexType type) {
  CmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

void api::CmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                const VkBuffer* buffers, const VkDeviceSize* offsets,
                                const VkDeviceSize* sizes, const VkDeviceSize* strides) {
  GraphicsBindings& graphics = CommandBuffer::from(commands)->graphics();
  for (uint32_t i = 0; i < count; ++i) {
    graphics.bind_vertex_buffer(
        first + i,
        buffer_range(buffers[i], offsets[i], sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE));
    if (strides != nullptr)
      graphics.change_vertex_layout().bindings[first + i].stride_bytes =
          static_cast<uint32_t>(strides[i]);
  }
}

void api::CmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count,
                               const VkBuffer* buffers, const VkDeviceSize* offsets) {
  CmdBindVertexBuffers2(commands, first, count, buffers, offsets, nullptr, nullptr);
}

}  // namespace scoria::icd
