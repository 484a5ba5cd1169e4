// The queue records the sequences as ordinary commands, starting from the state that was bound, and
// runs them. So there is nothing to preprocess.
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/draws.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/generated_commands/commands_layout.hpp"
#include "icd/generated_commands/execution_set.hpp"
#include "icd/queues/executor.hpp"
#include "icd/resources/memory.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Bounds the memory that the recorded commands take.
constexpr uint32_t kSequencesAtOnce = 4096;

class SequenceRecorder {
 public:
  SequenceRecorder(CommandBuffer& commands, const VkGeneratedCommandsInfoEXT& info)
      : commands_(commands),
        handle_(commands.handle()),
        info_(info),
        layout_(*CommandsLayout::from(info.indirectCommandsLayout)) {}

  void record(uint32_t sequence) {
    const std::byte* data =
        host_address(info_.indirectAddress) + size_t{sequence} * layout_.stride_bytes;
    for (const Token& token : layout_.tokens) record(token, data + token.offset_bytes, sequence);
  }

 private:
  void record(const Token& token, const std::byte* data, uint32_t sequence) {
    switch (token.type) {
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
        return bind_stages(token.stages, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
        return commands_.push_constants().write(token.constants.offset,
                                                {data, token.constants.size});
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
        return commands_.push_constants().write(token.constants.offset,
                                                std::as_bytes(std::span(&sequence, 1)));
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT: return bind_indices(token, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT: return bind_vertices(token, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT: return draw(DrawKind::kVertices, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT: return draw(DrawKind::kIndices, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
        return draw(DrawKind::kMeshes, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
        return draw_list(DrawKind::kVertices, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
        return draw_list(DrawKind::kIndices, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
        return draw_list(DrawKind::kMeshes, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return api::CmdTraceRaysIndirect2KHR(handle_, reinterpret_cast<VkDeviceAddress>(data));
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT: {
        const auto groups = read_as<VkDispatchIndirectCommand>(data);
        return api::CmdDispatch(handle_, groups.x, groups.y, groups.z);
      }
      default: return;
    }
  }

  // One index for a pipeline, or one for each stage in the order of their bits.
  void bind_stages(VkShaderStageFlags stages, const std::byte* indices) {
    const ExecutionSet& set = *ExecutionSet::from(info_.indirectExecutionSet);
    const auto choose = [&](const auto& list) {
      const auto index = read_as<uint32_t>(std::exchange(indices, indices + sizeof(uint32_t)));
      if (index >= list.size() || list[index] == VK_NULL_HANDLE)
        throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
      return list[index];
    };
    if (!set.pipelines.empty()) {
      return CommandBuffer::for_each_bind_point(
          stages, [&, pipeline = choose(set.pipelines)](VkPipelineBindPoint point) {
            api::CmdBindPipeline(handle_, point, pipeline);
          });
    }
    for_each_bit(stages, [&](uint32_t bit) {
      const auto kind = static_cast<VkShaderStageFlagBits>(1U << bit);
      VkShaderEXT shader = choose(set.shaders);
      api::CmdBindShadersEXT(handle_, 1, &kind, &shader);
    });
  }

  void bind_indices(const Token& token, const std::byte* data) {
    constexpr uint32_t kDxgiR32Uint = 42;
    const auto type =
        read_as<uint32_t>(data + offsetof(VkBindIndexBufferIndirectCommandEXT, indexType));
    const auto address = read_as<VkDeviceAddress>(data);
    const auto size = read_as<uint32_t>(data + offsetof(VkBindIndexBufferIndirectCommandEXT, size));
    commands_.graphics().bind_indices({host_address(address), address != 0 ? size : 0},
                                      !token.has_dxgi_index_type ? static_cast<VkIndexType>(type)
                                      : type == kDxgiR32Uint     ? VK_INDEX_TYPE_UINT32
                                                                 : VK_INDEX_TYPE_UINT16);
  }

  void bind_vertices(const Token& token, const std::byte* data) {
    const auto buffer = read_as<VkBindVertexBufferIndirectCommandEXT>(data);
    commands_.graphics().bind_vertex_buffer(
        token.vertex_binding,
        {host_address(buffer.bufferAddress), buffer.bufferAddress != 0 ? buffer.size : 0});
    commands_.graphics().change_vertex_layout().bindings[token.vertex_binding].stride_bytes =
        buffer.stride;
  }

  void draw(DrawKind kind, const std::byte* data) {
    record_indirect_draws(handle_, kind, data, 0, 1);
  }

  void draw_list(DrawKind kind, const std::byte* data) {
    const auto list = read_as<VkDrawIndirectCountIndirectCommandEXT>(data);
    record_indirect_draws(handle_, kind, host_address(list.bufferAddress), list.stride,
                          std::min(list.commandCount, info_.maxDrawCount));
  }

  CommandBuffer& commands_;
  VkCommandBuffer handle_;
  const VkGeneratedCommandsInfoEXT& info_;
  const CommandsLayout& layout_;
};

void execute(Executor& executor, const Bound& bound, const VkGeneratedCommandsInfoEXT& info) try {
  uint32_t count = info.maxSequenceCount;
  if (info.sequenceCountAddress != 0)
    count = std::min(count, read_as<uint32_t>(host_address(info.sequenceCountAddress)));
  // The application's allocator may not be called from a queue's thread.
  CommandBuffer commands(HostAllocator(), VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  SequenceRecorder recorder(commands, info);
  for (uint32_t sequence = 0; sequence < count;) {
    commands.reset(false);
    commands.bound() = bound;
    for (const uint32_t end = sequence + std::min(count - sequence, kSequencesAtOnce);
         sequence < end; ++sequence)
      recorder.record(sequence);
    commands.run(executor);
    executor.flush();
  }
} catch (const Error&) {
  throw std::runtime_error("generated commands name a pipeline or a shader that is not there");
}

}  // namespace

void api::GetGeneratedCommandsMemoryRequirementsEXT(
    VkDevice, const VkGeneratedCommandsMemoryRequirementsInfoEXT*,
    VkMemoryRequirements2* requirements) {
  write_memory_requirements(0, *requirements);
}

void api::CmdPreprocessGeneratedCommandsEXT(VkCommandBuffer, const VkGeneratedCommandsInfoEXT*,
                                            VkCommandBuffer) {}

void api::CmdExecuteGeneratedCommandsEXT(VkCommandBuffer handle, VkBool32,
                                         const VkGeneratedCommandsInfoEXT* info) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([bound = &commands.keep_bound(), info = *info](Executor& executor) {
    execute(executor, *bound, info);
  });
}

}  // namespace scoria::icd
