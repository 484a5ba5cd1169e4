// The application's own memory. It has none of the padding that the driver's has, so here it lies
// between pages that cannot be read.
#include <sys/mman.h>

#include <numeric>

#include "tests/sharing/sharing.hpp"

namespace {

const size_t kPage = static_cast<size_t>(getpagesize());
constexpr auto kHostMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;

class GuardedPages {
 public:
  explicit GuardedPages(size_t least_bytes) : bytes((least_bytes + kPage - 1) / kPage * kPage) {
    void* region = mmap(nullptr, bytes + 2 * kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    data = static_cast<uint8_t*>(region) + kPage;
    REQUIRE(mprotect(data, bytes, PROT_READ | PROT_WRITE) == 0);
  }
  GuardedPages(const GuardedPages&) = delete;
  ~GuardedPages() { munmap(data - kPage, bytes + 2 * kPage); }

  size_t bytes;
  uint8_t* data;
};

VkDeviceMemory import_pointer(SharingDevice& device, void* pointer, size_t bytes,
                              VkExternalMemoryHandleTypeFlagBits type = kHostMemory) {
  const VkImportMemoryHostPointerInfoEXT import = {
      VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, type, pointer};
  return device.memory(bytes, &import);
}

struct GuardedBuffer {
  GuardedPages pages{3 * kPage};
  SharingDevice device;
  Buffer buffer =
      device.buffer_on(import_pointer(device, pages.data, pages.bytes), pages.bytes, kHostMemory);
};

}  // namespace

TEST_CASE("commands work in place on a host pointer's memory") {
  const GuardedPages pages(kPage);
  SharingDevice device;
  const auto type = GENERATE(VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
                             VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT);
  VkMemoryHostPointerPropertiesEXT properties = {
      VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
  check(DEVICE_FUNCTION(device, vkGetMemoryHostPointerPropertiesEXT)(device, type, pages.data,
                                                                     &properties));
  CHECK(properties.memoryTypeBits == 1);

  pages.data[0] = 9;
  const Buffer buffer =
      device.buffer_on(import_pointer(device, pages.data, kPage, type), kPage, type);
  CHECK(buffer.mapped == pages.data);
  device.run([&](Commands commands) {
    const VkBufferCopy first_to_last = {0, kPage - 1, 1};
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &first_to_last);
  });
  device.destroy(buffer.handle);
  device.destroy(buffer.memory);
  CHECK(pages.data[kPage - 1] == 9);
}

TEST_CASE("the submission after an import has read the memory when it returns") {
  const GuardedPages pages(kPage);
  SharingDevice device;
  const Buffer slow = device.buffer(8 << 20), copy = device.buffer(kPage);
  const VkSemaphore filled = device.semaphore(kTimeline);
  device.submit({}, device.record([&](Commands commands) {
    for (uint32_t i = 0; i < 4; ++i) vkCmdFillBuffer(commands, slow, 0, VK_WHOLE_SIZE, i);
  }),
                {filled, 1}, VK_NULL_HANDLE, 1);

  const Buffer source =
      device.buffer_on(import_pointer(device, pages.data, kPage), kPage, kHostMemory);
  const Commands upload = device.record([&](Commands commands) {
    const VkBufferCopy all = {0, 0, kPage};
    vkCmdCopyBuffer(commands, source, copy, 1, &all);
  });
  pages.data[0] = 1;
  device.submit({filled, 1}, upload, {});
  pages.data[0] = 2;
  check(vkDeviceWaitIdle(device));
  CHECK(*copy.data<uint8_t>() == 1);

  // One that waits for the application still returns, and reads what it is then given.
  import_pointer(device, pages.data, kPage);
  device.submit({filled, 2}, upload, {});
  pages.data[0] = 3;
  device.signal({filled, 2});
  check(vkDeviceWaitIdle(device));
  CHECK(*copy.data<uint8_t>() == 3);
}

TEST_CASE("a host pointer that is null, misaligned or not mapped is refused") {
  const GuardedPages pages(2 * kPage);
  SharingDevice device(false);
  const auto import = [&](void* pointer, size_t bytes) {
    return result_of([&] { import_pointer(device, pointer, bytes); });
  };
  CHECK(import(nullptr, kPage) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
  CHECK(import(pages.data + 64, kPage) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
  CHECK(import(reinterpret_cast<void*>(kPage), kPage) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
  CHECK(import(pages.data, -kPage) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

TEST_CASE("shaders read a host pointer's memory up to both ends, and no further") {
  GuardedBuffer host;
  const uint32_t kCount = 3 * kPage / 4;
  std::iota(host.buffer.data<uint32_t>(), host.buffer.data<uint32_t>() + kCount, 0);
  const Buffer results = host.device.buffer(4 * 16 * 4);
  host.device.dispatch({R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) readonly buffer Words { uint words[]; };
    layout(binding = 1) writeonly buffer Results { uvec4 results[]; };
    void main() {
      uint i = gl_LocalInvocationID.x, count = words.length();
      uvec4 found = uvec4(0);
      if (i < 5) found.x = words[count - 5 + i];
      if (i >= 11) found.y = words[i - 11];
      found.z = words[count - 46 + 3 * i];
      found.w = words[16 + i];
      results[i] = found;
    })",
                        {storage_buffer(host.buffer), storage_buffer(results)}});
  std::vector<uint32_t> expected;
  for (uint32_t i = 0; i < 16; ++i) {
    expected.insert(expected.end(), {i < 5 ? kCount - 5 + i : 0, i >= 11 ? i - 11 : 0,
                                     kCount - 46 + 3 * i, 16 + i});
  }
  CHECK(results.read<uint32_t>() == expected);
}

TEST_CASE("the last texel and the last vertex of a host pointer's memory are read exactly") {
  GuardedBuffer host;
  SharingDevice& device = host.device;
  struct Element {
    VkFormat format;
    uint32_t bytes;
  };
  for (const Element element :
       {Element{VK_FORMAT_R8_UINT, 1}, Element{VK_FORMAT_R16_UINT, 2},
        Element{VK_FORMAT_R8G8B8_UINT, 3}, Element{VK_FORMAT_R32_UINT, 4},
        Element{VK_FORMAT_R16G16B16_UINT, 6}, Element{VK_FORMAT_R32G32_UINT, 8},
        Element{VK_FORMAT_R32G32B32_UINT, 12}}) {
    CAPTURE(element.format);
    std::memset(host.pages.data, 0, host.pages.bytes);
    const VkDeviceSize last = host.pages.bytes - element.bytes;
    host.pages.data[last] = 77;

    const Buffer result = device.buffer(4);
    device.dispatch(
        {R"(
      layout(binding = 0) uniform usamplerBuffer texels;
      layout(binding = 1) buffer Result { uint result; };
      void main() { result = texelFetch(texels, textureSize(texels) - 1).x; })",
         {uniform_texel_buffer(device.view(host.buffer, element.format)), storage_buffer(result)}});
    CHECK(*result.data<uint32_t>() == 77);

    const Image target = device.image({});
    const Pipeline point = device.graphics({.vertex = R"(
      layout(location = 0) in uint value;
      layout(location = 0) out float shade;
      void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; shade = value / 255.0; })",
                                            .fragment = R"(
      layout(location = 0) in float shade;
      layout(location = 0) out vec4 color;
      void main() { color = vec4(shade); })",
                                            .vertex_bindings = {{0, element.bytes}},
                                            .vertex_attributes = {{0, 0, element.format}},
                                            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});
    device.run([&](Commands commands) {
      commands.begin_rendering({{cleared(target)}});
      commands.bind(point);
      commands.bind_vertices(host.buffer);
      vkCmdDraw(commands, 1, 1, last / element.bytes, 0);
      commands.end_rendering();
    });
    check_pixels(device, target, Rgba8{77, 77, 77, 77});
  }
}

