// A command buffer is a list of closures in an arena. State is settled while recording, so each
// closure holds all that it needs, and any number of queues may run the list at once.
#pragma once

#include <bit>
#include <list>
#include <span>

#include "common/abi/stage_kinds.hpp"
#include "icd/commands/arena.hpp"
#include "icd/commands/graphics_bindings.hpp"
#include "icd/commands/resource_bindings.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

class Executor;
struct RenderPass;

// The render pass that is being recorded.
struct RenderPassInstance {
  const RenderPass* pass = nullptr;
  uint32_t subpass = 0;
  VkRect2D area = {};
  uint32_t layers = 1;
  std::span<const VkImageView> views;
  std::span<const VkClearValue> clear_values;
};

struct ComputeBindings {
  const Stage* stage = nullptr;
  BoundSets sets;
};

struct RayBindings {
  const Pipeline* pipeline = nullptr;
  BoundSets sets;
};

// All the state that recording keeps.
struct Bound {
  GraphicsBindings graphics;
  ComputeBindings compute;
  RayBindings rays;
  PushConstants push_constants;
  RenderPassInstance render_pass;
  std::array<VkDeviceAddress, kMaxDescriptorBuffers> descriptor_buffers = {};
};

class CommandBuffer : public Object<CommandBuffer, VkCommandBuffer> {
 public:
  CommandBuffer(const HostAllocator& allocator, VkCommandBufferLevel level)
      : Object(allocator),
        is_secondary(level == VK_COMMAND_BUFFER_LEVEL_SECONDARY),
        arena_(this->allocator()) {}

  void reset(bool release_memory);
  void fail(VkResult result) { result_ = result; }
  VkResult result() const { return result_; }

  // Appends a call of action(executor).
  template <class Action>
  void record(const Action& action) {
    const auto run = [](const Command& self, Executor& executor) {
      static_cast<const Closure<Action>&>(self).action(executor);
    };
    *end_ = arena_.copy(Closure<Action>{{run}, action});
    end_ = &(*end_)->next;
  }

  void run(Executor& executor) const {
    for (const Command* command = first_; command != nullptr; command = command->next) {
      // Commands tend to repeat, so this guesses where a later one lies.
      const auto here = std::bit_cast<uintptr_t>(command);
      const uintptr_t later = here + 12 * (std::bit_cast<uintptr_t>(command->next) - here);
      for (const uintptr_t line : {later, later + 64})
        __builtin_prefetch(std::bit_cast<const void*>(line));
      command->run(*command, executor);
    }
  }

  Arena& arena() { return arena_; }
  GraphicsBindings& graphics() { return bound_.graphics; }
  ComputeBindings& compute() { return bound_.compute; }
  RayBindings& rays() { return bound_.rays; }
  PushConstants& push_constants() { return bound_.push_constants; }
  RenderPassInstance& render_pass() { return bound_.render_pass; }
  BoundSets& sets(VkPipelineBindPoint bind_point) {
    if (bind_point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return rays().sets;
    return bind_point == VK_PIPELINE_BIND_POINT_COMPUTE ? compute().sets : graphics().sets;
  }

  Bound& bound() { return bound_; }
  // A copy that lasts until the next reset.
  const Bound& keep_bound() { return kept_.emplace_back(bound_); }

  // Calls visit(bind_point) for each that has one of the stages.
  template <class Visit>
  static void for_each_bind_point(VkShaderStageFlags stages, Visit visit) {
    if ((stages & kRayStages) != 0) visit(VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR);
    if ((stages & kGraphicsStages) != 0) visit(VK_PIPELINE_BIND_POINT_GRAPHICS);
    if ((stages & VK_SHADER_STAGE_COMPUTE_BIT) != 0) visit(VK_PIPELINE_BIND_POINT_COMPUTE);
  }

  const bool is_secondary;
  size_t index_in_pool = 0;

 private:
  struct Command {
    void (*run)(const Command& self, Executor& executor);
    Command* next = nullptr;
  };
  template <class Action>
  struct Closure : Command {
    Action action;
  };
  Arena arena_;
  Command* first_ = nullptr;
  Command** end_ = &first_;
  VkResult result_ = VK_SUCCESS;
  Bound bound_;
  std::list<Bound, ContainerAllocator<Bound>> kept_{allocator()};
};

template <class Action>
void record(VkCommandBuffer commands, const Action& action) {
  CommandBuffer::from(commands)->record(action);
}

}  // namespace scoria::icd
