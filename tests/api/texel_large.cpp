// Images and buffers beyond 4 GiB. Each test touches only a few of their pages.
#include "tests/api/support/api.hpp"

namespace {

constexpr VkDeviceSize kGiB = VkDeviceSize{1} << 30;
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkFormat kFloats = VK_FORMAT_R32G32B32A32_SFLOAT;

// The heap follows the machine's memory, though these tests use little of it.
bool has_room_for(const Device& device, VkDeviceSize bytes) {
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(device.physical_device(), &memory);
  if (memory.memoryHeaps[0].size >= bytes) return true;
  skip("the heap is smaller than " + std::to_string(bytes / kGiB) + " GiB");
  return false;
}

// A square of texels, and the coordinates by which each command names it.
struct Patch {
  static constexpr uint32_t kSide = 8;
  static constexpr VkExtent3D kExtent = {kSide, kSide, 1};

  bool in_volume() const { return image.desc.depth > 1; }
  VkImageSubresourceLayers layers() const { return {kColor, 0, in_volume() ? 0U : at.z, 1}; }
  VkOffset3D offset(int32_t right = 0, int32_t down = 0, int32_t deeper = 0) const {
    return {at.x + right, at.y + down, (in_volume() ? at.z : 0) + deeper};
  }
  VkRect2D area() const { return {{at.x, at.y}, {kSide, kSide}}; }

  std::vector<Float4> read(Device& device) const {
    const Buffer staging = device.buffer(kSide * kSide * sizeof(Float4));
    const VkBufferImageCopy region = {0, 0, 0, layers(), offset(), kExtent};
    device.run([&](Commands commands) {
      vkCmdCopyImageToBuffer(commands, image, kGeneral, staging, 1, &region);
    });
    return staging.read<Float4>();
  }

  const Image& image;
  VkOffset3D at;
};

std::vector<Float4> texels(const std::function<Float4(float x, float y)>& color) {
  std::vector<Float4> all;
  for (uint32_t y = 0; y < Patch::kSide; ++y) {
    for (uint32_t x = 0; x < Patch::kSide; ++x) all.push_back(color(x, y));
  }
  return all;
}

// Draws (x, y, 1, 2) to the patch, but clears its first row to nines.
void draw_gradient(Device& device, const Patch& patch, VkImageView resolve = VK_NULL_HANDLE) {
  const Pipeline pipeline = device.graphics({.fragment = R"(
    layout(push_constant) uniform Constants { ivec2 corner; };
    layout(location = 0) out vec4 color;
    void main() {
      color = vec4(ivec2(gl_FragCoord.xy) - corner, 1, 2);
      if (color.y == 0) discard;
    })",
                                             .color_formats = {kFloats},
                                             .samples = patch.image.desc.samples});
  Attachment target = cleared(patch.image, {9, 9, 9, 9});
  target.view = device.view(patch.image, {.type = VK_IMAGE_VIEW_TYPE_2D,
                                          .first_layer = static_cast<uint32_t>(patch.at.z),
                                          .layers = 1});
  target.resolve = resolve;
  device.run([&](Commands commands) {
    commands.begin_rendering({.colors = {target}, .area = patch.area()});
    commands.bind(pipeline);
    commands.push(pipeline, patch.at);
    commands.draw(3);
    commands.end_rendering();
  });
}

Float4 gradient(float x, float y) { return y == 0 ? Float4{9, 9, 9, 9} : Float4{x, y, 1, 2}; }

}  // namespace

