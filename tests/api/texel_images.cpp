// Sampling, storage images and image transfers, through the loader.
#include <cmath>
#include <numeric>

#include "tests/api/support/api.hpp"

namespace {

// Evaluates `expression` in `count` invocations, numbered i. Bindings start at 1.
std::vector<Float4> evaluate(TestDevice& device, const std::string& declarations,
                             const std::string& expression, std::vector<Binding> bindings,
                             uint32_t count = 1) {
  const Buffer results = device.buffer(count * sizeof(Float4));
  bindings.insert(bindings.begin(), storage_buffer(results));
  const std::string shader = "layout(local_size_x = " + std::to_string(count) + R"() in;
    layout(binding = 0) buffer Results { vec4 results[]; };
    )" + declarations + R"(
    void main() {
      int i = int(gl_LocalInvocationIndex);
      results[i] = vec4()" + expression +
                             ");}";
  device.dispatch({shader, bindings});
  return results.read<Float4>();
}

Float4 sample(TestDevice& device, const std::string& type, VkImageView view, VkSampler sampler,
              const std::string& expression) {
  return evaluate(device, "layout(binding = 1) uniform " + type + " t;", expression,
                  {combined_sampler(view, sampler)})[0];
}

std::vector<float> counting(size_t count, float first = 0) {
  std::vector<float> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

TEST_CASE("A minified texture is drawn from the level that blits made") {
  TestDevice device;
  const Image texture = device.image({.width = 64, .height = 64, .levels = 7});
  std::vector<Rgba8> texels;
  for (uint32_t i = 0; i < 64 * 64; ++i) {
    const auto checker = static_cast<uint8_t>((i + i / 64) % 2 * 200);
    texels.push_back(
        {static_cast<uint8_t>(i % 64 * 4), static_cast<uint8_t>(i / 64 * 4), checker, 255});
  }
  device.write(texture, texels);
  device.run([&](Commands commands) { commands.generate_mipmaps(texture); });
  const Image target = device.image({.width = 16, .height = 16});
  device.draw(target,
              {.fragment = R"(
      layout(binding = 0) uniform sampler2D t;
      layout(location = 0) out vec4 color;
      void main() { color = texture(t, gl_FragCoord.xy / 16.0); })",
               .bindings = {combined_sampler(texture.view, device.sampler(VK_FILTER_LINEAR))}});
  check_pixels(device, target, [](uint32_t x, uint32_t y) {
    return Rgba8{static_cast<uint8_t>(16 * x + 6), static_cast<uint8_t>(16 * y + 6), 100, 255};
  });
}

TEST_CASE("Every type of view is sampled") {
  TestDevice device;
  const VkSampler linear = device.sampler(VK_FILTER_LINEAR);
  ImageDesc desc = {.format = VK_FORMAT_R32_SFLOAT, .width = 2};

  desc.view_type = VK_IMAGE_VIEW_TYPE_1D_ARRAY;
  desc.layers = 2;
  const Image line = device.image(desc);
  device.write(line, counting(2, 10), {.layer = 1});
  CHECK(sample(device, "sampler1DArray", line.view, linear, "textureLod(t, vec2(0.5, 0.8), 0)").x ==
        10.5F);

  desc.view_type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  desc.height = 2;
  desc.layers = 12;
  const Image cubes = device.image(desc);
  for (uint32_t layer = 0; layer < 12; ++layer) {
    device.write(cubes, std::vector<float>(4, static_cast<float>(layer)), {.layer = layer});
  }
  // The edge between +X and -Y of the second cube.
  CHECK(
      sample(device, "samplerCubeArray", cubes.view, linear, "textureLod(t, vec4(1, -1, 0, 1), 0)")
          .x == 7.5F);

  desc.view_type = VK_IMAGE_VIEW_TYPE_3D;
  desc.layers = 1;
  desc.depth = 2;
  const Image volume = device.image(desc);
  device.write(volume, counting(8));
  CHECK(sample(device, "sampler3D", volume.view, linear, "textureLod(t, vec3(0.25, 0.5, 0.625), 0)")
            .x == 4);
}

TEST_CASE("Samplers gather, offset, compare, reduce and take borders") {
  TestDevice device;
  const Image image = device.image({.format = VK_FORMAT_D32_SFLOAT, .width = 4, .height = 4});
  std::vector<float> depths = counting(16);
  for (float& depth : depths) depth /= 16;
  device.write(image, depths);
  const auto with = [&](VkSamplerCreateInfo info, const char* type, const char* expression) {
    return sample(device, type, image.view, device.sampler(info), expression);
  };
  VkSamplerCreateInfo linear = {.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};
  CHECK(with({}, "sampler2D", "textureGatherOffset(t, vec2(0.5), ivec2(1, -2)) * 16") ==
        Float4{2, 3, 15, 14});
  CHECK(with({.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
              .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE},
             "sampler2D", "textureLod(t, vec2(1.1, 0), 0)")
            .x == 1);

  const VkSamplerReductionModeCreateInfo maximum = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO,
      .reductionMode = VK_SAMPLER_REDUCTION_MODE_MAX};
  linear.pNext = &maximum;
  CHECK(with(linear, "sampler2D", "textureLod(t, vec2(0.5), 0) * 16").x == 10);

  linear.pNext = nullptr;
  linear.compareEnable = VK_TRUE;
  linear.compareOp = VK_COMPARE_OP_LESS;
  CHECK(with(linear, "sampler2DShadow", "textureLod(t, vec3(0.5, 0.5, 5.5 / 16), 0)").x == 0.75F);
}

TEST_CASE("Anisotropic filtering keeps the detail across a slanted footprint") {
  TestDevice device;
  const Image stripes = device.image({.width = 16, .height = 16, .levels = 5});
  std::vector<Rgba8> texels(256);
  for (size_t i = 1; i < texels.size(); i += 2) texels[i].r = 200;
  device.write(stripes, texels);
  device.run([&](Commands commands) { commands.generate_mipmaps(stripes); });
  const auto red = [&](VkBool32 anisotropic) {
    const VkSampler sampler = device.sampler({.magFilter = VK_FILTER_LINEAR,
                                              .minFilter = VK_FILTER_LINEAR,
                                              .anisotropyEnable = anisotropic,
                                              .maxAnisotropy = 16,
                                              .maxLod = VK_LOD_CLAMP_NONE});
    return sample(device, "sampler2D", stripes.view, sampler,
                  "textureGrad(t, vec2(5.5 / 16), vec2(1.0 / 16, 0), vec2(0, 0.5)) * 255")
        .x;
  };
  CHECK(red(VK_FALSE) == Approx(100));
  CHECK(red(VK_TRUE) == Approx(200));
}

TEST_CASE("A compressed image is sampled, and its blocks can be copied out as texels") {
  TestDevice device;
  const Image image =
      device.image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 6, .height = 3});
  const std::vector<uint64_t> red_and_blue = {0xf800, 0x001f};
  device.write(image, red_and_blue);
  CHECK(near(sample(device, "sampler2D", image.view, device.sampler(VK_FILTER_LINEAR),
                    "textureLod(t, vec2(4.0 / 6, 0.5), 0)"),
             {0.5F, 0, 0.5F, 1}));

  const Image words = device.image({.format = VK_FORMAT_R32G32_UINT, .width = 2});
  const VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageCopy region = {color, {}, color, {}, {6, 3, 1}};
  device.run([&](Commands commands) {
    vkCmdCopyImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, words, VK_IMAGE_LAYOUT_GENERAL, 1,
                   &region);
  });
  CHECK(device.read<uint64_t>(words) == red_and_blue);
}

