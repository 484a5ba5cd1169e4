// Memory, buffers, and the commands that copy and fill them.
#include <numeric>

#include "tests/api/support/api.hpp"

namespace {

using Words = std::vector<uint32_t>;

VkBuffer unbound_buffer(Device& device, VkDeviceSize bytes) {
  return device.create(
      vkCreateBuffer, vkDestroyBuffer,
      {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
       .size = bytes,
       .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
}

Words counting(size_t count) {
  Words words(count);
  std::iota(words.begin(), words.end(), 0);
  return words;
}

}  // namespace

TEST_CASE("buffers share an allocation at their own offsets") {
  TestDevice device;
  const VkBuffer first = unbound_buffer(device, 16);
  const VkBuffer second = unbound_buffer(device, 16);
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device, first, &requirements);
  REQUIRE(4096 % requirements.alignment == 0);
  requirements.size = 8192;
  const VkDeviceMemory memory = device.allocate(requirements);
  check(vkBindBufferMemory(device, first, memory, 0));
  const VkBindBufferMemoryInfo binding{VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, nullptr, second,
                                       memory, 4096};
  check(vkBindBufferMemory2(device, 1, &binding));
  device.run([&](Commands commands) {
    vkCmdFillBuffer(commands, first, 0, VK_WHOLE_SIZE, 1);
    vkCmdFillBuffer(commands, second, 0, VK_WHOLE_SIZE, 2);
  });

  for (const uint32_t index : {0, 1}) {
    void* mapped = nullptr;
    check(vkMapMemory(device, memory, index * 4096, 16, 0, &mapped));
    CHECK(uintptr_t(mapped) % device.properties().limits.minMemoryMapAlignment == 0);
    CHECK(static_cast<uint32_t*>(mapped)[3] == index + 1);
    vkUnmapMemory(device, memory);
  }
}

TEST_CASE("memory requirements are the same with and without an object") {
  TestDevice device;
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = VK_FORMAT_R16G16_SFLOAT,
                               .extent = {37, 21, 1},
                               .mipLevels = 3,
                               .arrayLayers = 2,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  VkMemoryRequirements with_object;
  vkGetImageMemoryRequirements(device, device.create(vkCreateImage, vkDestroyImage, info),
                               &with_object);
  const VkDeviceImageMemoryRequirements query{
      .sType = VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, .pCreateInfo = &info};
  VkMemoryRequirements2 without{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  vkGetDeviceImageMemoryRequirements(device, &query, &without);
  CHECK(with_object.size >= (37 * 21 + 18 * 10 + 9 * 5) * 2 * 4);
  CHECK(without.memoryRequirements.size == with_object.size);
  CHECK(without.memoryRequirements.alignment == with_object.alignment);
}

TEST_CASE("an allocation beyond the heap fails with an error code") {
  TestDevice device({.validate = false});
  const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                  .allocationSize = GENERATE(uint64_t{1} << 60, ~uint64_t{0})};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  CHECK(vkAllocateMemory(device, &info, nullptr, &memory) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

TEST_CASE("the memory budget counts allocations") {
  TestDevice device;
  const auto usage = [&] {
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 memory{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                             &budget};
    vkGetPhysicalDeviceMemoryProperties2(device.physical_device(), &memory);
    CHECK(budget.heapBudget[0] > 0);
    CHECK(budget.heapBudget[0] <= memory.memoryProperties.memoryHeaps[0].size);
    return budget.heapUsage[0];
  };
  const VkDeviceSize before = usage();
  device.buffer(8 << 20);
  CHECK(usage() >= before + (8 << 20));
}

TEST_CASE("fills, updates and copies touch only their ranges") {
  TestDevice device;
  const Buffer source = device.buffer(Words{10, 11, 12, 13});
  const Buffer target = device.buffer(12 * 4);
  device.run([&](Commands commands) {
    vkCmdFillBuffer(commands, target, 4, 8, 7);
    Words update = {20, 21};
    vkCmdUpdateBuffer(commands, target, 16, 8, update.data());
    update = {0, 0};  // The command has its own copy.
    const VkBufferCopy regions[] = {{8, 28, 8}, {0, 40, 4}, {4, 45, 1}};
    vkCmdCopyBuffer(commands, source, target, 3, regions);
  });
  CHECK(target.read<uint32_t>() == Words{0, 7, 7, 0, 20, 21, 0, 12, 13, 0, 10, 11 << 8});
}

TEST_CASE("a fill to the end leaves the last partial word") {
  TestDevice device;
  const Buffer target = device.buffer(11);
  device.run([&](Commands c) { vkCmdFillBuffer(c, target, 4, VK_WHOLE_SIZE, 0x04030201); });
  CHECK(target.read<uint8_t>() == std::vector<uint8_t>{0, 0, 0, 0, 1, 2, 3, 4, 0, 0, 0});
}

TEST_CASE("a copy large enough for several threads is complete") {
  TestDevice device;
  const Words words = counting(3'000'001);
  const Buffer source = device.buffer(words);
  const Buffer target = device.buffer(source.size);
  const VkBufferCopy2 region{.sType = VK_STRUCTURE_TYPE_BUFFER_COPY_2, .size = source.size};
  const VkCopyBufferInfo2 copy{
      VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, nullptr, source, target, 1, &region};
  device.run([&](Commands commands) { vkCmdCopyBuffer2(commands, &copy); });
  CHECK(std::memcmp(target.mapped, words.data(), target.size) == 0);
}

TEST_CASE("copies between buffers and images honor offsets and row lengths") {
  TestDevice device;
  const Image first = device.image({VK_FORMAT_R32_UINT, 8, 8});
  const Image second = device.image({VK_FORMAT_R32_UINT, 8, 8, 1, 2});
  const Buffer source = device.buffer(counting(64));
  const Buffer target = device.buffer(8 * 4);
  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  constexpr VkImageSubresourceLayers kLevel0{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  constexpr VkImageSubresourceLayers kLevel1{VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1};
  device.run([&](Commands commands) {
    const VkBufferImageCopy in{8, 10, 0, kLevel0, {3, 3, 0}, {3, 2, 1}};
    vkCmdCopyBufferToImage(commands, source, first, kGeneral, 1, &in);
    commands.barrier();
    const VkImageCopy across{kLevel0, {3, 3, 0}, kLevel1, {1, 2, 0}, {3, 2, 1}};
    vkCmdCopyImage(commands, first, kGeneral, second, kGeneral, 1, &across);
    commands.barrier();
    const VkBufferImageCopy out{4, 4, 0, kLevel1, {1, 2, 0}, {3, 2, 1}};
    vkCmdCopyImageToBuffer(commands, second, kGeneral, target, 1, &out);
  });
  CHECK(target.read<uint32_t>() == Words{0, 2, 3, 4, 0, 12, 13, 14});
}

TEST_CASE("the host finds a linear image's texels by its layout") {
  TestDevice device;
  const Image image = device.image(
      {.format = VK_FORMAT_R32_UINT, .width = 5, .height = 3, .tiling = VK_IMAGE_TILING_LINEAR});
  device.write(image, counting(15));
  const VkImageSubresource subresource{VK_IMAGE_ASPECT_COLOR_BIT};
  VkSubresourceLayout layout;
  vkGetImageSubresourceLayout(device, image, &subresource, &layout);
  void* mapped = nullptr;
  check(vkMapMemory(device, image.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  for (uint32_t i = 0; i < 15; ++i) {
    CHECK(static_cast<uint32_t*>(mapped)[(layout.offset + i / 5 * layout.rowPitch) / 4 + i % 5] ==
          i);
  }
}

TEST_CASE("a buffer's address reaches its contents") {
  TestDevice device;
  const Buffer buffer = device.buffer(Words{1, 2, 3, 4});
  const Pipeline pipeline = device.compute({R"(
    #extension GL_EXT_buffer_reference : require
    layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; };
    layout(push_constant) uniform Constants { Words words; };
    void main() { words.at[1] += 10 * words.at[0]; })"});
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    commands.push(pipeline, buffer.address + 8);
    commands.dispatch(1);
  });
  CHECK(buffer.read<uint32_t>() == Words{1, 2, 3, 34});
}

// Only the pages that are touched take memory.
TEST_CASE("an allocation and a buffer may pass 4 GiB, and a buffer may start anywhere in them") {
  constexpr VkDeviceSize kFar = (VkDeviceSize{1} << 32) + 4096;
  TestDevice device;
  VkPhysicalDeviceMemoryProperties heaps;
  vkGetPhysicalDeviceMemoryProperties(device.physical_device(), &heaps);
  VkPhysicalDeviceMaintenance4Properties buffers{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES};
  VkPhysicalDeviceMaintenance3Properties allocations{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES, &buffers};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                         &allocations};
  vkGetPhysicalDeviceProperties2(device.physical_device(), &properties);
  CHECK(allocations.maxMemoryAllocationSize >= heaps.memoryHeaps[0].size);
  CHECK(buffers.maxBufferSize >= heaps.memoryHeaps[0].size);
  if (heaps.memoryHeaps[0].size < kFar + (1 << 20)) return skip("the heap is not over 4 GiB");

  Buffer whole{.size = kFar + 64};
  whole.handle = device.create(
      vkCreateBuffer, vkDestroyBuffer,
      {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
       .size = whole.size,
       .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT});
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device, whole, &requirements);
  whole.memory = device.allocate(requirements);
  check(vkBindBufferMemory(device, whole, whole.memory, 0));
  const VkBuffer last = unbound_buffer(device, 64);
  check(vkBindBufferMemory(device, last, whole.memory, kFar));

  const Pipeline sum =
      device.compute({R"(
    layout(binding = 0) uniform usamplerBuffer texels;
    layout(binding = 1) buffer Result { uint result; };
    void main() { atomicAdd(result, texelFetch(texels, 3).x); })",
                      {uniform_texel_buffer(device.view(whole, VK_FORMAT_R32_UINT, kFar)),
                       storage_buffer(whole, kFar + 32, 4)}});
  device.run([&](Commands commands) {
    const Words groups_and_addend = {3, 1, 1, 10};
    vkCmdUpdateBuffer(commands, whole, kFar / 2, 16, groups_and_addend.data());
    vkCmdFillBuffer(commands, last, 0, VK_WHOLE_SIZE, 5);
    commands.barrier();
    const VkBufferCopy region{kFar / 2, kFar, 16};
    vkCmdCopyBuffer(commands, whole, whole, 1, &region);
    commands.barrier();
    commands.bind(sum);
    vkCmdDispatchIndirect(commands, whole, kFar);
  });
  check(vkMapMemory(device, whole.memory, kFar, 64, 0, &whole.mapped));
  CHECK(Words(whole.data<uint32_t>(), whole.data<uint32_t>() + 10) ==
        Words{3, 1, 1, 10, 5, 5, 5, 5, 35, 5});
}
