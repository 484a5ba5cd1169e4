// Sparse buffers and images.
#include "tests/api/support/api.hpp"

namespace {

constexpr VkDeviceSize kBlock = 65536;
constexpr VkImageCreateFlags kSparseImage = VK_IMAGE_CREATE_SPARSE_BINDING_BIT |
                                            VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT |
                                            VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;

void submit(Device& device, VkBindSparseInfo info) {
  info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
  check(vkQueueBindSparse(device.queue(), 1, &info, VK_NULL_HANDLE));
  check(vkQueueWaitIdle(device.queue()));
}

VkBuffer sparse_buffer(Device& device, VkDeviceSize blocks) {
  return device.create(
      vkCreateBuffer, vkDestroyBuffer,
      {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
       .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
                VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
       .size = blocks * kBlock,
       .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
}

VkDeviceMemory sparse_memory(Device& device, VkDeviceSize blocks) {
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device, sparse_buffer(device, blocks), &requirements);
  return device.allocate(requirements);
}

void bind(Device& device, VkBuffer buffer, const std::vector<VkSparseMemoryBind>& binds) {
  const VkSparseBufferMemoryBindInfo info = {buffer, uint32_t(binds.size()), binds.data()};
  submit(device, {.bufferBindCount = 1, .pBufferBinds = &info});
}

// RGBA8, and three blocks wide, of which the last is cut short.
Image sparse_image(Device& device) {
  Image image = {.desc = {.width = 300, .height = 128}};
  image.handle =
      device.create(vkCreateImage, vkDestroyImage,
                    {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                     .flags = kSparseImage,
                     .imageType = VK_IMAGE_TYPE_2D,
                     .format = image.desc.format,
                     .extent = image.extent(),
                     .mipLevels = 1,
                     .arrayLayers = 1,
                     .samples = VK_SAMPLE_COUNT_1_BIT,
                     .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                              VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                              VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
  image.view = device.view(image, {});
  const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .image = image,
                                        .subresourceRange = image.range()};
  device.run([&](Commands commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr, 0, nullptr, 1,
                         &barrier);
  });
  return image;
}

void bind(Device& device, const Image& image, uint32_t column, VkDeviceMemory memory,
          VkDeviceSize block = 0) {
  const VkSparseImageMemoryBind bind = {{VK_IMAGE_ASPECT_COLOR_BIT},
                                        {int32_t(column * 128), 0, 0},
                                        {std::min(128U, 300 - column * 128), 128, 1},
                                        memory,
                                        block * kBlock};
  const VkSparseImageMemoryBindInfo info = {image, 1, &bind};
  submit(device, {.imageBindCount = 1, .pImageBinds = &info});
}

Rgba8 pattern(uint32_t x, uint32_t y) { return {uint8_t(x), uint8_t(y), uint8_t(x >> 8), 255}; }

void write_pattern(Device& device, const Image& image) {
  std::vector<Rgba8> texels;
  for (uint32_t i = 0; i < 300 * 128; ++i) texels.push_back(pattern(i % 300, i / 300));
  device.write(image, texels);
}

}  // namespace

TEST_CASE("a sparse buffer shows its memory, and zeroes where it has none") {
  TestDevice device;
  const VkBuffer buffer = sparse_buffer(device, 5);
  const VkDeviceMemory memory = sparse_memory(device, 2);
  const auto first_words = [&] {
    const Buffer copy = device.buffer(5 * kBlock);
    const VkBufferCopy all = {0, 0, copy.size};
    device.run([&](Commands commands) { vkCmdCopyBuffer(commands, buffer, copy, 1, &all); });
    std::vector<uint32_t> words;
    for (size_t i = 0; i < 5; ++i) words.push_back(copy.data<uint32_t>()[i * kBlock / 4]);
    return words;
  };
  bind(device, buffer, {{kBlock, 2 * kBlock, memory}, {4 * kBlock, kBlock, memory}});
  device.run([&](Commands commands) {
    for (uint32_t i = 0; i < 4; ++i) vkCmdFillBuffer(commands, buffer, i * kBlock, kBlock, 10 + i);
  });
  CHECK(first_words() == std::vector<uint32_t>{0, 11, 12, 0, 11});
  bind(device, buffer, {{2 * kBlock, kBlock}, {0, kBlock, memory, kBlock}});
  device.run(
      [&](Commands commands) { vkCmdFillBuffer(commands, buffer, 2 * kBlock, 2 * kBlock, 99); });
  CHECK(first_words() == std::vector<uint32_t>{12, 11, 0, 0, 11});
}

TEST_CASE("a sparse image drops what is written to blocks without memory") {
  TestDevice device;
  const Image image = sparse_image(device);
  bind(device, image, 1, sparse_memory(device, 1));
  const std::string texel = "vec4(at.x & 255, at.y, at.x >> 8, 255) / 255";
  SECTION("by a copy") { write_pattern(device, image); }
  SECTION("by a draw") {
    device.draw(image, {.fragment = "layout(location = 0) out vec4 color;\n"
                                    "void main() { ivec2 at = ivec2(gl_FragCoord); color = " +
                                    texel + "; }"});
  }
  SECTION("by a shader") {
    device.dispatch(
        {"layout(local_size_x = 4, local_size_y = 4) in;\n"
         "layout(binding = 0, rgba8) uniform image2D image;\n"
         "void main() { ivec2 at = ivec2(gl_GlobalInvocationID); imageStore(image, at, " +
             texel + "); }",
         {storage_image(image.view)}},
        75, 32);
  }
  check_pixels(device, image,
               [](uint32_t x, uint32_t y) { return x / 128 == 1 ? pattern(x, y) : Rgba8{}; });
}

TEST_CASE("texels follow their memory to aliases and to other places") {
  TestDevice device;
  const Image first = sparse_image(device);
  const Image second = sparse_image(device);
  const VkDeviceMemory memory = sparse_memory(device, 2);
  bind(device, first, 0, memory, 0);
  bind(device, first, 1, memory, 1);
  bind(device, second, 2, memory, 1);
  write_pattern(device, first);
  bind(device, first, 0, VK_NULL_HANDLE);
  bind(device, second, 1, memory, 0);
  check_pixels(device, first,
               [](uint32_t x, uint32_t y) { return x / 128 == 1 ? pattern(x, y) : Rgba8{}; });
  check_pixels(device, second,
               [](uint32_t x, uint32_t y) { return x >= 128 ? pattern(x - 128, y) : Rgba8{}; });
}

TEST_CASE("a read is resident only if every texel that it weighs is") {
  TestDevice device;
  const Image image = sparse_image(device);
  bind(device, image, 1, sparse_memory(device, 1));
  const Buffer results = device.buffer(5 * sizeof(uint32_t));
  device.dispatch(
      {R"(
    #extension GL_ARB_sparse_texture2 : require
    layout(local_size_x = 5) in;
    layout(binding = 0) uniform sampler2D image;
    layout(binding = 1) buffer Results { uint results[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      vec2 at = vec2(float[](100, 128.25, 200, 255.5, 255.75)[i], 20.5);
      vec4 texel;
      results[i] = uint(sparseTexelsResidentARB(sparseTexelFetchARB(image, ivec2(at), 0, texel)))
        + 2 * uint(sparseTexelsResidentARB(sparseTextureLodARB(image, at / vec2(300, 128), 0, texel)))
        + 4 * uint(sparseTexelsResidentARB(sparseTextureGatherARB(image, at / vec2(300, 128), texel)));
    })",
       {combined_sampler(image.view, device.sampler(VK_FILTER_LINEAR)), storage_buffer(results)}});
  CHECK(results.read<uint32_t>() == std::vector<uint32_t>{0, 1, 7, 3, 1});
}

TEST_CASE("a sparse binding that cannot be made is refused, with the reason") {
  TestDevice device({.validate = false});
  const VkBuffer buffer = sparse_buffer(device, 2);
  const auto refusal = [&](const VkSparseMemoryBind& bad) {
    CHECK_THROWS_AS(bind(device, buffer, {bad}), VulkanError);
    return device.take_messages().at(0);
  };
  CHECK(refusal({0, kBlock, device.buffer(kBlock).memory}).find("type") != std::string::npos);
  CHECK(refusal({0, 2 * kBlock, sparse_memory(device, 1)}).find("its memory") != std::string::npos);
  CHECK(refusal({kBlock, 2 * kBlock}).find("its resource") != std::string::npos);
}
