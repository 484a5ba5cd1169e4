#include "renderer.hpp"

namespace {

constexpr VkExtent2D kShadowMapSize{2048, 2048};

constexpr VkImageLayout kUndefined = VK_IMAGE_LAYOUT_UNDEFINED;
constexpr VkImageLayout kAttachment = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout kSampled = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
constexpr VkImageLayout kSource = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
constexpr VkImageLayout kDestination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;

template <typename T>
std::span<const std::byte> bytes_of(const std::vector<T>& elements) {
  return std::as_bytes(std::span(elements));
}

VkBufferImageCopy whole_image(const Image& image) {
  return {.imageSubresource = {image.desc.aspect, 0, 0, image.desc.layers},
          .imageExtent = {image.desc.size.width, image.desc.size.height, 1}};
}

}  // namespace

Renderer::Renderer(Gpu& gpu, const Pipelines& pipelines, const Scene& scene, VkExtent2D size)
    : gpu_(gpu), pipelines_(pipelines), scene_(scene) {
  vertices_ = gpu.create_buffer(VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, bytes_of(scene.vertices));
  indices_ = gpu.create_buffer(VK_BUFFER_USAGE_INDEX_BUFFER_BIT, bytes_of(scene.indices));
  pixels_ = gpu.create_buffer(VK_BUFFER_USAGE_TRANSFER_DST_BIT, size.width * size.height * 4);

  constexpr VkImageUsageFlags kColor = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  constexpr VkImageUsageFlags kDepth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  shadow_map_ = gpu.create_image({kDepthFormat, kShadowMapSize, kDepth | VK_IMAGE_USAGE_SAMPLED_BIT,
                                  VK_IMAGE_ASPECT_DEPTH_BIT});
  color_samples_ =
      gpu.create_image({kColorFormat, size, kColor, VK_IMAGE_ASPECT_COLOR_BIT, kSamples});
  depth_samples_ =
      gpu.create_image({kDepthFormat, size, kDepth, VK_IMAGE_ASPECT_DEPTH_BIT, kSamples});
  picture_ = gpu.create_image({kColorFormat, size, kColor | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
  upload_patterns();
  write_descriptors();
}

void Renderer::upload_patterns() {
  patterns_ =
      gpu_.create_image({.format = VK_FORMAT_R8G8B8A8_SRGB,
                         .size = {Scene::kPatternSize, Scene::kPatternSize},
                         .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                  VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                         .levels = Scene::kPatternLevels,
                         .layers = Scene::kPatternCount});
  const Buffer staging =
      gpu_.create_buffer(VK_BUFFER_USAGE_TRANSFER_SRC_BIT, bytes_of(scene_.pattern_texels));
  gpu_.run([&](VkCommandBuffer commands) {
    const VkBufferImageCopy copy = whole_image(patterns_);
    transition(commands, patterns_, kUndefined, kDestination);
    vkCmdCopyBufferToImage(commands, staging.handle, patterns_.handle, kDestination, 1, &copy);
    transition(commands, patterns_, kDestination, kSource, 0, 1);

    // Each mipmap level is the one above it, halved.
    for (uint32_t level = 1; level < Scene::kPatternLevels; ++level) {
      const int32_t size = Scene::kPatternSize >> level;
      const VkImageBlit blit{
          .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, Scene::kPatternCount},
          .srcOffsets = {{}, {2 * size, 2 * size, 1}},
          .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, Scene::kPatternCount},
          .dstOffsets = {{}, {size, size, 1}}};
      vkCmdBlitImage(commands, patterns_.handle, kSource, patterns_.handle, kDestination, 1, &blit,
                     VK_FILTER_LINEAR);
      transition(commands, patterns_, kDestination, kSource, level, 1);
    }
    transition(commands, patterns_, kSource, kSampled);
  });
}

