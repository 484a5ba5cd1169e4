// Dynamic rendering, and subpasses, which become the same passes of the rasterizer.
#include <bit>

#include "common/formats/format.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/image_writes.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/render_pass.hpp"
#include "icd/resources/image.hpp"
#include "icd/structures.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {
namespace {

constexpr VkImageAspectFlags kAllAspects =
    VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;

Surface surface_of(VkImageView view, VkImageAspectFlagBits aspect) {
  return view != VK_NULL_HANDLE ? ImageView::from(view)->attachment(aspect) : Surface{};
}

// Shaders read attachments from memory, so such a one cannot stay in the tile.
bool may_be_read(const VkRenderingAttachmentInfo* info) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return false;
  const VkImageUsageFlags usage = ImageView::from(info->imageView)->image().usage();
  constexpr VkImageUsageFlags kRead =
      VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
  return info->imageLayout == kFeedbackLoopLayout ||
         info->imageLayout == VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ ||
         (info->imageLayout == VK_IMAGE_LAYOUT_GENERAL && (usage & kRead) != 0);
}

// A suspended pass is stored without its resolves, and loaded again when it resumes.
raster::Attachment make_attachment(const VkRenderingAttachmentInfo* info,
                                   VkImageAspectFlagBits aspect, VkRenderingFlags flags,
                                   uint32_t least_samples) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return {};
  const bool resuming = (flags & VK_RENDERING_RESUMING_BIT) != 0;
  const bool suspending = (flags & VK_RENDERING_SUSPENDING_BIT) != 0;
  raster::Attachment attachment = {.surface = surface_of(info->imageView, aspect)};
  if (!resuming && info->loadOp != VK_ATTACHMENT_LOAD_OP_NONE) attachment.load = info->loadOp;
  attachment.store =
      suspending || info->storeOp != VK_ATTACHMENT_STORE_OP_DONT_CARE || may_be_read(info);
  attachment.clear = clear_value(info->clearValue, aspect);
  if (const auto* more = find_in_chain<VkRenderingAttachmentFlagsInfoKHR>(info->pNext))
    attachment.resolves_encoded =
        (more->flags & VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR) != 0;
  if (attachment.surface.data == nullptr) return attachment;
  attachment.cleared_tiles = ImageView::from(info->imageView)->cleared_tiles(aspect);
  attachment.first_layer = ImageView::from(info->imageView)->first_layer();
  if (least_samples > 1 && attachment.surface.samples == 1) {
    const bool is_default =
        info->resolveMode == VK_RESOLVE_MODE_NONE && aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    attachment.resolve_mode =
        is_default ? default_resolve_mode(attachment.surface.format) : info->resolveMode;
  } else if (!suspending && info->resolveMode != VK_RESOLVE_MODE_NONE) {
    attachment.resolve = surface_of(info->resolveImageView, aspect);
    if (attachment.resolve.data != nullptr) attachment.resolve_mode = info->resolveMode;
  }
  return attachment;
}

bool clears_what_shaders_read(const VkRenderingInfo& info) {
  const auto clears = [](const VkRenderingAttachmentInfo* each) {
    return may_be_read(each) && each->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
  };
  return clears(info.pDepthAttachment) || clears(info.pStencilAttachment) ||
         std::ranges::any_of(std::span(info.pColorAttachments, info.colorAttachmentCount),
                             [&](const auto& each) { return clears(&each); });
}

void begin_rendering(CommandBuffer& commands, const VkRenderingInfo& info, uint32_t least_samples) {
  raster::Pass pass = {.area = info.renderArea,
                       .layers = info.viewMask != 0 ? 1 : info.layerCount,
                       .view_mask = info.viewMask,
                       .least_samples = least_samples};
  const auto attach = [&](const VkRenderingAttachmentInfo* each, VkImageAspectFlagBits aspect) {
    const raster::Attachment attachment = make_attachment(each, aspect, info.flags, least_samples);
    if (attachment.resolve.data != nullptr) {
      record_write(commands, ImageView::from(each->resolveImageView)->image());
    }
    return attachment;
  };
  for (uint32_t i = 0; i < std::min(info.colorAttachmentCount, kMaxColorAttachments); ++i)
    pass.colors[i] = attach(&info.pColorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT);
  pass.depth = attach(info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT);
  pass.stencil = attach(info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT);
  commands.graphics().change_settings().state.blend.locations = raster::kOwnLocations;
  commands.record([pass](Executor& executor) { executor.begin_pass(pass); });
  if (clears_what_shaders_read(info)) commands.record([](Executor& executor) { executor.flush(); });
}

