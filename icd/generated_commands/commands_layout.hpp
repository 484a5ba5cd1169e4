// What each sequence of generated commands is made of.
#pragma once

#include "icd/object.hpp"

namespace scoria::icd {

struct Token {
  VkIndirectCommandsTokenTypeEXT type;
  uint32_t offset_bytes;  // In the sequence.

  // Each type has at most one of these.
  VkPushConstantRange constants = {};
  uint32_t vertex_binding = 0;
  bool has_dxgi_index_type = false;
  VkShaderStageFlags stages = 0;
};

struct CommandsLayout : Object<CommandsLayout, VkIndirectCommandsLayoutEXT> {
  CommandsLayout(const HostAllocator& allocator, const VkIndirectCommandsLayoutCreateInfoEXT& info);

  uint32_t stride_bytes;
  HostVector<Token> tokens{allocator()};
};

}  // namespace scoria::icd
