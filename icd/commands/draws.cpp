// Draws, dispatches, and what switches them: conditional rendering and transform feedback.
#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/draws.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

raster::Draw current_draw(VkCommandBuffer handle) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  return commands.graphics().snapshot(commands.arena(),
                                      commands.push_constants().snapshot(commands.arena()));
}

raster::Draw current_indexed_draw(VkCommandBuffer commands) {
  raster::Draw draw = current_draw(commands);
  draw.indices = CommandBuffer::from(commands)->graphics().indices;
  return draw;
}

raster::Draw with_range(raster::Draw draw, const VkDrawIndirectCommand& range,
                        uint32_t draw_index = 0) {
  draw.first = range.firstVertex;
  draw.count = range.vertexCount;
  draw.first_instance = range.firstInstance;
  draw.instance_count = range.instanceCount;
  draw.draw_index = draw_index;
  return draw;
}

raster::Draw with_range(raster::Draw draw, const VkDrawIndexedIndirectCommand& range,
                        uint32_t draw_index = 0) {
  draw.vertex_offset = range.vertexOffset;
  return with_range(draw,
                    VkDrawIndirectCommand{range.indexCount, range.instanceCount, range.firstIndex,
                                          range.firstInstance},
                    draw_index);
}

raster::Draw with_range(raster::Draw draw, const VkDrawMeshTasksIndirectCommandEXT& grid,
                        uint32_t draw_index = 0) {
  draw.set_mesh_grid({grid.groupCountX, grid.groupCountY, grid.groupCountZ});
  draw.draw_index = draw_index;
  return draw;
}

void record_draw(VkCommandBuffer commands, const raster::Draw& draw) {
  record(commands, [draw](Executor& executor) { executor.draw(draw); });
}

// `count` is null where the number of draws is simply `most_draws`.
template <class Range>
void record_indirect(VkCommandBuffer commands, const raster::Draw& draw,
                     std::span<const std::byte> ranges, uint32_t stride, uint32_t most_draws,
                     const std::byte* count = nullptr) {
  record(commands, [=](Executor& executor) {
    const uint32_t draws =
        count != nullptr ? std::min(read_as<uint32_t>(count), most_draws) : most_draws;
    for (uint32_t i = 0; i < draws && size_t{i} * stride + sizeof(Range) <= ranges.size(); ++i) {
      executor.draw(with_range(draw, read_as<Range>(&ranges[size_t{i} * stride]), i));
    }
  });
}

using Groups = std::array<uint32_t, 3>;

// `count` is read when the command runs.
void record_dispatch(VkCommandBuffer handle, Groups first, const void* count) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const Stage* stage = commands.compute().stage;
  if (stage == nullptr) throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
  const StageProgram* program = stage->program;
  StageResources resources = stage->resources(commands.push_constants().snapshot(commands.arena()));
  resources.bindings = commands.compute().sets.table(commands.arena(), *program);
  commands.record([=](Executor& executor) {
    executor.dispatch(*program, resources, first, read_as<Groups>(count));
  });
}

using FeedbackCounters = std::array<std::byte*, kMaxFeedbackBuffers>;

FeedbackCounters feedback_counters(uint32_t first, uint32_t count, const VkBuffer* buffers,
                                   const VkDeviceSize* offsets) {
  FeedbackCounters counters = {};
  for (uint32_t i = 0; buffers != nullptr && i < count; ++i) {
    counters[first + i] = buffer_range(buffers[i], offsets != nullptr ? offsets[i] : 0).data();
  }
  return counters;
}

}  // namespace

