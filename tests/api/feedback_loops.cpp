// Fragment shaders that sample the attachments which they write.
#include "tests/api/support/api.hpp"

namespace {

constexpr VkImageLayout kLoop = VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
constexpr uint32_t kWidth = 70, kHeight = 66;

void enter_loop_layout(Commands commands, const Image& image) {
  const VkImageMemoryBarrier barrier = {
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
      .oldLayout = VK_IMAGE_LAYOUT_GENERAL,
      .newLayout = kLoop,
      .image = image,
      .subresourceRange = image.range()};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1, &barrier);
}

}  // namespace

TEST_CASE("a feedback loop reads the cleared depth, from before its own test wrote it") {
  const VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT feature = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT, nullptr,
      VK_TRUE};
  TestDevice device(
      {.extensions = {VK_EXT_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_EXTENSION_NAME}, .next = &feature});
  const Image color = device.image({.width = kWidth, .height = kHeight});
  const Image depth = device.image({.format = VK_FORMAT_D32_SFLOAT,
                                    .width = kWidth,
                                    .height = kHeight,
                                    .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
                                             VK_IMAGE_USAGE_SAMPLED_BIT |
                                             VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT});
  Binding depth_texture = combined_sampler(depth.view, device.sampler());
  depth_texture.images[0].imageLayout = kLoop;
  const Pipeline pipeline =
      device.graphics({.fragment = R"(
    layout(binding = 0) uniform sampler2D depth;
    layout(location = 0) out vec4 color;
    void main() { color = texelFetch(depth, ivec2(gl_FragCoord.xy), 0); })",
                       .bindings = {depth_texture},
                       .depth_format = VK_FORMAT_D32_SFLOAT,
                       .depth_stencil = kDepthLess,
                       .flags = VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT});

  const VkRenderingAttachmentInfo color_info = {
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = color.view,
      .imageLayout = VK_IMAGE_LAYOUT_GENERAL};
  const VkRenderingAttachmentInfo depth_info = {
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = depth.view,
      .imageLayout = kLoop,
      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
      .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
      .clearValue = {.depthStencil = {0.8F}}};
  const VkRenderingInfo pass = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                .renderArea = {{}, {kWidth, kHeight}},
                                .layerCount = 1,
                                .colorAttachmentCount = 1,
                                .pColorAttachments = &color_info,
                                .pDepthAttachment = &depth_info};
  device.run([&](Commands commands) {
    enter_loop_layout(commands, depth);
    vkCmdBeginRendering(commands, &pass);
    commands.set_viewport(pass.renderArea);
    commands.bind(pipeline);
    commands.draw(3);
    commands.end_rendering();
  });
  check_pixels(device, color, {204, 0, 0, 255});
}
