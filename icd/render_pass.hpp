// Render passes and framebuffers. Each subpass becomes one pass of the rasterizer.
#pragma once

#include <array>
#include <cstdint>

#include "common/limits.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

inline constexpr VkImageLayout kFeedbackLoopLayout =
    VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;

// What a chain asks single-sampled attachments to be drawn with.
uint32_t least_samples_in(const void* chain);

struct Subpass {
  using Attachments = std::array<uint32_t, kMaxColorAttachments>;
  Attachments colors;
  Attachments color_resolves;
  uint32_t depth_stencil = VK_ATTACHMENT_UNUSED;
  uint32_t depth_stencil_resolve = VK_ATTACHMENT_UNUSED;
  VkResolveModeFlagBits depth_resolve_mode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencil_resolve_mode = VK_RESOLVE_MODE_NONE;
  uint32_t view_mask = 0;
  uint32_t least_samples = 1;   // As in raster::Pass.
  HostVector<uint32_t> inputs;  // And attachments in a feedback loop, which shaders read too.

  bool renders_to(uint32_t attachment) const {
    return attachment == depth_stencil || std::ranges::count(colors, attachment) != 0;
  }
  bool reads(uint32_t attachment) const { return std::ranges::count(inputs, attachment) != 0; }
  bool uses(uint32_t attachment) const {
    return renders_to(attachment) || reads(attachment) || attachment == depth_stencil_resolve ||
           std::ranges::count(color_resolves, attachment) != 0;
  }
};

struct AttachmentOps {
  VkAttachmentLoadOp load;
  VkAttachmentStoreOp store;
};

struct AttachmentDescription {
  AttachmentOps color_or_depth;
  AttachmentOps stencil;
  bool resolves_encoded = false;

  const AttachmentOps& ops(VkImageAspectFlagBits aspect) const {
    return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : color_or_depth;
  }
};

// Dependencies and layouts are not kept: subpasses run one after the other, and images have one
// layout.
struct RenderPass : Object<RenderPass, VkRenderPass> {
  template <class CreateInfo>
  RenderPass(const HostAllocator& allocator, const CreateInfo& info);

  HostVector<AttachmentDescription> attachments;
  HostVector<Subpass> subpasses;
};

struct Framebuffer : Object<Framebuffer, VkFramebuffer> {
  Framebuffer(const HostAllocator& allocator, const VkFramebufferCreateInfo& info);

  HostVector<VkImageView> views;  // Empty if the framebuffer is imageless.
  uint32_t layers;
};

}  // namespace scoria::icd
