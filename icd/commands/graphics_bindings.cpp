#include "icd/commands/graphics_bindings.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/error.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {

void GraphicsBindings::bind_pipeline(const Pipeline& pipeline) {
  if (pipeline_ == &pipeline) return;
  pipeline_ = &pipeline;
  state_ = nullptr;
  vertex_input_ = nullptr;
  resources_ = nullptr;
}

raster::Draw GraphicsBindings::snapshot(Arena& arena, const std::byte* push_constants) {
  if (pipeline_ == nullptr) throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
  if (state_ == nullptr) state_ = snapshot_state(arena);
  if (vertex_input_ == nullptr) vertex_input_ = snapshot_vertex_input(arena);
  resources_ = snapshot_resources(arena, push_constants);
  return {.state = state_, .vertex_input = vertex_input_, .resources = resources_};
}

const raster::GraphicsState* GraphicsBindings::snapshot_state(Arena& arena) const {
  const GraphicsSettings& fixed = pipeline_->settings();
  const DynamicStates& states = pipeline_->dynamic_states();
  raster::GraphicsState* state = arena.copy(fixed.state);
  states.apply(dynamic_.state, *state);

  const uint32_t count =
      (states.contains_any(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT) ? dynamic_ : fixed).viewport_count;
  state->viewports =
      arena.copy((states.has_viewports() ? dynamic_ : fixed).viewports.data(), count);
  state->scissors = arena.copy((states.has_scissors() ? dynamic_ : fixed).scissors.data(), count);
  return state;
}

const raster::VertexInput* GraphicsBindings::snapshot_vertex_input(Arena& arena) const {
  const DynamicStates& states = pipeline_->dynamic_states();
  const bool dynamic_layout = states.contains_any(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  const bool dynamic_strides = states.contains_any(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
  const VertexLayout& layout = (dynamic_layout ? dynamic_ : pipeline_->settings()).vertex_layout;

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

  const std::span<StageResources> resources =
      arena.allocate<StageResources>(raster::kGraphicsStageCount);
  for (uint32_t stage = 0; stage < resources.size(); ++stage) {
    const StageProgram* program = pipeline_->settings().state.stages[stage];
    resources[stage] = pipeline_->resources(stage, push_constants);
    if (program != nullptr)
      resources[stage].bindings =
          same_tables ? resources_[stage].bindings : sets.table(arena, *program);
  }
  sets_version_ = sets.version();
  return resources.data();
}

void api::CmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                             VkIndexType type) {
  const uint32_t index_bytes = type == VK_INDEX_TYPE_UINT32   ? 4
                               : type == VK_INDEX_TYPE_UINT16 ? 2
                                                              : 1;
  const std::span<std::byte> range = buffer_range(buffer, offset);
  CommandBuffer::from(commands)->graphics().indices = {range.data(), range.size() / index_bytes,
                                                       index_bytes};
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
