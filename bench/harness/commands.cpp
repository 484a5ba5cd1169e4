#include "bench/harness/commands.hpp"

namespace scoria::harness {
namespace {

VkRenderingAttachmentInfo attachment_info(const Attachment& attachment,
                                          VkResolveModeFlagBits usual_resolve) {
  VkResolveModeFlagBits resolve_mode = attachment.resolve_mode;
  if (attachment.resolve && resolve_mode == VK_RESOLVE_MODE_NONE) resolve_mode = usual_resolve;
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = attachment.view ? attachment.view : attachment.image.view,
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .resolveMode = resolve_mode,
          .resolveImageView = attachment.resolve,
          .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = attachment.load,
          .storeOp = attachment.store,
          .clearValue = attachment.clear};
}

VkOffset3D far_corner(VkExtent3D extent) {
  return {int32_t(extent.width), int32_t(extent.height), int32_t(extent.depth)};
}

}  // namespace

Attachment cleared(const Image& image, Float4 color) {
  return {image, {.color = {{color.x, color.y, color.z, color.w}}}};
}

Attachment cleared_depth(const Image& image, float depth, uint32_t stencil) {
  return {image, {.depthStencil = {depth, stencil}}};
}

Attachment loaded(const Image& image) { return {image, {}, VK_ATTACHMENT_LOAD_OP_LOAD}; }

void Commands::begin_rendering(const Rendering& rendering) const {
  std::vector<VkRenderingAttachmentInfo> colors;
  for (const Attachment& color : rendering.colors) {
    colors.push_back(attachment_info(color, VK_RESOLVE_MODE_AVERAGE_BIT));
  }
  const Image& depth_image = rendering.depth_stencil.image;
  const auto depth = attachment_info(rendering.depth_stencil, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);

  VkRect2D area = rendering.area;
  if (area.extent.width == 0) {
    const Image& first = colors.empty() ? depth_image : rendering.colors[0].image;
    area.extent = {first.desc.width, first.desc.height};
  }
  const VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .pNext = rendering.next,
      .flags = rendering.flags,
      .renderArea = area,
      .layerCount = rendering.layers,
      .viewMask = rendering.view_mask,
      .colorAttachmentCount = uint32_t(colors.size()),
      .pColorAttachments = colors.data(),
      .pDepthAttachment = depth_image.aspects() & VK_IMAGE_ASPECT_DEPTH_BIT ? &depth : nullptr,
      .pStencilAttachment = depth_image.aspects() & VK_IMAGE_ASPECT_STENCIL_BIT ? &depth : nullptr};
  set_viewport(area);
  vkCmdBeginRendering(handle, &info);
}

void Commands::set_viewport(VkRect2D area) const {
  const VkViewport viewport{.x = float(area.offset.x),
                            .y = float(area.offset.y),
                            .width = float(area.extent.width),
                            .height = float(area.extent.height),
                            .maxDepth = 1};
  vkCmdSetViewport(handle, 0, 1, &viewport);
  vkCmdSetScissor(handle, 0, 1, &area);
}

void Commands::bind(const Pipeline& pipeline) const {
  vkCmdBindPipeline(handle, pipeline.bind_point, pipeline);
  if (pipeline.set) bind_set(pipeline, pipeline.set);
}

void Commands::bind_set(const Pipeline& pipeline, VkDescriptorSet set) const {
  vkCmdBindDescriptorSets(handle, pipeline.bind_point, pipeline.layout, 0, 1, &set, 0, nullptr);
}

void Commands::bind_vertices(VkBuffer buffer, uint32_t binding, VkDeviceSize offset) const {
  vkCmdBindVertexBuffers(handle, binding, 1, &buffer, &offset);
}

void Commands::barrier() const {
  const VkMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT |
                                                 VK_ACCESS_MEMORY_WRITE_BIT |
                                                 VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(handle, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                       &barrier, 0, nullptr, 0, nullptr);
}

void Commands::generate_mipmaps(const Image& image) const {
  for (uint32_t level = 1; level < image.desc.levels; ++level) {
    const VkImageBlit blit{.srcSubresource = {image.aspects(), level - 1, 0, image.desc.layers},
                           .srcOffsets = {{}, far_corner(image.extent(level - 1))},
                           .dstSubresource = {image.aspects(), level, 0, image.desc.layers},
                           .dstOffsets = {{}, far_corner(image.extent(level))}};
    vkCmdBlitImage(handle, image, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                   VK_FILTER_LINEAR);
    barrier();
  }
}

}  // namespace scoria::harness
