// The less common kinds of image, view and sampler.
#include "tests/api/support/api.hpp"

TEST_CASE("A 2D view reads one slice of a 3D image") {
  TestDevice device;
  const Image volume =
      device.image({.format = VK_FORMAT_R32_UINT,
                    .depth = 3,
                    .view_type = VK_IMAGE_VIEW_TYPE_3D,
                    .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                    .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT |
                             VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
  device.write(volume, std::vector<uint32_t>{10, 20, 30});
  const VkImageView slice = device.view(
      volume, {.type = VK_IMAGE_VIEW_TYPE_2D, .levels = 1, .first_layer = 2, .layers = 1});
  const Buffer out = device.buffer(4);
  device.dispatch({R"(
    layout(binding = 0, r32ui) uniform uimage2D slice;
    layout(binding = 1) buffer Out { uint value; };
    void main() { value = imageLoad(slice, ivec2(0)).r; })",
                   {storage_image(slice), storage_buffer(out)}});
  CHECK(out.read<uint32_t>()[0] == 30);
}

TEST_CASE("A non-seamless cube filters within one face") {
  TestDevice device;
  const Image cube =
      device.image({.width = 2, .height = 2, .layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE});
  for (uint32_t face = 0; face < 6; ++face) {
    device.write(cube, std::vector<Rgba8>(4, {uint8_t(face == 0 ? 255 : 0)}), {.layer = face});
  }
  const bool seamless = GENERATE(false, true);
  const VkSampler sampler = device.sampler(
      VkSamplerCreateInfo{.flags = seamless ? 0U : VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT,
                          .magFilter = VK_FILTER_LINEAR,
                          .minFilter = VK_FILTER_LINEAR,
                          .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                          .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
  const Buffer out = device.buffer(4);
  device.dispatch({R"(
    layout(binding = 0) uniform samplerCube cube;
    layout(binding = 1) buffer Out { float value; };
    void main() { value = textureLod(cube, vec3(1, 0, 0.75), 0).r; })",
                   {combined_sampler(cube.view, sampler), storage_buffer(out)}});
  CHECK(out.read<float>()[0] == Approx(seamless ? 0.75 : 1).margin(0.01));
}

TEST_CASE("A multisampled storage image keeps each sample, and needs no format in the shader") {
  TestDevice device;
  const Image image = device.image(
      {.format = VK_FORMAT_R16_UINT, .width = 4, .height = 4, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Buffer out = device.buffer(16);
  const std::string declarations = R"(
    #extension GL_EXT_shader_image_load_formatted : require
    layout(local_size_x = 4) in;
    layout(binding = 0) uniform uimage2DMS image;
    layout(binding = 1) buffer Out { uint values[]; };
    int i = int(gl_LocalInvocationIndex);)";
  const std::vector<Binding> bindings = {storage_image(image.view), storage_buffer(out)};
  device.dispatch(
      {declarations + "void main() { imageStore(image, ivec2(1, 2), i, uvec4(1000 + i)); }",
       bindings});
  device.dispatch(
      {declarations + "void main() { values[i] = imageLoad(image, ivec2(1, 2), 3 - i).r; }",
       bindings});
  CHECK(out.read<uint32_t>() == std::vector<uint32_t>{1003, 1002, 1001, 1000});
}

TEST_CASE("Depth is copied to a color image of its size") {
  // Debian 12's validation layer is older than VK_KHR_maintenance8.
  TestDevice device({.validate = false, .extensions = {"VK_KHR_maintenance8"}});
  const Image depth = device.image({.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .width = 2});
  const Image color = device.image({.format = VK_FORMAT_R32_SFLOAT, .width = 2});
  device.write(depth, std::vector<float>{0.25, 0.625});
  const VkImageCopy region = {{VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1},
                              {},
                              {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                              {},
                              {2, 1, 1}};
  device.run([&](Commands commands) {
    vkCmdCopyImage(commands, depth, VK_IMAGE_LAYOUT_GENERAL, color, VK_IMAGE_LAYOUT_GENERAL, 1,
                   &region);
  });
  CHECK(device.read<float>(color) == std::vector<float>{0.25, 0.625});
}
