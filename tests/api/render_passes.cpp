// Render passes with their subpasses, and dynamic rendering.
#include "tests/api/support/extended.hpp"
#include "tests/api/support/flat_color.hpp"

namespace {

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
// Larger than a tile, and no multiple of one.
constexpr uint32_t kWidth = 150, kHeight = 70;
constexpr VkRect2D kWhole{{0, 0}, {kWidth, kHeight}};
constexpr VkRect2D kLeft{{0, 0}, {kWidth / 2, kHeight}};
constexpr VkRect2D kMiddle{{13, 9}, {120, 50}};

Image make_target(Device& device, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM,
                  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
  return device.image({.format = format, .width = kWidth, .height = kHeight, .samples = samples});
}

struct Subpass {
  std::vector<uint32_t> colors, inputs, resolves;
  uint32_t depth = VK_ATTACHMENT_UNUSED;
};

// A render pass that clears and stores every image, and whose subpasses wait for each other.
struct Pass {
  Pass(Device& device, const std::vector<Image>& images, const std::vector<Subpass>& subpasses,
       VkAttachmentDescriptionFlags flags_of_last = 0) {
    std::vector<VkAttachmentDescription> attachments;
    std::vector<VkImageView> views;
    for (const Image& image : images) {
      attachments.push_back({0, image.desc.format, image.desc.samples, VK_ATTACHMENT_LOAD_OP_CLEAR,
                             VK_ATTACHMENT_STORE_OP_STORE, VK_ATTACHMENT_LOAD_OP_CLEAR,
                             VK_ATTACHMENT_STORE_OP_STORE, kGeneral, kGeneral});
      views.push_back(image.view);
    }
    if (flags_of_last != 0) attachments.back().flags = flags_of_last;
    std::vector<std::vector<VkAttachmentReference>> lists;
    const auto refer = [&](const std::vector<uint32_t>& indices) {
      auto& list = lists.emplace_back();
      for (const uint32_t index : indices) list.push_back({index, kGeneral});
      return list.data();
    };
    std::vector<VkSubpassDescription> descriptions;
    std::vector<VkSubpassDependency> dependencies;
    for (uint32_t i = 0; i < subpasses.size(); ++i) {
      const auto& [colors, inputs, resolves, depth] = subpasses[i];
      descriptions.push_back({0, VK_PIPELINE_BIND_POINT_GRAPHICS, uint32_t(inputs.size()),
                              refer(inputs), uint32_t(colors.size()), refer(colors),
                              refer(resolves), refer({depth})});
      if (i == 0) continue;
      dependencies.push_back({i - 1, i, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                              VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_ACCESS_MEMORY_WRITE_BIT,
                              VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT});
    }
    handle = device.create(
        vkCreateRenderPass, vkDestroyRenderPass,
        {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, uint32_t(attachments.size()),
         attachments.data(), uint32_t(descriptions.size()), descriptions.data(),
         uint32_t(dependencies.size()), dependencies.data()});
    framebuffer = device.create(vkCreateFramebuffer, vkDestroyFramebuffer,
                                {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, handle,
                                 uint32_t(views.size()), views.data(), kWidth, kHeight, 1});
    clears.resize(images.size());
  }

  void begin(Commands commands, VkRect2D area = kWhole,
             VkSubpassContents contents = VK_SUBPASS_CONTENTS_INLINE,
             const void* next = nullptr) const {
    const VkRenderPassBeginInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                     next,
                                     handle,
                                     framebuffer,
                                     area,
                                     uint32_t(clears.size()),
                                     clears.data()};
    vkCmdBeginRenderPass(commands, &info, contents);
  }

  VkRenderPass handle;
  VkFramebuffer framebuffer;
  std::vector<VkClearValue> clears;
};

// Writes red to sample 0 and green to the other three.
constexpr const char* kPerSampleShader = R"(
  layout(location = 0) out vec4 color;
  void main() { color = gl_SampleID == 0 ? vec4(1, 0, 0, 1) : vec4(0, 1, 0, 1); })";
constexpr Rgba8 kSampleAverage{64, 191, 0, 255};

}  // namespace

