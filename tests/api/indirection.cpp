// What the application keeps in its own memory: descriptors, generated commands and pictures.

#include <array>

#include "tests/api/support/extended.hpp"

namespace {

TEST_CASE("A descriptor buffer holds inline bytes, buffers and texel buffers") {
  // The harness's buffers lack the usage, which only the layer looks at.
  TestDevice device(Extended({"VK_EXT_descriptor_buffer"}, false)
                        .with(FEATURES_OF(DESCRIPTOR_BUFFER_FEATURES_EXT)));
  const VkDescriptorSetLayoutBinding bindings[] = {
      {0, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 20, VK_SHADER_STAGE_ALL},
      {1, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, VK_SHADER_STAGE_ALL},
      {2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}};
  const VkDescriptorSetLayout layout =
      device.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                    {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                     VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, 3, bindings});
  const Pipeline pipeline = device.compute({.shader = R"(
    layout(binding = 0) uniform Inline { uvec4 unused; uint bias; };
    layout(binding = 1) uniform usamplerBuffer texels;
    layout(binding = 2) buffer Out { uint sum; };
    void main() { sum = bias + texelFetch(texels, 1).x + 100 * textureSize(texels); })",
                                            .layout = device.pipeline_layout({layout}),
                                            .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT});

  const Buffer set = device.buffer(1024);
  const Buffer texels = device.buffer(std::vector<uint16_t>{1, 20, 3});
  const Buffer out = device.buffer(4);
  const VkDeviceSize start = 256;
  const auto place = [&](uint32_t binding) {
    VkDeviceSize offset = 0;
    DEVICE_FUNCTION(device, vkGetDescriptorSetLayoutBindingOffsetEXT)(device, layout, binding,
                                                                      &offset);
    return set.data<uint32_t>() + (start + offset) / 4;
  };
  const auto describe = [&](uint32_t binding, const Buffer& buffer) {
    const VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                              nullptr, buffer.address, buffer.size,
                                              VK_FORMAT_R16_UINT};
    const VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                         nullptr,
                                         bindings[binding].descriptorType,
                                         {.pStorageBuffer = &range}};
    DEVICE_FUNCTION(device, vkGetDescriptorEXT)(device, &info, 16, place(binding));
  };
  place(0)[4] = 5;
  describe(1, texels);
  describe(2, out);
  device.run([&](Commands commands) {
    const VkDescriptorBufferBindingInfoEXT bound = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr, set.address};
    const uint32_t index = 0;
    DEVICE_FUNCTION(device, vkCmdBindDescriptorBuffersEXT)(commands, 1, &bound);
    DEVICE_FUNCTION(device, vkCmdSetDescriptorBufferOffsetsEXT)(
        commands, pipeline.bind_point, pipeline.layout, 0, 1, &index, &start);
    commands.bind(pipeline);
    commands.dispatch(1);
  });
  CHECK(out.read<uint32_t>()[0] == 325);
}

TEST_CASE("Generated commands run every sequence that the count names, however many") {
  TestDevice device(Extended({"VK_KHR_maintenance5", "VK_EXT_device_generated_commands"})
                        .with(FEATURES_OF(DEVICE_GENERATED_COMMANDS_FEATURES_EXT)));
  constexpr uint32_t kCount = 10'000;
  const Buffer out = device.buffer((kCount + 1) * sizeof(uint32_t));
  const Pipeline pipeline = device.compute({R"(
    layout(push_constant) uniform Constants { uint sequence, bias; };
    layout(binding = 0) buffer Out { uint words[]; };
    void main() { words[sequence] = bias + gl_NumWorkGroups.x; })",
                                            {storage_buffer(out)}});
  const VkIndirectCommandsPushConstantTokenEXT constant = {{VK_SHADER_STAGE_ALL, 0, 4}};
  const VkIndirectCommandsLayoutTokenEXT tokens[] = {
      {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT,
       nullptr,
       VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT,
       {.pPushConstant = &constant}},
      {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr,
       VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT}};
  const VkIndirectCommandsLayoutEXT layout = device.create(
      DEVICE_FUNCTION(device, vkCreateIndirectCommandsLayoutEXT),
      DEVICE_FUNCTION(device, vkDestroyIndirectCommandsLayoutEXT),
      {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT, nullptr, 0,
       VK_SHADER_STAGE_COMPUTE_BIT, sizeof(VkDispatchIndirectCommand), pipeline.layout, 2, tokens});

  std::vector<VkDispatchIndirectCommand> sequences;
  std::vector<uint32_t> expected;
  for (uint32_t i = 0; i <= kCount; ++i) {
    sequences.push_back({1 + i % 3, 1, 1});
    expected.push_back(i < kCount ? 11 + i % 3 : 0);
  }
  const Buffer stream = device.buffer(sequences);
  const Buffer count = device.buffer(std::vector{kCount});
  const VkGeneratedCommandsPipelineInfoEXT used = {
      VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, nullptr, pipeline};
  const VkGeneratedCommandsInfoEXT info = {.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                           .pNext = &used,
                                           .shaderStages = VK_SHADER_STAGE_COMPUTE_BIT,
                                           .indirectCommandsLayout = layout,
                                           .indirectAddress = stream.address,
                                           .indirectAddressSize = stream.size,
                                           .maxSequenceCount = kCount + 1,
                                           .sequenceCountAddress = count.address};

  device.run([&](Commands commands) {
    commands.bind(pipeline);
    commands.push(pipeline, std::array{0, 10});
    DEVICE_FUNCTION(device, vkCmdExecuteGeneratedCommandsEXT)(commands, VK_FALSE, &info);
  });
  CHECK(out.read<uint32_t>() == expected);
}

TEST_CASE("A host copy to a compressed image shows in what is sampled next") {
  TestDevice device(
      Extended({"VK_EXT_host_image_copy"}).with(FEATURES_OF(HOST_IMAGE_COPY_FEATURES)));
  const Image texture =
      device.image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                    .width = 4,
                    .height = 4,
                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT});
  const Image target = device.image({});
  for (const auto& [packed, color] :
       {std::pair{0xf800, Rgba8{255, 0, 0, 255}}, std::pair{0x001f, Rgba8{0, 0, 255, 255}}}) {
    const uint64_t block = packed;
    const VkMemoryToImageCopy region = {.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY,
                                        .pHostPointer = &block,
                                        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                        .imageExtent = {4, 4, 1}};
    const VkCopyMemoryToImageInfo copy = {VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO,
                                          nullptr,
                                          0,
                                          texture,
                                          VK_IMAGE_LAYOUT_GENERAL,
                                          1,
                                          &region};
    check(DEVICE_FUNCTION(device, vkCopyMemoryToImageEXT)(device, &copy));
    device.draw(target, {.fragment = R"(
      layout(binding = 0) uniform sampler2D picture;
      layout(location = 0) out vec4 color;
      void main() { color = texture(picture, vec2(.5)); })",
                         .bindings = {combined_sampler(texture.view, device.sampler())}});
    check_pixels(device, target, color);
  }
}

}  // namespace
