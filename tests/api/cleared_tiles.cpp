// A pass skips the clear of a tile that already holds its value. Whatever else wrote there, the
// clear must still be seen.
#include <algorithm>

#include "tests/api/support/flat_color.hpp"

namespace {

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr uint32_t kWidth = 150, kHeight = 70;
constexpr VkRect2D kMiddle{{13, 9}, {120, 50}};
constexpr Float4 kRedValue{1, 0, 0, 1}, kGreenValue{0, 1, 0, 1};
constexpr VkImageSubresourceLayers kFirstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkImageUsageFlags kInCells = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_DST_BIT;
constexpr VkImageUsageFlags kInRows = kInCells | VK_IMAGE_USAGE_SAMPLED_BIT;

ImageDesc target_desc() {
  return {.width = kWidth, .height = kHeight, .usage = GENERATE(kInCells, kInRows)};
}

void run_empty_pass(Device& device, const Rendering& rendering) {
  device.run([&](Commands commands) {
    commands.begin_rendering(rendering);
    commands.end_rendering();
  });
}

void clear(Device& device, const Image& image, Float4 color, VkRect2D area = {}) {
  run_empty_pass(device, {.colors = {cleared(image, color)}, .area = area});
}

}  // namespace

TEST_CASE("a clear is repeated after any other write") {
  TestDevice device;
  const Image target = device.image(target_desc());
  const Image green = device.image({.width = kWidth, .height = kHeight});
  const Image samples =
      device.image({.width = kWidth, .height = kHeight, .samples = VK_SAMPLE_COUNT_4_BIT});
  clear(device, green, kGreenValue);
  clear(device, samples, kGreenValue);
  clear(device, target, kRedValue);

  const auto check_after = [&](const char* name, const Device::Recorder& write) {
    INFO(name);
    device.run(write);
    check_pixels(device, target, kGreen);
    clear(device, target, kRedValue);
    check_pixels(device, target, kRed);
  };
  check_after("copy", [&](Commands commands) {
    const VkImageCopy region{kFirstLayer, {}, kFirstLayer, {}, target.extent()};
    vkCmdCopyImage(commands, green, kGeneral, target, kGeneral, 1, &region);
  });
  check_after("upload", [&](Commands commands) {
    const VkBufferImageCopy region{0, 0, 0, kFirstLayer, {}, target.extent()};
    vkCmdCopyBufferToImage(commands, device.buffer(std::vector(size_t{kWidth} * kHeight, kGreen)),
                           target, kGeneral, 1, &region);
  });
  check_after("blit", [&](Commands commands) {
    constexpr VkOffset3D kEnd{kWidth, kHeight, 1};
    const VkImageBlit region{kFirstLayer, {{}, {8, 8, 1}}, kFirstLayer, {{}, kEnd}};
    vkCmdBlitImage(commands, green, kGeneral, target, kGeneral, 1, &region, VK_FILTER_LINEAR);
  });
  check_after("clear command", [&](Commands commands) {
    const VkClearColorValue color{{0, 1, 0, 1}};
    const VkImageSubresourceRange range = target.range();
    vkCmdClearColorImage(commands, target, kGeneral, &color, 1, &range);
  });
  check_after("resolve command", [&](Commands commands) {
    const VkImageResolve region{kFirstLayer, {}, kFirstLayer, {}, target.extent()};
    vkCmdResolveImage(commands, samples, kGeneral, target, kGeneral, 1, &region);
  });
  check_after("resolve of a pass", [&](Commands commands) {
    Attachment resolved = loaded(samples);
    resolved.resolve = target.view;
    commands.begin_rendering({{resolved}});
    commands.end_rendering();
  });
  check_after("clear in a pass", [&](Commands commands) {
    const VkClearAttachment what{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{0, 1, 0, 1}}}};
    const VkClearRect where{{{}, {kWidth, kHeight}}, 0, 1};
    commands.begin_rendering({{cleared(target, kRedValue)}});
    vkCmdClearAttachments(commands, 1, &what, 1, &where);
    commands.end_rendering();
  });
  const Pipeline pipeline = flat_color_pipeline(device);
  check_after("draw", [&](Commands commands) {
    commands.begin_rendering({{loaded(target)}});
    paint(commands, pipeline, kGreen, {{}, {kWidth, kHeight}});
    commands.end_rendering();
  });
}