TEST_CASE("a pass clears its render area and nothing else") {
  TestDevice device;
  const Image target = make_target(device);
  device.write(target, std::vector(kWidth * kHeight, kBlue));
  Pass pass(device, {target}, {{{0}}});
  pass.clears[0].color = {{1, 0, 0, 1}};
  device.run([&](Commands commands) {
    pass.begin(commands, kMiddle);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, target, [](auto x, auto y) { return inside(kMiddle, x, y) ? kRed : kBlue; });
}

TEST_CASE("a subpass reads the color and depth that the one before it wrote") {
  TestDevice device;
  const Image color = make_target(device);
  const Image depth = make_target(device, VK_FORMAT_D32_SFLOAT);
  const Image result = make_target(device);
  Pass pass(device, {color, depth, result}, {{.colors = {0}, .depth = 1}, {{2}, {1, 0}}});
  pass.clears[0].color = {{0, 1, 0, 1}};
  pass.clears[1].depthStencil = {0.2f};
  const Pipeline first =
      flat_color_pipeline(device, {.depth_stencil = kDepthLess, .render_pass = pass.handle});
  const Pipeline second =
      device.graphics({.fragment = R"(
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput depth;
        layout(input_attachment_index = 1, binding = 1) uniform subpassInput color;
        layout(location = 0) out vec4 result;
        void main() { result = vec4(subpassLoad(color).gr, subpassLoad(depth).x, 1); })",
                       .bindings = {input_attachment(depth.view), input_attachment(color.view)},
                       .render_pass = pass.handle,
                       .subpass = 1});
  device.run([&](Commands commands) {
    pass.begin(commands);
    paint(commands, first, kRed, kMiddle);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    paint(commands, second, {}, kWhole);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, result, [](auto x, auto y) {
    return inside(kMiddle, x, y) ? kGreen : Rgba8{255, 0, 51, 255};
  });
}

TEST_CASE("a shader that reads its own depth attachment sees the value before its write") {
  TestDevice device;
  const Image color = make_target(device);
  const Image depth = make_target(device, VK_FORMAT_D32_SFLOAT);
  Pass pass(device, {color, depth}, {{.colors = {0}, .inputs = {1}, .depth = 1}});
  pass.clears[1].depthStencil = {0.2f};
  const Pipeline pipeline = device.graphics({.fragment = R"(
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput depth;
        layout(location = 0) out vec4 result;
        void main() { result = vec4(subpassLoad(depth).x, 0, 0, 1); })",
                                             .bindings = {input_attachment(depth.view)},
                                             .depth_stencil = kDepthLess,
                                             .render_pass = pass.handle});
  device.run([&](Commands commands) {
    pass.begin(commands);
    paint(commands, pipeline, {}, kWhole);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, color, Rgba8{51, 0, 0, 255});
  CHECK(device.read<float>(depth)[0] == 0);
}

TEST_CASE("an attachment is cleared only at its first use") {
  TestDevice device;
  const Image target = make_target(device);
  const Pass pass(device, {target}, {{{0}}, {{0}}});
  const Pipeline first = flat_color_pipeline(device, {.render_pass = pass.handle});
  const Pipeline second = flat_color_pipeline(device, {.render_pass = pass.handle, .subpass = 1});
  device.run([&](Commands commands) {
    pass.begin(commands);
    paint(commands, first, kRed, kLeft);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    paint(commands, second, kGreen, kMiddle);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, target, [](auto x, auto y) {
    return inside(kMiddle, x, y) ? kGreen : inside(kLeft, x, y) ? kRed : kClear;
  });
}

TEST_CASE("a subpass resolves its samples, and the next one reads them one by one") {
  TestDevice device;
  const Image samples = make_target(device, VK_FORMAT_R8G8B8A8_UNORM, VK_SAMPLE_COUNT_4_BIT);
  const Image resolved = make_target(device);
  const Image picked = make_target(device);
  const Pass pass(device, {samples, resolved, picked},
                  {{.colors = {0}, .resolves = {1}}, {{2}, {0}}});
  const Pipeline first = device.graphics(
      {.fragment = kPerSampleShader, .samples = VK_SAMPLE_COUNT_4_BIT, .render_pass = pass.handle});
  const Pipeline second = device.graphics({.fragment = R"(
        layout(input_attachment_index = 0, binding = 0) uniform subpassInputMS samples;
        layout(location = 0) out vec4 color;
        void main() { color = subpassLoad(samples, int(gl_FragCoord.x) % 4); })",
                                           .bindings = {input_attachment(samples.view)},
                                           .render_pass = pass.handle,
                                           .subpass = 1});
  device.run([&](Commands commands) {
    pass.begin(commands);
    paint(commands, first, {}, kWhole);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    paint(commands, second, {}, kWhole);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, resolved, kSampleAverage, 1);
  check_pixels(device, picked, [](auto x, auto) { return x % 4 == 0 ? kRed : kGreen; });
}

TEST_CASE("a resolve attachment can ask for the average of sRGB samples as they are stored") {
  TestDevice device(
      Extended({"VK_KHR_maintenance10"}).with(FEATURES_OF(MAINTENANCE_10_FEATURES_KHR)));
  const Image samples = make_target(device, VK_FORMAT_R8G8B8A8_SRGB, VK_SAMPLE_COUNT_4_BIT);
  const Image resolved = make_target(device, VK_FORMAT_R8G8B8A8_SRGB);
  const Pass pass(device, {samples, resolved}, {{.colors = {0}, .resolves = {1}}},
                  VK_ATTACHMENT_DESCRIPTION_RESOLVE_SKIP_TRANSFER_FUNCTION_BIT_KHR);
  const Pipeline pipeline = device.graphics(
      {.fragment = kPerSampleShader, .samples = VK_SAMPLE_COUNT_4_BIT, .render_pass = pass.handle});
  device.run([&](Commands commands) {
    pass.begin(commands);
    paint(commands, pipeline, {}, kWhole);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, resolved, kSampleAverage, 1);
}

TEST_CASE("a resolve command averages the samples of a region") {
  TestDevice device;
  const Image samples = make_target(device, VK_FORMAT_R8G8B8A8_UNORM, VK_SAMPLE_COUNT_4_BIT);
  const Image resolved = make_target(device);
  device.write(resolved, std::vector(kWidth * kHeight, kBlue));
  device.draw(samples, {.fragment = kPerSampleShader});
  const VkImageSubresourceLayers layer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageResolve region{layer, {1, 2, 0}, layer, {13, 9, 0}, {120, 50, 1}};
  device.run([&](Commands commands) {
    vkCmdResolveImage(commands, samples, kGeneral, resolved, kGeneral, 1, &region);
  });
  check_pixels(
      device, resolved,
      [](auto x, auto y) { return inside(kMiddle, x, y) ? kSampleAverage : kBlue; }, 1);
}

TEST_CASE("dynamic rendering resolves color and depth that it does not store") {
  TestDevice device;
  const Image color = make_target(device);
  const Image depth = make_target(device, VK_FORMAT_D32_SFLOAT);
  Rendering rendering{{cleared(make_target(device, color.desc.format, VK_SAMPLE_COUNT_4_BIT))},
                      cleared_depth(make_target(device, depth.desc.format, VK_SAMPLE_COUNT_4_BIT))};
  rendering.colors[0].resolve = color.view;
  rendering.depth_stencil.resolve = depth.view;
  rendering.colors[0].store = rendering.depth_stencil.store = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  const Pipeline pipeline = device.graphics({.fragment = kPerSampleShader,
                                             .depth_format = depth.desc.format,
                                             .samples = VK_SAMPLE_COUNT_4_BIT,
                                             .depth_stencil = kDepthLess});
  device.run([&](Commands commands) {
    commands.begin_rendering(rendering);
    paint(commands, pipeline, {}, kLeft);
    commands.end_rendering();
  });
  check_pixels(
      device, color, [](auto x, auto y) { return inside(kLeft, x, y) ? kSampleAverage : kClear; },
      1);
  const std::vector<float> depths = device.read<float>(depth);
  CHECK(depths.front() == 0);
  CHECK(depths.back() == 1);
}

TEST_CASE("suspended rendering resumes in another command buffer without clearing again") {
  TestDevice device;
  const Image target = make_target(device);
  const Pipeline pipeline = flat_color_pipeline(device);
  const auto part = [&](VkRenderingFlags flags, Rgba8 color, VkRect2D area) -> VkCommandBuffer {
    return device.record([&](Commands commands) {
      commands.begin_rendering({.colors = {cleared(target, {0, 0, 1, 1})}, .flags = flags});
      paint(commands, pipeline, color, area);
      commands.end_rendering();
    });
  };
  const VkCommandBuffer parts[] = {part(VK_RENDERING_SUSPENDING_BIT, kRed, kLeft),
                                   part(VK_RENDERING_RESUMING_BIT, kGreen, kMiddle),
                                   device.record([](Commands commands) { commands.barrier(); })};
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 3, .pCommandBuffers = parts};
  check(vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE));
  check_pixels(device, target, [](auto x, auto y) {
    return inside(kMiddle, x, y) ? kGreen : inside(kLeft, x, y) ? kRed : kBlue;
  });
}

TEST_CASE("clearing part of an attachment takes its turn among the draws") {
  TestDevice device;
  const Image target = make_target(device);
  const Pipeline pipeline = flat_color_pipeline(device);
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    paint(commands, pipeline, kRed, kWhole);
    const VkClearAttachment blue{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 0, 1, 1}}}};
    const VkClearRect middle{kMiddle, 0, 1};
    vkCmdClearAttachments(commands, 1, &blue, 1, &middle);
    paint(commands, pipeline, kGreen, kLeft);
    commands.end_rendering();
  });
  check_pixels(device, target, [](auto x, auto y) {
    return inside(kLeft, x, y) ? kGreen : inside(kMiddle, x, y) ? kBlue : kRed;
  });
}

