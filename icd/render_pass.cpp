#include "icd/render_pass.hpp"

#include <span>

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// The two versions of the create info differ only in where they keep views and depth resolves.
void read_extensions(const VkRenderPassCreateInfo& info, uint32_t index, Subpass& subpass) {
  const auto* multiview = find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext);
  if (multiview != nullptr && multiview->subpassCount != 0)
    subpass.view_mask = multiview->pViewMasks[index];
}

void read_extensions(const VkRenderPassCreateInfo2& info, uint32_t index, Subpass& subpass) {
  subpass.view_mask = info.pSubpasses[index].viewMask;
  const auto* resolve =
      find_in_chain<VkSubpassDescriptionDepthStencilResolve>(info.pSubpasses[index].pNext);
  subpass.least_samples = least_samples_in(info.pSubpasses[index].pNext);
  if (resolve == nullptr) return;
  subpass.depth_resolve_mode = resolve->depthResolveMode;
  subpass.stencil_resolve_mode = resolve->stencilResolveMode;
  if (resolve->pDepthStencilResolveAttachment != nullptr)
    subpass.depth_stencil_resolve = resolve->pDepthStencilResolveAttachment->attachment;
}

template <class Reference>
Subpass::Attachments read_attachments(const Reference* references, uint32_t count) {
  Subpass::Attachments indices;
  for (uint32_t i = 0; i < indices.size(); ++i) {
    indices[i] =
        references != nullptr && i < count ? references[i].attachment : VK_ATTACHMENT_UNUSED;
  }
  return indices;
}

const VkAttachmentReferenceStencilLayout* stencil_layout_of(const VkAttachmentReference&) {
  return nullptr;
}
const VkAttachmentReferenceStencilLayout* stencil_layout_of(
    const VkAttachmentReference2& reference) {
  return find_in_chain<VkAttachmentReferenceStencilLayout>(reference.pNext);
}

template <class Reference>
void add_feedback_loops(const Reference* references, uint32_t count, Subpass& subpass) {
  for (const Reference& each : std::span(references, references != nullptr ? count : 0)) {
    const auto* stencil = stencil_layout_of(each);
    if (each.layout == kFeedbackLoopLayout ||
        (stencil != nullptr && stencil->stencilLayout == kFeedbackLoopLayout))
      subpass.inputs.push_back(each.attachment);
  }
}

}  // namespace

uint32_t least_samples_in(const void* chain) {
  const auto* info = find_in_chain<VkMultisampledRenderToSingleSampledInfoEXT>(chain);
  return info != nullptr && info->multisampledRenderToSingleSampledEnable
             ? info->rasterizationSamples
             : 1;
}

template <class CreateInfo>
RenderPass::RenderPass(const HostAllocator& allocator, const CreateInfo& info)
    : Object(allocator), attachments(this->allocator()), subpasses(this->allocator()) {
  for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
    attachments.push_back(
        {{each.loadOp, each.storeOp},
         {each.stencilLoadOp, each.stencilStoreOp},
         (each.flags & VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR) != 0});
  }
  for (uint32_t i = 0; i < info.subpassCount; ++i) {
    const auto& each = info.pSubpasses[i];
    Subpass subpass = {
        .colors = read_attachments(each.pColorAttachments, each.colorAttachmentCount),
        .color_resolves = read_attachments(each.pResolveAttachments, each.colorAttachmentCount),
        .depth_stencil = read_attachments(each.pDepthStencilAttachment, 1)[0],
        .inputs = HostVector<uint32_t>(this->allocator())};
    for (const auto& input : std::span(each.pInputAttachments, each.inputAttachmentCount)) {
      subpass.inputs.push_back(input.attachment);
    }
    add_feedback_loops(each.pColorAttachments, each.colorAttachmentCount, subpass);
    add_feedback_loops(each.pDepthStencilAttachment, 1, subpass);
    read_extensions(info, i, subpass);
    subpasses.push_back(std::move(subpass));
  }
}

Framebuffer::Framebuffer(const HostAllocator& allocator, const VkFramebufferCreateInfo& info)
    : Object(allocator), views(this->allocator()), layers(info.layers) {
  if ((info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) == 0) {
    views.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
  }
}

VkResult api::CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
  return RenderPass::create_handle(pass, object_allocator(device, callbacks), *info);
}

VkResult api::CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                                const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
  return RenderPass::create_handle(pass, object_allocator(device, callbacks), *info);
}

void api::DestroyRenderPass(VkDevice, VkRenderPass pass, const VkAllocationCallbacks* callbacks) {
  RenderPass::destroy(pass, callbacks);
}

void api::GetRenderAreaGranularity(VkDevice, VkRenderPass, VkExtent2D* granularity) {
  *granularity = {1, 1};
}

VkResult api::CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                                const VkAllocationCallbacks* callbacks,
                                VkFramebuffer* framebuffer) {
  return Framebuffer::create_handle(framebuffer, object_allocator(device, callbacks), *info);
}

void api::DestroyFramebuffer(VkDevice, VkFramebuffer framebuffer,
                             const VkAllocationCallbacks* callbacks) {
  Framebuffer::destroy(framebuffer, callbacks);
}

}  // namespace scoria::icd
