// The ways in which compiled code reaches images: for several batches at once, and without a call.
#include <bit>

#include "tests/api/support/api.hpp"

namespace {

constexpr uint32_t kWidth = 70;
constexpr uint32_t kHeight = 22;

Rgba8 texel_at(uint32_t x, uint32_t y) {
  return {uint8_t(x), uint8_t(y), uint8_t(x * 7 + y * 3), uint8_t(x ^ y)};
}

Image numbered_image(TestDevice& device, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM) {
  const Image image = device.image({.format = format, .width = kWidth, .height = kHeight});
  std::vector<Rgba8> texels;
  for (uint32_t i = 0; i < kWidth * kHeight; ++i)
    texels.push_back(texel_at(i % kWidth, i / kWidth));
  device.write(image, texels);
  return image;
}

// `body` sets `result` for the pixel p. blue(x, y) reads the texture, which repeats.
void check_fragments(const std::string& body, uint32_t (*expected)(uint32_t x, uint32_t y)) {
  TestDevice device;
  const Image target = device.image({.width = kWidth, .height = kHeight});
  const VkSampler sampler = device.sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
  device.draw(target, {.fragment = R"(
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) out vec4 color;
    uint blue(uint x, uint y) {
      return uint(textureLod(image, (vec2(x, y) + 0.5) / textureSize(image, 0), 0).b * 255 + 0.5);
    }
    void main() {
      uvec2 p = uvec2(gl_FragCoord.xy);
      uint result = 0;)" + body + "color = unpackUnorm4x8(result & 0xffff); }",
                       .bindings = {combined_sampler(numbered_image(device).view, sampler)}});
  check_pixels(device, target, [&](uint32_t x, uint32_t y) {
    return Rgba8{uint8_t(expected(x, y)), uint8_t(expected(x, y) >> 8), 0, 0};
  });
}

uint32_t blue(uint32_t x, uint32_t y) { return texel_at(x % kWidth, y % kHeight).b; }

}  // namespace

TEST_CASE("Batches that read textures in different branches and rounds keep their own values") {
  check_fragments(
      R"(
      uint before = p.x * p.x + p.y;
      if (p.x / 4 % 3 == 0) result = blue(p.x + 1, p.y);
      else if (p.x % 5 == 0) result = 2 * blue(p.y, p.x);
      for (uint i = 0; i < p.x / 6; i++) {
        if (blue(p.x + i, p.y) % 7 == 0) continue;
        result += blue(result % 64, i);
      }
      result += before + blue(p.x, p.y);)",
      [](uint32_t x, uint32_t y) {
        uint32_t result = x / 4 % 3 == 0 ? blue(x + 1, y) : x % 5 == 0 ? 2 * blue(y, x) : 0;
        for (uint32_t i = 0; i < x / 6; ++i) {
          if (blue(x + i, y) % 7 != 0) result += blue(result % 64, i);
        }
        return result + x * x + y + blue(x, y);
      });
}

TEST_CASE("Each batch has its own private array while it waits for texels") {
  check_fragments(R"(
      uint kept[9];
      for (uint i = 0; i < 9; i++) kept[(i + p.x) % 9] = blue(p.x + i, p.y);
      result = kept[blue(p.y, p.x) % 9];)",
                  [](uint32_t x, uint32_t y) { return blue(x + (blue(y, x) + 9 - x % 9) % 9, y); });
}

TEST_CASE("A fragment shader may make any number of reads, each from the last one's result") {
  std::string body = "result = p.x;";
  for (int i = 0; i < 40; ++i) body += "result = blue(result, p.y);";
  check_fragments(body, [](uint32_t x, uint32_t y) {
    for (int i = 0; i < 40; ++i) x = blue(x, y);
    return x;
  });
}

