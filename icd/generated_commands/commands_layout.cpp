#include "icd/generated_commands/commands_layout.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

Token read_token(const VkIndirectCommandsLayoutTokenEXT& given) {
  Token token = {given.type, given.offset};
  switch (given.type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
      token.stages = given.data.pExecutionSet->shaderStages;
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
      token.constants = given.data.pPushConstant->updateRange;
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
      token.has_dxgi_index_type =
          given.data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
      token.vertex_binding = given.data.pVertexBuffer->vertexBindingUnit;
      break;
    default: break;
  }
  return token;
}

}  // namespace

CommandsLayout::CommandsLayout(const HostAllocator& allocator,
                               const VkIndirectCommandsLayoutCreateInfoEXT& info)
    : Object(allocator), stride_bytes(info.indirectStride) {
  for (const auto& token : std::span(info.pTokens, info.tokenCount))
    tokens.push_back(read_token(token));
}

VkResult api::CreateIndirectCommandsLayoutEXT(VkDevice device,
                                              const VkIndirectCommandsLayoutCreateInfoEXT* info,
                                              const VkAllocationCallbacks* callbacks,
                                              VkIndirectCommandsLayoutEXT* layout) {
  return CommandsLayout::create_handle(layout, object_allocator(device, callbacks), *info);
}

void api::DestroyIndirectCommandsLayoutEXT(VkDevice, VkIndirectCommandsLayoutEXT layout,
                                           const VkAllocationCallbacks* callbacks) {
  CommandsLayout::destroy(layout, callbacks);
}

}  // namespace scoria::icd
