// VK_EXT_mutable_descriptor_type.
#include "tests/api/support/api.hpp"

TEST_CASE("a mutable descriptor is a buffer, and then an image") {
  TestDevice device;
  const Buffer buffer = device.buffer(4);
  const Image image = device.image({.format = VK_FORMAT_R32_UINT});

  const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                    VK_DESCRIPTOR_TYPE_STORAGE_IMAGE};
  const VkMutableDescriptorTypeListEXT list = {2, types};
  const VkMutableDescriptorTypeCreateInfoEXT lists = {
      VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, nullptr, 1, &list};
  const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 1,
                                                VK_SHADER_STAGE_ALL};
  const VkDescriptorSetLayout set_layout =
      device.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                    {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &lists, 0, 1, &binding});
  Binding room = storage_buffer(buffer);
  room.type = VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
  const VkDescriptorSet set = device.allocate_set(set_layout, {room});

  const auto run = [&](const std::vector<Binding>& contents, const char* shader) {
    vkUpdateDescriptorSets(device, 1, descriptor_writes(contents, set).data(), 0, nullptr);
    const Pipeline pipeline =
        device.compute({.shader = shader, .layout = device.pipeline_layout({set_layout})});
    device.run([&](Commands commands) {
      commands.bind(pipeline);
      commands.bind_set(pipeline, set);
      commands.dispatch(1);
    });
  };
  run({storage_buffer(buffer)}, "layout(binding = 0) buffer B { uint v; }; void main() { v = 7; }");
  run({storage_image(image.view)}, R"(
    layout(binding = 0, r32ui) uniform uimage2D image;
    void main() { imageStore(image, ivec2(0), uvec4(9)); })");
  CHECK(buffer.read<uint32_t>()[0] == 7);
  CHECK(device.read<uint32_t>(image)[0] == 9);
}
