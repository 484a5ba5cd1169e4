#include "icd/commands/command_buffer.hpp"

#include "icd/child_list.hpp"
#include "icd/device.hpp"
#include "icd/dispatch.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/pipelines/shader_object.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

struct CommandPool : Object<CommandPool, VkCommandPool> {
  explicit CommandPool(const HostAllocator& allocator)
      : Object(allocator), buffers(this->allocator()) {}

  ChildList<CommandBuffer> buffers;
};

}  // namespace

void CommandBuffer::reset(bool release_memory) {
  release_memory ? arena_.release() : arena_.reset();
  first_ = nullptr;
  end_ = &first_;
  result_ = VK_SUCCESS;
  bound_ = {};
  kept_.clear();
}

void fail_recording(VkCommandBuffer commands, VkResult result) {
  CommandBuffer::from(commands)->fail(result);
}

VkResult api::CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo*,
                                const VkAllocationCallbacks* callbacks, VkCommandPool* pool) {
  return CommandPool::create_handle(pool, object_allocator(device, callbacks));
}

void api::DestroyCommandPool(VkDevice, VkCommandPool pool, const VkAllocationCallbacks* callbacks) {
  CommandPool::destroy(pool, callbacks);
}

VkResult api::ResetCommandPool(VkDevice, VkCommandPool pool, VkCommandPoolResetFlags flags) {
  for (CommandBuffer* commands : CommandPool::from(pool)->buffers.all()) {
    commands->reset((flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT) != 0);
  }
  return VK_SUCCESS;
}

// A pool holds no memory but that of its live command buffers.
void api::TrimCommandPool(VkDevice, VkCommandPool, VkCommandPoolTrimFlags) {}

VkResult api::AllocateCommandBuffers(VkDevice, const VkCommandBufferAllocateInfo* info,
                                     VkCommandBuffer* buffers) {
  CommandPool& pool = *CommandPool::from(info->commandPool);
  pool.buffers.create_all(std::span(buffers, info->commandBufferCount), [&](size_t) {
    return CommandBuffer::create(pool.allocator(), info->level);
  });
  return VK_SUCCESS;
}

void api::FreeCommandBuffers(VkDevice, VkCommandPool pool, uint32_t count,
                             const VkCommandBuffer* buffers) {
  for (VkCommandBuffer each : std::span(buffers, count))
    CommandPool::from(pool)->buffers.destroy(CommandBuffer::from(each));
}

VkResult api::BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* info) {
  ResetCommandBuffer(commands, 0);
  const bool continues = CommandBuffer::from(commands)->is_secondary &&
                         (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) != 0;
  if (!continues) return VK_SUCCESS;
  if (const auto* locations =
          find_in_chain<VkRenderingAttachmentLocationInfo>(info->pInheritanceInfo->pNext))
    CmdSetRenderingAttachmentLocations(commands, locations);
  return VK_SUCCESS;
}

VkResult api::EndCommandBuffer(VkCommandBuffer commands) {
  return CommandBuffer::from(commands)->result();
}

VkResult api::ResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags) {
  CommandBuffer::from(commands)->reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) !=
                                       0);
  return VK_SUCCESS;
}

// What a secondary buffer inherits (the pass, queries and the condition) lives in the executor.
void api::CmdExecuteCommands(VkCommandBuffer commands, uint32_t count,
                             const VkCommandBuffer* secondaries) {
  for (VkCommandBuffer each : std::span(secondaries, count)) {
    record(commands, [secondary = CommandBuffer::from(each)](Executor& executor) {
      secondary->run(executor);
    });
  }
}

void api::CmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                          VkPipeline pipeline) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (bind_point == VK_PIPELINE_BIND_POINT_COMPUTE) {
    commands.compute().stage = Pipeline::from(pipeline)->stages().find(VK_SHADER_STAGE_COMPUTE_BIT);
  } else if (bind_point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) {
    commands.rays().pipeline = Pipeline::from(pipeline);
  } else {
    commands.graphics().bind_pipeline(*Pipeline::from(pipeline));
  }
}

void api::CmdBindShadersEXT(VkCommandBuffer handle, uint32_t count,
                            const VkShaderStageFlagBits* kinds, const VkShaderEXT* shaders) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  for (uint32_t i = 0; i < count; ++i) {
    const ShaderObject* shader = shaders != nullptr ? ShaderObject::from(shaders[i]) : nullptr;
    const Stage* stage = shader != nullptr ? &shader->stage() : nullptr;
    if (kinds[i] == VK_SHADER_STAGE_COMPUTE_BIT) {
      commands.compute().stage = stage;
    } else {
      commands.graphics().bind_stage(kinds[i], stage);
    }
  }
}

// A device group has one member.
void api::CmdSetDeviceMask(VkCommandBuffer, uint32_t) {}

}  // namespace scoria::icd