TEST_CASE("A compressed image that has been sampled shows later copies, with or without a budget") {
  const ScopedVariable budget("SCORIA_DECODED_MAX", GENERATE("256M", "off"));
  TestDevice device;
  const Image image =
      device.image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .width = 6, .height = 3});
  const auto at = [&](const std::string& u) {
    return sample(device, "sampler2D", image.view, device.sampler(VK_FILTER_LINEAR),
                  "textureLod(t, vec2(" + u + ", 0.5), 0)");
  };
  device.write(image, std::vector<uint64_t>{0xf800, 0xf800});
  CHECK(near(at("1.0 / 6"), {1, 0, 0, 1}));
  device.write(image, std::vector<uint64_t>{0x001f, 0x001f});
  CHECK(near(at("1.0 / 6"), {0, 0, 1, 1}));

  const Image words = device.image({.format = VK_FORMAT_R32G32_UINT, .width = 2});
  device.write(words, std::vector<uint64_t>{0x07e0, 0x07e0});
  const VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageCopy second_block = {color, {}, color, {4, 0, 0}, {1, 1, 1}};
  device.run([&](Commands commands) {
    vkCmdCopyImage(commands, words, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL, 1,
                   &second_block);
  });
  CHECK(near(at("1.0 / 6"), {0, 0, 1, 1}));
  CHECK(near(at("5.0 / 6"), {0, 1, 0, 1}));
}