TEST_CASE("an attachment that is neither loaded nor stored keeps its contents") {
  TestDevice device;
  const Image target = make_target(device);
  device.write(target, std::vector(kWidth * kHeight, kBlue));
  device.run([&](Commands commands) {
    commands.begin_rendering(
        {{{target, {}, VK_ATTACHMENT_LOAD_OP_NONE_EXT, VK_ATTACHMENT_STORE_OP_NONE}}});
    commands.end_rendering();
  });
  check_pixels(device, target, kBlue);
}

TEST_CASE("an imageless framebuffer takes its view when the pass begins") {
  TestDevice device;
  const Image target = make_target(device);
  Pass pass(device, {make_target(device)}, {{{0}}});
  const VkFramebufferAttachmentImageInfo image{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                               nullptr,
                                               0,
                                               target.desc.usage,
                                               kWidth,
                                               kHeight,
                                               1,
                                               1,
                                               &target.desc.format};
  const VkFramebufferAttachmentsCreateInfo images{
      VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, nullptr, 1, &image};
  pass.framebuffer = device.create(
      vkCreateFramebuffer, vkDestroyFramebuffer,
      {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, &images, VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
       pass.handle, 1, nullptr, kWidth, kHeight, 1});
  pass.clears[0].color = {{0, 1, 0, 1}};
  const VkRenderPassAttachmentBeginInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
                                              nullptr, 1, &target.view};
  device.run([&](Commands commands) {
    pass.begin(commands, kWhole, VK_SUBPASS_CONTENTS_INLINE, &views);
    vkCmdEndRenderPass(commands);
  });
  check_pixels(device, target, kGreen);
}