// Works out each attachment's load and store operation for one subpass.
class SubpassRecorder {
 public:
  explicit SubpassRecorder(CommandBuffer& commands)
      : commands_(commands),
        instance_(commands.render_pass()),
        subpass_(instance_.pass->subpasses[instance_.subpass]) {}

  void begin() const {
    for (uint32_t index = 0; index < instance_.pass->attachments.size(); ++index) {
      if (subpass_.uses(index) && !loads_in_pass(index)) clear_ahead(index);
    }

    std::array<VkRenderingAttachmentInfo, kMaxColorAttachments> colors;
    for (uint32_t i = 0; i < colors.size(); ++i) {
      colors[i] = describe(subpass_.colors[i], VK_IMAGE_ASPECT_COLOR_BIT,
                           subpass_.color_resolves[i], color_resolve_mode(subpass_.colors[i]));
    }
    const auto depth = describe(subpass_.depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT,
                                subpass_.depth_stencil_resolve, subpass_.depth_resolve_mode);
    const auto stencil = describe(subpass_.depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT,
                                  subpass_.depth_stencil_resolve, subpass_.stencil_resolve_mode);
    begin_rendering(commands_,
                    {.renderArea = instance_.area,
                     .layerCount = instance_.layers,
                     .viewMask = subpass_.view_mask,
                     .colorAttachmentCount = kMaxColorAttachments,
                     .pColorAttachments = colors.data(),
                     .pDepthAttachment = &depth,
                     .pStencilAttachment = &stencil},
                    subpass_.least_samples);
  }

 private:
  // Without multiview, bit 0 stands for all layers.
  static uint32_t views_of(const Subpass& subpass) { return std::max(subpass.view_mask, 1U); }

  VkImageView view(uint32_t index) const {
    return index != VK_ATTACHMENT_UNUSED ? instance_.views[index] : VK_NULL_HANDLE;
  }

  VkClearValue clear(uint32_t index) const {
    return index < instance_.clear_values.size() ? instance_.clear_values[index] : VkClearValue{};
  }

  // The load operation applies to each view in the first subpass that uses it.
  uint32_t first_used_views(uint32_t index) const {
    uint32_t views = views_of(subpass_);
    for (const Subpass& earlier : std::span(instance_.pass->subpasses).first(instance_.subpass)) {
      if (earlier.uses(index)) views &= ~views_of(earlier);
    }
    return views;
  }

  bool is_read(uint32_t index) const {
    return subpass_.reads(index) || (ImageView::from(view(index))->image().usage() &
                                     VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT) != 0;
  }

  // Shaders read input attachments from memory, so their clear cannot wait for the tile.
  bool loads_in_pass(uint32_t index) const {
    return subpass_.renders_to(index) && !is_read(index) &&
           first_used_views(index) == views_of(subpass_);
  }

  bool is_needed_later(uint32_t index) const {
    return is_read(index) ||
           std::ranges::any_of(std::span(instance_.pass->subpasses).subspan(instance_.subpass + 1),
                               [&](const Subpass& later) { return later.uses(index); });
  }

  void clear_ahead(uint32_t index) const {
    for_each_aspect(kAllAspects, [&](VkImageAspectFlagBits aspect) {
      const Surface surface = surface_of(view(index), aspect);
      if (surface.data == nullptr ||
          instance_.pass->attachments[index].ops(aspect).load != VK_ATTACHMENT_LOAD_OP_CLEAR)
        return;
      record_write(commands_, ImageView::from(view(index))->image());
      const VkRect2D& area = instance_.area;
      const VkExtent3D extent = {area.extent.width, area.extent.height,
                                 subpass_.view_mask != 0 ? 1 : instance_.layers};
      for (uint32_t views = first_used_views(index); views != 0; views &= views - 1) {
        const raster::SurfacePoint corner = {
            surface, {area.offset.x, area.offset.y, std::countr_zero(views)}};
        commands_.record([=, value = clear_value(clear(index), aspect)](Executor& executor) {
          raster::clear_surface(executor.engine(), corner, extent, value);
        });
      }
    });
  }

  VkResolveModeFlagBits color_resolve_mode(uint32_t index) const {
    return default_resolve_mode(surface_of(view(index), VK_IMAGE_ASPECT_COLOR_BIT).format);
  }