void record_indirect_draws(VkCommandBuffer commands, DrawKind kind, const std::byte* first,
                           uint32_t stride, uint32_t count) {
  if (count == 0) return;
  const auto record_all = [&]<class Range>(const raster::Draw& draw, const Range&) {
    record_indirect<Range>(commands, draw, {first, size_t{stride} * (count - 1) + sizeof(Range)},
                           stride, count);
  };
  switch (kind) {
    case DrawKind::kVertices: return record_all(current_draw(commands), VkDrawIndirectCommand());
    case DrawKind::kIndices:
      return record_all(current_indexed_draw(commands), VkDrawIndexedIndirectCommand());
    case DrawKind::kMeshes:
      return record_all(current_draw(commands), VkDrawMeshTasksIndirectCommandEXT());
  }
}

void api::CmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                  uint32_t first_instance) {
  record_draw(commands, with_range(current_draw(commands),
                                   VkDrawIndirectCommand{count, instances, first, first_instance}));
}

void api::CmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instances,
                         uint32_t first, int32_t vertex_offset, uint32_t first_instance) {
  const VkDrawIndexedIndirectCommand range = {count, instances, first, vertex_offset,
                                              first_instance};
  record_draw(commands, with_range(current_indexed_draw(commands), range));
}

void api::CmdDrawMultiEXT(VkCommandBuffer commands, uint32_t draws, const VkMultiDrawInfoEXT* infos,
                          uint32_t instances, uint32_t first_instance, uint32_t stride) {
  for (uint32_t i = 0; i < draws; ++i) {
    const auto info =
        read_as<VkMultiDrawInfoEXT>(reinterpret_cast<const std::byte*>(infos) + size_t{i} * stride);
    const VkDrawIndirectCommand range = {info.vertexCount, instances, info.firstVertex,
                                         first_instance};
    record_draw(commands, with_range(current_draw(commands), range, i));
  }
}

void api::CmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t draws,
                                 const VkMultiDrawIndexedInfoEXT* infos, uint32_t instances,
                                 uint32_t first_instance, uint32_t stride,
                                 const int32_t* vertex_offset) {
  for (uint32_t i = 0; i < draws; ++i) {
    // With a shared vertex offset, the elements need not have room for their own.
    const auto& info = *reinterpret_cast<const VkMultiDrawIndexedInfoEXT*>(
        reinterpret_cast<const std::byte*>(infos) + size_t{i} * stride);
    const VkDrawIndexedIndirectCommand range = {
        info.indexCount, instances, info.firstIndex,
        vertex_offset != nullptr ? *vertex_offset : info.vertexOffset, first_instance};
    record_draw(commands, with_range(current_indexed_draw(commands), range, i));
  }
}

void api::CmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                          uint32_t draws, uint32_t stride) {
  record_indirect<VkDrawIndirectCommand>(commands, current_draw(commands),
                                         buffer_range(buffer, offset), stride, draws);
}

void api::CmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                 uint32_t draws, uint32_t stride) {
  record_indirect<VkDrawIndexedIndirectCommand>(commands, current_indexed_draw(commands),
                                                buffer_range(buffer, offset), stride, draws);
}

void api::CmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                               VkBuffer count_buffer, VkDeviceSize count_offset,
                               uint32_t most_draws, uint32_t stride) {
  record_indirect<VkDrawIndirectCommand>(commands, current_draw(commands),
                                         buffer_range(buffer, offset), stride, most_draws,
                                         buffer_range(count_buffer, count_offset).data());
}

void api::CmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer,
                                      VkDeviceSize offset, VkBuffer count_buffer,
                                      VkDeviceSize count_offset, uint32_t most_draws,
                                      uint32_t stride) {
  record_indirect<VkDrawIndexedIndirectCommand>(commands, current_indexed_draw(commands),
                                                buffer_range(buffer, offset), stride, most_draws,
                                                buffer_range(count_buffer, count_offset).data());
}

void api::CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instances,
                                      uint32_t first_instance, VkBuffer buffer, VkDeviceSize offset,
                                      uint32_t skipped_bytes, uint32_t stride) {
  const raster::Draw draw = current_draw(commands);
  const std::byte* counter = buffer_range(buffer, offset).data();
  record(commands, [=](Executor& executor) {
    const uint32_t bytes = std::max(read_as<uint32_t>(counter), skipped_bytes) - skipped_bytes;
    executor.draw(
        with_range(draw, VkDrawIndirectCommand{bytes / stride, instances, 0, first_instance}));
  });
}