TEST_CASE("A filter reads the right texels at every shift, at the edges and beyond them") {
  // The last view has another format than the shader says, which GPUs let pass.
  const auto [format, qualifier, load] = GENERATE(table<VkFormat, std::string, std::string>(
      {{VK_FORMAT_R8G8B8A8_UNORM, "rgba8) uniform image2D", "packUnorm4x8(imageLoad(source, q))"},
       {VK_FORMAT_R32_UINT, "r32ui) uniform uimage2D",
        "imageLoad(source, q).x * imageLoad(source, q).w"},
       {VK_FORMAT_R8G8B8A8_UINT, "rgba8ui) uniform uimage2D", "pack(imageLoad(source, q))"},
       {VK_FORMAT_B8G8R8A8_UNORM, "rgba8) uniform image2D",
        "packUnorm4x8(imageLoad(source, q).bgra)"}}));
  CAPTURE(format);
  TestDevice device({.validate = format != VK_FORMAT_B8G8R8A8_UNORM, .robust = true});
  const Image target =
      device.image({.format = VK_FORMAT_R32_UINT, .width = kWidth, .height = kHeight});
  device.dispatch(
      {R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 1, r32ui) uniform uimage2D target;
    layout(binding = 0, )" +
           qualifier + R"( source;
    uint pack(uvec4 c) { return c.r | c.g << 8 | c.b << 16 | c.a << 24; }
    void main() {
      ivec2 p = ivec2(gl_GlobalInvocationID.xy);
      uint hash = 0;
      for (int y = -2; y <= 2; y++)
        for (int x = -2; x <= 2; x++) {
          ivec2 q = p + ivec2(x, y);
          hash = hash * 31 + )" +
           load + R"(;
        }
      imageStore(target, p, uvec4(hash));
    })",
       {storage_image(numbered_image(device, format).view), storage_image(target.view)}},
      9, 3);

  std::vector<uint32_t> expected(size_t{kWidth} * kHeight);
  for (uint32_t i = 0; i < expected.size(); ++i) {
    for (uint32_t tap = 0; tap < 25; ++tap) {
      const uint32_t x = i % kWidth + tap % 5 - 2, y = i / kWidth + tap / 5 - 2;
      const Rgba8 texel = x < kWidth && y < kHeight ? texel_at(x, y) : Rgba8{};
      expected[i] = expected[i] * 31 + std::bit_cast<uint32_t>(texel);
    }
  }
  CHECK((device.read<uint32_t>(target) == expected));
}

TEST_CASE("An image shader's invocations have each id once, and the index that goes with it") {
  TestDevice device;
  const Image target = device.image({.width = 12, .height = 16});
  device.dispatch({R"(
    layout(local_size_x = 12, local_size_y = 8, local_size_z = 2) in;
    layout(binding = 0, rgba8) uniform image2D target;
    void main() {
      uvec3 id = gl_LocalInvocationID;
      imageStore(target, ivec2(id.x, id.y + 8 * id.z), vec4(id, gl_LocalInvocationIndex) / 255);
    })",
                   {storage_image(target.view)}});
  check_pixels(device, target, [](uint8_t x, uint8_t y) {
    return Rgba8{x, uint8_t(y % 8), uint8_t(y / 8), uint8_t(y * 12 + x)};
  });
}

TEST_CASE("A read that asks for residency finds its texel resident") {
  TestDevice device({.validate = false});  // The layer would want the sparse features.
  const Image image = device.image({.format = VK_FORMAT_R32_UINT});
  device.write(image, std::vector<uint32_t>{7});
  const Buffer out = device.buffer(3 * 4);
  device.dispatch({R"(
    #extension GL_ARB_sparse_texture2 : require
    layout(binding = 0) uniform usampler2D image;
    layout(binding = 1) buffer Out { uint resident, fetched, sampled; };
    void main() {
      uvec4 a, b;
      resident = uint(sparseTexelsResidentARB(sparseTexelFetchARB(image, ivec2(0), 0, a))) +
                 uint(sparseTexelsResidentARB(sparseTextureLodARB(image, vec2(0), 0, b)));
      fetched = a.x;
      sampled = b.x;
    })",
                   {combined_sampler(image.view, device.sampler()), storage_buffer(out)}});
  CHECK(out.read<uint32_t>() == std::vector<uint32_t>{2, 7, 7});
}