TEST_CASE("an image on a host pointer's memory is drawn to and sampled up to its edges") {
  std::optional<GuardedPages> pages;
  SharingDevice device;
  const ImageDesc desc = {.format = GENERATE(VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM),
                          .width = 64,
                          .height = 64,
                          .tiling = GENERATE(VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR)};
  const Image image = device.image_on(desc, kHostMemory, [&](VkDeviceSize bytes) {
    pages.emplace(bytes);
    return import_pointer(device, pages->data, pages->bytes);
  });
  device.draw(image, {.fragment = R"(
    layout(location = 0) out vec4 color;
    void main() { color = vec4((floor(gl_FragCoord.x) + 2 * floor(gl_FragCoord.y)) / 255); })"});

  const Image target = device.image({.width = 64, .height = 64});
  device.draw(target,
              {.fragment = R"(
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) out vec4 color;
    void main() {
      color = vec4(texture(image, gl_FragCoord.xy / 64).r,
                   texelFetch(image, ivec2(gl_FragCoord.xy), 0).r,
                   texelFetch(image, ivec2(gl_FragCoord.x / 2 + 32, 63), 0).r, 1);
    })",
               .bindings = {combined_sampler(image.view, device.sampler(VK_FILTER_LINEAR))}});
  check_pixels(device, target, [](uint32_t x, uint32_t y) {
    const auto texel = uint8_t(x + 2 * y);
    return Rgba8{texel, texel, uint8_t(x / 2 + 32 + 126), 255};
  });
}