TEST_CASE("A two-plane YCbCr image is converted to RGB") {
  TestDevice device;
  constexpr VkFormat kFormat = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
  const Image image =
      device.image({.format = kFormat,
                    .width = 4,
                    .height = 2,
                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  // White and black on the left, with neutral chroma, and the red of BT.601 on the right.
  const Buffer planes =
      device.buffer(std::vector<uint8_t>{235, 16, 81, 81, 235, 16, 81, 81, 128, 128, 90, 240});
  const VkBufferImageCopy regions[2] = {
      {0, 0, 0, {VK_IMAGE_ASPECT_PLANE_0_BIT, 0, 0, 1}, {}, {4, 2, 1}},
      {8, 0, 0, {VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0, 1}, {}, {2, 1, 1}}};
  device.run([&](Commands commands) {
    vkCmdCopyBufferToImage(commands, planes, image, VK_IMAGE_LAYOUT_GENERAL, 2, regions);
  });

  const VkSamplerYcbcrConversionInfo conversion = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO,
      .conversion = device.create(vkCreateSamplerYcbcrConversion, vkDestroySamplerYcbcrConversion,
                                  {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                   .format = kFormat,
                                   .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601,
                                   .ycbcrRange = VK_SAMPLER_YCBCR_RANGE_ITU_NARROW})};
  constexpr VkSamplerAddressMode kEdge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  Binding binding = combined_sampler(
      device.view(image, {.aspects = VK_IMAGE_ASPECT_COLOR_BIT, .next = &conversion}),
      device.sampler({.pNext = &conversion,
                      .addressModeU = kEdge,
                      .addressModeV = kEdge,
                      .addressModeW = kEdge}));
  binding.immutable_samplers = true;
  const auto colors = evaluate(device, "layout(binding = 1) uniform sampler2D t;",
                               "textureLod(t, vec2((i + 0.5) / 4, 0.25), 0)", {binding}, 4);
  CHECK(near(colors[0], {1, 1, 1, 1}, 0.001F));
  CHECK(near(colors[1], {0, 0, 0, 1}, 0.001F));
  CHECK(near(colors[3], {1, 0, 0, 1}, 0.01F));
}

TEST_CASE("Storage images are written and read, with nothing out of bounds") {
  TestDevice device({.robust = true});
  const Image image = device.image({.format = VK_FORMAT_R16G16_SFLOAT, .width = 13, .height = 7});
  const Image counters = device.image({.format = VK_FORMAT_R32_UINT, .width = 2});
  device.write(counters, std::vector<uint32_t>(2));
  device.dispatch({R"(
      layout(local_size_x = 8, local_size_y = 8) in;
      layout(binding = 0) writeonly uniform image2D image;
      layout(binding = 1, r32ui) uniform uimage2D counters;
      void main() {
        ivec2 p = ivec2(gl_GlobalInvocationID.xy);
        imageStore(image, p, vec4(p, 5, 5));
        imageAtomicAdd(counters, ivec2(p.x % 3, 0), 1);
      })",
                   {storage_image(image.view), storage_image(counters.view)}},
                  2);
  CHECK(device.read<uint32_t>(counters) == std::vector<uint32_t>{48, 40});
  const auto row = evaluate(device, "layout(binding = 1, rg16f) uniform image2D t;",
                            "imageLoad(t, ivec2(i, 6))", {storage_image(image.view)}, 16);
  CHECK(row[12] == Float4{12, 6, 0, 1});
  CHECK(row[13] == Float4{0, 0, 0, 1});
}

TEST_CASE("A texel buffer is read beyond 65536 texels") {
  TestDevice device;
  const Buffer buffer = device.buffer(counting(size_t{4} * 70000));
  const auto texels =
      evaluate(device, "layout(binding = 1) uniform samplerBuffer t;", "texelFetch(t, 69999)",
               {uniform_texel_buffer(device.view(buffer, VK_FORMAT_R32G32B32A32_SFLOAT))});
  CHECK(texels[0] == Float4{279996, 279997, 279998, 279999});
}

}  // namespace
