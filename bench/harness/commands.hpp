// A command buffer with shorthands for the wordiest commands. It converts to VkCommandBuffer, so
// every vkCmd* function takes it too.
#pragma once

#include <vector>

#include "bench/harness/pipeline.hpp"
#include "bench/harness/resources.hpp"

namespace scoria::harness {

struct Attachment {
  Image image;
  VkClearValue clear = {};
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
  VkImageView resolve = VK_NULL_HANDLE;
  // Left alone, color is averaged and depth and stencil take sample 0.
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_NONE;
  VkImageView view = VK_NULL_HANDLE;  // Replaces the image's own.
};

Attachment cleared(const Image& image, Float4 color = {});
Attachment cleared_depth(const Image& image, float depth = 1, uint32_t stencil = 0);
Attachment loaded(const Image& image);

struct Rendering {
  std::vector<Attachment> colors;
  Attachment depth_stencil = {};
  VkRect2D area = {};  // Left alone, the first attachment's size.
  uint32_t layers = 1;
  uint32_t view_mask = 0;
  VkRenderingFlags flags = 0;
  const void* next = nullptr;
};

struct Commands {
  operator VkCommandBuffer() const { return handle; }

  // Also sets the viewport and the scissor to the render area.
  void begin_rendering(const Rendering& rendering) const;
  void end_rendering() const { vkCmdEndRendering(handle); }
  void set_viewport(VkRect2D area) const;

  // Binds the pipeline, with its own descriptor set or with the one given.
  void bind(const Pipeline& pipeline) const;
  void bind_set(const Pipeline& pipeline, VkDescriptorSet set) const;
  void bind_vertices(VkBuffer buffer, uint32_t binding = 0, VkDeviceSize offset = 0) const;

  template <typename T>
  void push(const Pipeline& pipeline, const T& constants) const {
    vkCmdPushConstants(handle, pipeline.layout, VK_SHADER_STAGE_ALL, 0, sizeof(T), &constants);
  }

  void draw(uint32_t vertices, uint32_t instances = 1) const {
    vkCmdDraw(handle, vertices, instances, 0, 0);
  }
  void dispatch(uint32_t x, uint32_t y = 1, uint32_t z = 1) const {
    vkCmdDispatch(handle, x, y, z);
  }

  // Makes everything before it visible to everything after it, the host included.
  void barrier() const;
  // Fills each level from the one above it, with linear blits.
  void generate_mipmaps(const Image& image) const;

  VkCommandBuffer handle = VK_NULL_HANDLE;
};

}  // namespace scoria::harness