TEST_CASE("a clear of part of a tile says nothing of the rest") {
  TestDevice device;
  const Image target = device.image(target_desc());
  clear(device, target, kGreenValue);
  clear(device, target, kRedValue, kMiddle);
  check_pixels(device, target,
               [](auto x, auto y) { return inside(kMiddle, x, y) ? kRed : kGreen; });
  const bool to_red = GENERATE(false, true);
  clear(device, target, to_red ? kRedValue : kGreenValue);
  check_pixels(device, target, to_red ? kRed : kGreen);
}

TEST_CASE("a draw on loaded tiles keeps the value that they were cleared to") {
  TestDevice device;
  const Image target = device.image(target_desc());
  const Pipeline pipeline = flat_color_pipeline(device);
  clear(device, target, kRedValue);
  device.run([&](Commands commands) {
    commands.begin_rendering({{loaded(target)}});
    paint(commands, pipeline, kBlue, kMiddle);
    commands.end_rendering();
  });
  check_pixels(device, target, [](auto x, auto y) { return inside(kMiddle, x, y) ? kBlue : kRed; });
}

TEST_CASE("each layer and level is cleared for itself") {
  TestDevice device;
  ImageDesc desc = target_desc();
  desc.levels = desc.layers = 2;
  desc.view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
  const Image target = device.image(desc);
  for (const Subresource where : {Subresource{0, 0}, Subresource{0, 1}, Subresource{1, 1}}) {
    Attachment attachment = cleared(target, kRedValue);
    attachment.view = device.view(
        target, {.first_level = where.level, .levels = 1, .first_layer = where.layer, .layers = 1});
    const VkExtent3D extent = target.extent(where.level);
    run_empty_pass(device, {.colors = {attachment}, .area = {{}, {extent.width, extent.height}}});
    CHECK(std::ranges::count(device.read(target, where), kRed) == extent.width * extent.height);
  }
}

TEST_CASE("a clear is repeated after its memory was written another way") {
  TestDevice device;
  const Image target = device.image(target_desc());
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(device, target, &needs);
  clear(device, target, kRedValue);
  SECTION("through a mapping") {
    void* bytes = nullptr;
    check(vkMapMemory(device, target.memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    std::memset(bytes, 0, needs.size);
    vkUnmapMemory(device, target.memory);
  }
  SECTION("through a buffer") {
    const VkBuffer alias = device.create(vkCreateBuffer, vkDestroyBuffer,
                                         {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                          .size = needs.size,
                                          .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
    check(vkBindBufferMemory(device, alias, target.memory, 0));
    device.run([&](Commands commands) { vkCmdFillBuffer(commands, alias, 0, needs.size, 0); });
  }
  clear(device, target, kRedValue);
  check_pixels(device, target, kRed);
}

TEST_CASE("a pass loads and stores rows of every texel size") {
  TestDevice device;
  const auto [format, bytes] = GENERATE(table<VkFormat, uint32_t>({
      {VK_FORMAT_R8_UINT, 1},
      {VK_FORMAT_R8G8_UINT, 2},
      {VK_FORMAT_R32_UINT, 4},
      {VK_FORMAT_R32G32_UINT, 8},
      {VK_FORMAT_R32G32B32A32_UINT, 16},
  }));
  const Image target =
      device.image({.format = format, .width = kWidth, .height = kHeight, .usage = kInRows});
  std::vector<uint8_t> expected(size_t{kWidth} * kHeight * bytes);
  for (size_t i = 0; i < expected.size(); ++i) expected[i] = i % 251 + 1;
  device.write(target, expected);
  device.run([&](Commands commands) {
    const VkClearAttachment zeroes{VK_IMAGE_ASPECT_COLOR_BIT};
    const VkClearRect where{kMiddle, 0, 1};
    commands.begin_rendering({{loaded(target)}});
    vkCmdClearAttachments(commands, 1, &zeroes, 1, &where);
    commands.end_rendering();
  });
  for (size_t i = 0; i < expected.size(); ++i) {
    if (inside(kMiddle, i / bytes % kWidth, i / bytes / kWidth)) expected[i] = 0;
  }
  std::vector<uint8_t> actual(expected.size());
  device.read(target, actual.data(), actual.size());
  CHECK((actual == expected));
}