TEST_CASE("the far end of an image beyond 4 GiB is drawn, sampled, stored to, copied and blitted") {
  const ImageDesc desc =
      GENERATE(ImageDesc{kFloats, 16384, 16384, 1, 1, 1, VK_IMAGE_VIEW_TYPE_2D_ARRAY},
               ImageDesc{kFloats, 16384, 16384, 1, 1, 1, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                         VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_TILING_LINEAR},
               ImageDesc{kFloats, 512, 256, 1, 1, 2048, VK_IMAGE_VIEW_TYPE_2D_ARRAY},
               ImageDesc{.format = kFloats,
                         .width = 512,
                         .height = 256,
                         .depth = 2048,
                         .view_type = VK_IMAGE_VIEW_TYPE_3D,
                         .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
  CAPTURE(desc.width, desc.layers, desc.depth, desc.tiling);
  TestDevice device;
  if (!has_room_for(device, 5 * kGiB)) return;
  const Image image = device.image(desc);
  // Neither is in step with the cells.
  const VkOffset3D corner = {static_cast<int32_t>(desc.width - 9),
                             static_cast<int32_t>(desc.height - 9),
                             static_cast<int32_t>(desc.layers * desc.depth - 1)};
  const Patch drawn = {image, corner};
  const Patch beside = {image, {corner.x - 18, corner.y, corner.z}};
  draw_gradient(device, drawn);
  CHECK(drawn.read(device) == texels(gradient));

  const std::string kind = drawn.in_volume() ? "3D" : "2DArray";
  const Pipeline compute =
      device.compute({"layout(binding = 0) uniform sampler" + kind + " sampled;" +
                          "layout(binding = 1, rgba32f) uniform image" + kind + " stored;" +
                          "const bool volume = " + (drawn.in_volume() ? "true;" : "false;") + R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(push_constant) uniform Constants { ivec3 corner; };
    void main() {
      ivec3 at = corner + ivec3(gl_LocalInvocationID);
      vec3 between = (vec3(at) + vec3(gl_LocalInvocationID.x < 7 ? 0.75 : 0.5, 0.5, 0.5)) / textureSize(sampled, 0);
      float filtered = textureLod(sampled, vec3(between.xy, volume ? between.z : at.z), 0).x;
      imageStore(stored, at - ivec3(18, 0, 0), vec4(filtered, texelFetch(sampled, at, 0).y, imageLoad(stored, at).zw));
    })",
                      {combined_sampler(image.view, device.sampler(VK_FILTER_LINEAR)),
                       storage_image(image.view)}});
  device.run([&](Commands commands) {
    commands.bind(compute);
    commands.push(compute, corner);
    commands.dispatch(1);
  });
  CHECK(beside.read(device) ==
        texels([](float x, float y) { return gradient(x < 7 ? x + 0.25f : x, y); }));

  const VkImageBlit flip = {drawn.layers(),
                            {drawn.offset(), drawn.offset(8, 8, 1)},
                            beside.layers(),
                            {beside.offset(8), beside.offset(0, 8, 1)}};
  device.run([&](Commands commands) {
    vkCmdBlitImage(commands, image, kGeneral, image, kGeneral, 1, &flip, VK_FILTER_LINEAR);
  });
  CHECK(beside.read(device) == texels([](float x, float y) { return gradient(7 - x, y); }));

  const VkImageCopy copy = {drawn.layers(), drawn.offset(), beside.layers(), beside.offset(),
                            Patch::kExtent};
  device.run([&](Commands commands) {
    vkCmdCopyImage(commands, image, kGeneral, image, kGeneral, 1, &copy);
  });
  CHECK(beside.read(device) == texels(gradient));
}

TEST_CASE("samples that lie gigabytes apart are drawn and resolved") {
  TestDevice device;
  if (!has_room_for(device, 6 * kGiB)) return;
  const Image samples = device.image(
      {.format = kFloats, .width = 8192, .height = 8192, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image resolved = device.image({.format = kFloats, .width = 8192, .height = 8192});
  const Patch drawn = {samples, {8183, 8183, 0}};
  draw_gradient(device, drawn, resolved.view);
  CHECK(Patch{resolved, drawn.at}.read(device) == texels(gradient));

  const Patch moved = {resolved, {2, 1, 0}};
  const VkImageResolve region = {drawn.layers(), drawn.offset(), moved.layers(), moved.offset(),
                                 Patch::kExtent};
  device.run([&](Commands commands) {
    vkCmdResolveImage(commands, samples, kGeneral, resolved, kGeneral, 1, &region);
  });
  CHECK(moved.read(device) == texels(gradient));
}

TEST_CASE("a level beyond 4 GiB is cleared and sampled, and atomics reach every layer") {
  TestDevice device;
  if (!has_room_for(device, 6 * kGiB)) return;
  const Image image =
      device.image({VK_FORMAT_R32_UINT, 1024, 512, 1, 2, 2048, VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Buffer results = device.buffer(16 * 8);
  const Pipeline pipeline =
      device.compute({R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) uniform usampler2DArray sampled;
    layout(binding = 1, r32ui) uniform uimage2DArray counters;
    layout(binding = 2) buffer Results { uvec2 results[]; };
    void main() {
      uint lane = gl_LocalInvocationIndex;
      ivec3 at = ivec3(1023, 511, 2047 - 128 * lane);
      imageStore(counters, at, uvec4(lane));
      memoryBarrierImage();
      imageAtomicAdd(counters, at, 100);
      memoryBarrierImage();
      results[lane] = uvec2(imageLoad(counters, at).x, textureLod(sampled, vec3(0.9, 0.9, 2047), 1).x);
    })",
                      {combined_sampler(image.view, device.sampler()),
                       storage_image(device.view(image, {.levels = 1})), storage_buffer(results)}});
  device.run([&](Commands commands) {
    const VkClearColorValue seven = {.uint32 = {7}};
    const VkImageSubresourceRange last = {kColor, 1, 1, 2047, 1};
    vkCmdClearColorImage(commands, image, kGeneral, &seven, 1, &last);
    commands.barrier();
    commands.bind(pipeline);
    commands.dispatch(1);
  });
  std::vector<uint32_t> expected;
  for (uint32_t lane = 0; lane < 16; ++lane) expected.insert(expected.end(), {100 + lane, 7});
  CHECK(results.read<uint32_t>() == expected);
}

TEST_CASE("a buffer beyond 4 GiB serves copies, texels, indices, vertices, draws and feedback") {
  TestDevice device;
  if (!has_room_for(device, 5 * kGiB)) return;
  constexpr VkDeviceSize kFar = 4 * kGiB;
  const VkBuffer buffer = device.create(
      vkCreateBuffer, vkDestroyBuffer,
      {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
       .size = kFar + 4096,
       .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT});
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device, buffer, &requirements);
  check(vkBindBufferMemory(device, buffer, device.allocate(requirements), 0));

  // Indices and vertices are bound from the start, so that only their numbers lead this far.
  constexpr uint32_t kFarWord = kFar / 4;
  const VkDeviceSize texels_at = kFar + 1024;
  const VkDeviceSize feedback_at = kFar + 2048;
  const VkDeviceSize feedback_bytes = 8;
  const struct {
    VkDrawIndexedIndirectCommand draw = {2, 1, kFarWord + 5, 0, 0};
    uint32_t indices[2] = {kFarWord + 8, kFarWord + 7};
    uint32_t vertices[2] = {10, 20};
  } contents;
  const Buffer staging = device.buffer(sizeof contents, &contents);
  const Pipeline pipeline = device.graphics(
      {.vertex = R"(
    layout(location = 0) in uint value;
    layout(binding = 0) uniform usamplerBuffer texels;
    layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint sum;
    void main() {
      sum = value + texelFetch(texels, 3).x;
      gl_PointSize = 1;
    })",
       .bindings = {uniform_texel_buffer(device.view(buffer, VK_FORMAT_R32_UINT, texels_at, 16))},
       .vertex_bindings = {{0, 4, VK_VERTEX_INPUT_RATE_VERTEX}},
       .vertex_attributes = {{0, 0, VK_FORMAT_R32_UINT, 0}},
       .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
       .color_formats = {},
       .rasterization = {.rasterizerDiscardEnable = VK_TRUE}});
  const Buffer result = device.buffer(feedback_bytes);
  device.run([&](Commands commands) {
    const VkBufferCopy in = {0, kFar, sizeof contents};
    vkCmdCopyBuffer(commands, staging, buffer, 1, &in);
    vkCmdFillBuffer(commands, buffer, texels_at, VK_WHOLE_SIZE, 300);
    commands.barrier();
    commands.begin_rendering({.area = {{}, {1, 1}}});
    commands.bind(pipeline);
    commands.bind_vertices(buffer);
    vkCmdBindIndexBuffer(commands, buffer, 0, VK_INDEX_TYPE_UINT32);
    DEVICE_FUNCTION(device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer,
                                                                  &feedback_at, &feedback_bytes);
    DEVICE_FUNCTION(device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    vkCmdDrawIndexedIndirect(commands, buffer, kFar, 1, 0);
    DEVICE_FUNCTION(device, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    commands.end_rendering();
    commands.barrier();
    const VkBufferCopy out = {feedback_at, 0, feedback_bytes};
    vkCmdCopyBuffer(commands, buffer, result, 1, &out);
  });
  CHECK(result.read<uint32_t>() == std::vector<uint32_t>{320, 310});
}