TEST_CASE("secondary command buffers draw in the pass that executes them") {
  const bool dynamic = GENERATE(false, true);
  CAPTURE(dynamic);
  TestDevice device;
  const Image target = make_target(device);
  const Pass pass(device, {target}, {{{0}}});
  const VkCommandBufferInheritanceRenderingInfo rendering{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &target.desc.format,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inheritance{
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, dynamic ? &rendering : nullptr,
      dynamic ? VK_NULL_HANDLE : pass.handle};
  const Pipeline pipeline = flat_color_pipeline(device, {.render_pass = inheritance.renderPass});
  const VkCommandBuffer secondaries[] = {
      device.record([&](Commands c) { paint(c, pipeline, kRed, kLeft); }, 0, &inheritance),
      device.record([&](Commands c) { paint(c, pipeline, kGreen, kMiddle); }, 0, &inheritance)};
  device.run([&](Commands commands) {
    if (dynamic) {
      commands.begin_rendering({.colors = {cleared(target)},
                                .flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT});
    } else {
      pass.begin(commands, kWhole, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    }
    vkCmdExecuteCommands(commands, 2, secondaries);
    (dynamic ? vkCmdEndRendering : vkCmdEndRenderPass)(commands);
  });
  check_pixels(device, target, [](auto x, auto y) {
    return inside(kMiddle, x, y) ? kGreen : inside(kLeft, x, y) ? kRed : kClear;
  });
}

TEST_CASE("multiview draws to the layers in its mask") {
  TestDevice device;
  const Image target = device.image({.layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  device.write(target, std::vector{kBlue}, {.layer = 1});
  const Pipeline pipeline = device.graphics({.fragment = R"(
    #extension GL_EXT_multiview : require
    layout(location = 0) out vec4 color;
    void main() { color = vec4(gl_ViewIndex == 0, gl_ViewIndex == 2, 0, 1); })",
                                             .view_mask = 0b101});
  device.run([&](Commands commands) {
    commands.begin_rendering({.colors = {cleared(target)}, .view_mask = 0b101});
    commands.bind(pipeline);
    commands.draw(3);
    commands.end_rendering();
  });
  CHECK(device.read(target, {.layer = 0})[0] == kRed);
  CHECK(device.read(target, {.layer = 1})[0] == kBlue);
  CHECK(device.read(target, {.layer = 2})[0] == kGreen);
}