  VkRenderingAttachmentInfo describe(uint32_t index, VkImageAspectFlagBits aspect,
                                     uint32_t resolve_index,
                                     VkResolveModeFlagBits resolve_mode) const {
    if (index == VK_ATTACHMENT_UNUSED) return {};
    static constexpr VkRenderingAttachmentFlagsInfoKHR kEncoded = {
        kStructureType<VkRenderingAttachmentFlagsInfoKHR>, nullptr,
        VK_RENDERING_ATTACHMENT_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR};
    const AttachmentDescription& attachment = instance_.pass->attachments[index];
    const AttachmentOps& ops = attachment.ops(aspect);
    const bool resolves_encoded = resolve_index != VK_ATTACHMENT_UNUSED &&
                                  instance_.pass->attachments[resolve_index].resolves_encoded;
    return {.pNext = resolves_encoded ? &kEncoded : nullptr,
            .imageView = view(index),
            .resolveMode = resolve_mode,
            .resolveImageView = view(resolve_index),
            .loadOp = loads_in_pass(index) ? ops.load : VK_ATTACHMENT_LOAD_OP_LOAD,
            .storeOp = is_needed_later(index) ? VK_ATTACHMENT_STORE_OP_STORE : ops.store,
            .clearValue = clear(index)};
  }

  CommandBuffer& commands_;
  const RenderPassInstance& instance_;
  const Subpass& subpass_;
};

}  // namespace

void api::CmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo* info) {
  begin_rendering(*CommandBuffer::from(commands), *info, least_samples_in(info->pNext));
}

void api::CmdEndRendering(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.end_pass(); });
}

void api::CmdEndRendering2KHR(VkCommandBuffer commands, const VkRenderingEndInfoKHR*) {
  CmdEndRendering(commands);
}

void api::GetRenderingAreaGranularity(VkDevice device, const VkRenderingAreaInfo*,
                                      VkExtent2D* granularity) {
  GetRenderAreaGranularity(device, VK_NULL_HANDLE, granularity);
}

void api::CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo* info,
                              const VkSubpassBeginInfo*) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const RenderPass& pass = *RenderPass::from(info->renderPass);
  const Framebuffer& framebuffer = *Framebuffer::from(info->framebuffer);
  std::span<const VkImageView> views = framebuffer.views;
  const auto* given = find_in_chain<VkRenderPassAttachmentBeginInfo>(info->pNext);
  if (given != nullptr && given->attachmentCount != 0)
    views = commands.arena().copy(given->pAttachments, given->attachmentCount);

  // The clear values are ignored, and may not be there, if nothing is cleared.
  const bool clears = std::ranges::any_of(pass.attachments, [](const AttachmentDescription& each) {
    return each.color_or_depth.load == VK_ATTACHMENT_LOAD_OP_CLEAR ||
           each.stencil.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
  });
  const uint32_t clear_count = clears && info->pClearValues != nullptr ? info->clearValueCount : 0;
  commands.render_pass() = {&pass,
                            0,
                            info->renderArea,
                            framebuffer.layers,
                            views,
                            commands.arena().copy(info->pClearValues, clear_count)};
  SubpassRecorder(commands).begin();
}

void api::CmdNextSubpass2(VkCommandBuffer handle, const VkSubpassBeginInfo*,
                          const VkSubpassEndInfo*) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (commands.result() != VK_SUCCESS) return;
  CmdEndRendering(handle);
  ++commands.render_pass().subpass;
  SubpassRecorder(commands).begin();
}

void api::CmdEndRenderPass2(VkCommandBuffer commands, const VkSubpassEndInfo*) {
  CmdEndRendering(commands);
}

void api::CmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo* info,
                             VkSubpassContents) {
  CmdBeginRenderPass2(commands, info, nullptr);
}

void api::CmdNextSubpass(VkCommandBuffer commands, VkSubpassContents) {
  CmdNextSubpass2(commands, nullptr, nullptr);
}

void api::CmdEndRenderPass(VkCommandBuffer commands) { CmdEndRendering(commands); }

void api::CmdClearAttachments(VkCommandBuffer commands, uint32_t count,
                              const VkClearAttachment* attachments, uint32_t rect_count,
                              const VkClearRect* rects) {
  for (const VkClearAttachment& attachment : std::span(attachments, count)) {
    if (attachment.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT &&
        attachment.colorAttachment >= kMaxColorAttachments)
      continue;
    for_each_aspect(attachment.aspectMask, [&](VkImageAspectFlagBits aspect) {
      for (const VkClearRect& rect : std::span(rects, rect_count)) {
        const raster::AttachmentClear clear = {
            aspect, aspect == VK_IMAGE_ASPECT_COLOR_BIT ? attachment.colorAttachment : 0,
            clear_value(attachment.clearValue, aspect), rect};
        record(commands, [clear](Executor& executor) { executor.clear(clear); });
      }
    });
  }
}

}  // namespace scoria::icd