void api::CmdDrawMeshTasksEXT(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  record_draw(commands,
              with_range(current_draw(commands), VkDrawMeshTasksIndirectCommandEXT{x, y, z}));
}

void api::CmdDrawMeshTasksIndirectEXT(VkCommandBuffer commands, VkBuffer buffer,
                                      VkDeviceSize offset, uint32_t draws, uint32_t stride) {
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(commands, current_draw(commands),
                                                     buffer_range(buffer, offset), stride, draws);
}

void api::CmdDrawMeshTasksIndirectCountEXT(VkCommandBuffer commands, VkBuffer buffer,
                                           VkDeviceSize offset, VkBuffer count_buffer,
                                           VkDeviceSize count_offset, uint32_t most_draws,
                                           uint32_t stride) {
  record_indirect<VkDrawMeshTasksIndirectCommandEXT>(
      commands, current_draw(commands), buffer_range(buffer, offset), stride, most_draws,
      buffer_range(count_buffer, count_offset).data());
}

void api::CmdDispatchBase(VkCommandBuffer commands, uint32_t first_x, uint32_t first_y,
                          uint32_t first_z, uint32_t x, uint32_t y, uint32_t z) {
  record_dispatch(commands, {first_x, first_y, first_z},
                  CommandBuffer::from(commands)->arena().copy(Groups{x, y, z}));
}

void api::CmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  CmdDispatchBase(commands, 0, 0, 0, x, y, z);
}

void api::CmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset) {
  record_dispatch(commands, {}, buffer_range(buffer, offset).data());
}

void api::CmdBeginConditionalRenderingEXT(VkCommandBuffer commands,
                                          const VkConditionalRenderingBeginInfoEXT* info) {
  const std::byte* predicate = buffer_range(info->buffer, info->offset).data();
  const bool inverted = (info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0;
  record(commands, [=](Executor& executor) {
    executor.set_condition((read_as<uint32_t>(predicate) != 0) != inverted);
  });
}

void api::CmdEndConditionalRenderingEXT(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.set_condition(true); });
}

void api::CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first,
                                             uint32_t count, const VkBuffer* buffers,
                                             const VkDeviceSize* offsets,
                                             const VkDeviceSize* sizes) {
  for (uint32_t i = 0; i < count; ++i) {
    const auto range =
        buffer_range(buffers[i], offsets[i], sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE);
    CommandBuffer::from(commands)->graphics().feedback_buffers[first + i] = {range.data(),
                                                                             range.size()};
  }
}

void api::CmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer* buffers, const VkDeviceSize* offsets) {
  const FeedbackCounters counters = feedback_counters(first, count, buffers, offsets);
  record(commands, [counters, bound = CommandBuffer::from(commands)->graphics().feedback_buffers](
                       Executor& executor) {
    raster::FeedbackBuffers resumed = bound;
    for (uint32_t i = 0; i < kMaxFeedbackBuffers; ++i) {
      if (counters[i] != nullptr) resumed[i].position_bytes = read_as<uint32_t>(counters[i]);
    }
    executor.begin_feedback(resumed);
  });
}

void api::CmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                     const VkBuffer* buffers, const VkDeviceSize* offsets) {
  record(commands,
         [counters = feedback_counters(first, count, buffers, offsets)](Executor& executor) {
           const raster::FeedbackBuffers written = executor.end_feedback();
           for (uint32_t i = 0; i < kMaxFeedbackBuffers; ++i) {
             if (counters[i] != nullptr)
               std::memcpy(counters[i], &written[i].position_bytes, sizeof(uint32_t));
           }
         });
}

}  // namespace scoria::icd