void Renderer::write_descriptors() {
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1},
                                        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2}};
  const VkDescriptorSetAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = gpu_.create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                    {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                     .maxSets = 1,
                                     .poolSizeCount = std::size(sizes),
                                     .pPoolSizes = sizes}),
      .descriptorSetCount = 1,
      .pSetLayouts = &pipelines_.set_layout};
  check(vkAllocateDescriptorSets(gpu_.device(), &allocation, &descriptors_), "make descriptors");

  const VkSampler trilinear = gpu_.create(vkCreateSampler, vkDestroySampler,
                                          {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                           .magFilter = VK_FILTER_LINEAR,
                                           .minFilter = VK_FILTER_LINEAR,
                                           .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                           .maxLod = VK_LOD_CLAMP_NONE});
  const VkSampler comparing = gpu_.create(vkCreateSampler, vkDestroySampler,
                                          {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                           .magFilter = VK_FILTER_LINEAR,
                                           .minFilter = VK_FILTER_LINEAR,
                                           .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                           .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                           .compareEnable = VK_TRUE,
                                           .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
                                           .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
  const Buffer constants = gpu_.create_buffer(VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT,
                                              std::as_bytes(std::span(&scene_.frame, 1)));
  const VkDescriptorBufferInfo buffer{constants.handle, 0, VK_WHOLE_SIZE};
  const VkDescriptorImageInfo images[] = {{trilinear, patterns_.view, kSampled},
                                          {comparing, shadow_map_.view, kSampled}};
  const VkWriteDescriptorSet writes[] = {
      {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
       .dstSet = descriptors_,
       .dstBinding = 0,
       .descriptorCount = 1,
       .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
       .pBufferInfo = &buffer},
      {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
       .dstSet = descriptors_,
       .dstBinding = 1,
       .descriptorCount = std::size(images),  // The second runs on into binding 2.
       .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
       .pImageInfo = images}};
  vkUpdateDescriptorSets(gpu_.device(), std::size(writes), writes, 0, nullptr);
}

const void* Renderer::render_frame() {
  gpu_.run([this](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices_.handle, &offset);
    vkCmdBindIndexBuffer(commands, indices_.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines_.layout, 0, 1,
                            &descriptors_, 0, nullptr);
    draw_shadow_map(commands);
    draw_picture(commands);
    read_back(commands);
  });
  return pixels_.mapped;
}

// Draws every object. Depth is kept only when it is all that the pass makes.
void Renderer::draw_pass(VkCommandBuffer commands, VkPipeline pipeline, const Image& depth,
                         const VkRenderingAttachmentInfo* color) const {
  const VkRenderingAttachmentInfo depth_attachment{
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = depth.view,
      .imageLayout = kAttachment,
      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
      .storeOp = color ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE,
      .clearValue = {.depthStencil = {1, 0}}};
  const VkRect2D area{{}, depth.desc.size};
  const VkRenderingInfo rendering{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                  .renderArea = area,
                                  .layerCount = 1,
                                  .colorAttachmentCount = color ? 1u : 0u,
                                  .pColorAttachments = color,
                                  .pDepthAttachment = &depth_attachment};
  const VkViewport viewport{0, 0, float(area.extent.width), float(area.extent.height), 0, 1};

  transition(commands, depth, kUndefined, kAttachment);
  vkCmdBeginRendering(commands, &rendering);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdSetViewport(commands, 0, 1, &viewport);
  vkCmdSetScissor(commands, 0, 1, &area);
  for (const auto& [mesh, instance] : scene_.objects) {
    vkCmdPushConstants(commands, pipelines_.layout, kBothStages, 0, sizeof instance, &instance);
    vkCmdDrawIndexed(commands, mesh.index_count, 1, mesh.first_index, 0, 0);
  }
  vkCmdEndRendering(commands);
}

void Renderer::draw_shadow_map(VkCommandBuffer commands) const {
  draw_pass(commands, pipelines_.shadow, shadow_map_, nullptr);
  transition(commands, shadow_map_, kAttachment, kSampled);
}

void Renderer::draw_picture(VkCommandBuffer commands) const {
  const glm::vec4 haze = scene_.frame.haze;
  const VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                        .imageView = color_samples_.view,
                                        .imageLayout = kAttachment,
                                        .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT,
                                        .resolveImageView = picture_.view,
                                        .resolveImageLayout = kAttachment,
                                        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                        .clearValue = {.color = {{haze.r, haze.g, haze.b, 1}}}};
  transition(commands, color_samples_, kUndefined, kAttachment);
  transition(commands, picture_, kUndefined, kAttachment);
  draw_pass(commands, pipelines_.scene, depth_samples_, &color);
}

void Renderer::read_back(VkCommandBuffer commands) const {
  const VkBufferImageCopy copy = whole_image(picture_);
  transition(commands, picture_, kAttachment, kSource);
  vkCmdCopyImageToBuffer(commands, picture_.handle, kSource, pixels_.handle, 1, &copy);
  const VkMemoryBarrier to_host{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                       &to_host, 0, nullptr, 0, nullptr);
}
