// What all objects share: identity, private data, extension chains and host allocation.
#include <cstdlib>
#include <map>

#include "tests/api/support/flat_color.hpp"

namespace {

// Counts what is live, and refuses every allocation from a chosen one on.
class FailingAllocator {
 public:
  const VkAllocationCallbacks* callbacks() const { return &callbacks_; }
  void fail_after(size_t allocations) { allowed_ = allocations; }
  size_t live() const { return sizes_.size(); }
  bool refused() const { return refused_; }

 private:
  static void* allocate(void* user, size_t size, size_t alignment, VkSystemAllocationScope scope) {
    return reallocate(user, nullptr, size, alignment, scope);
  }

  static void* reallocate(void* user, void* old, size_t size, size_t alignment,
                          VkSystemAllocationScope) {
    auto& self = *static_cast<FailingAllocator*>(user);
    const std::lock_guard lock(self.mutex_);
    void* memory = nullptr;
    if (size > 0) {
      self.refused_ |= self.allowed_ == 0;
      if (self.allowed_ == 0) return nullptr;
      --self.allowed_;
      memory = std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
      self.sizes_[memory] = size;
      if (old) std::memcpy(memory, old, std::min(size, self.sizes_.at(old)));
    }
    if (old) self.sizes_.erase(old);
    std::free(old);
    return memory;
  }

  static void release(void* user, void* memory) { reallocate(user, memory, 0, 1, {}); }

  std::mutex mutex_;
  std::map<void*, size_t> sizes_;
  size_t allowed_ = SIZE_MAX;
  bool refused_ = false;
  VkAllocationCallbacks callbacks_{this, allocate, reallocate, release};
};

// Makes objects of most kinds, and draws with them.
std::vector<Rgba8> draw_a_texture(Device& device) {
  static const Spirv vertex = compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, kFullScreenVertexShader);
  static const Spirv fragment = compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) out vec4 color;
    void main() { color = texture(image, vec2(0.5)); })");
  device.create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  device.create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  device.create(vkCreateQueryPool, vkDestroyQueryPool,
                {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 4});
  device.view(device.buffer(64), VK_FORMAT_R32_UINT);
  const Image texture = device.image({});
  device.write(texture, std::vector{kGreen});
  const Image target = device.image({});
  const Pipeline pipeline =
      device.graphics({.vertex = vertex,
                       .fragment = fragment,
                       .bindings = {combined_sampler(texture.view, device.sampler())},
                       .cache = device.pipeline_cache()});
  device.submit_and_wait(device.record([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(pipeline);
    commands.draw(3);
    commands.end_rendering();
    commands.barrier();
  }));
  return device.read(target);
}

}  // namespace

TEST_CASE("the device is a CPU named Scoria, and claims no conformance") {
  TestDevice device;
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(device.physical_device(), &all);
  CHECK(std::string(all.properties.deviceName).starts_with("Scoria"));
  CHECK(all.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
  CHECK(VK_API_VERSION_MINOR(all.properties.apiVersion) == 4);
  CHECK(all.properties.vendorID != VK_VENDOR_ID_MESA);
  CHECK(driver.driverID != VK_DRIVER_ID_MESA_LLVMPIPE);
  CHECK(driver.driverID != VK_DRIVER_ID_GOOGLE_SWIFTSHADER);
  CHECK(driver.conformanceVersion.major == 0);
}

TEST_CASE("a device refuses a feature that it lacks") {
  TestDevice device({.validate = false});
  REQUIRE_FALSE(device.features().core.sparseResidency16Samples);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceFeatures features{.sparseResidency16Samples = VK_TRUE};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .pEnabledFeatures = &features};
  VkDevice refused = VK_NULL_HANDLE;
  CHECK(vkCreateDevice(device.physical_device(), &info, nullptr, &refused) ==
        VK_ERROR_FEATURE_NOT_PRESENT);
  device.take_messages();  // The loader reports the refusal too.
}

TEST_CASE("private data belongs to one slot and one object") {
  TestDevice device;
  const auto make_slot = [&] {
    return device.create(vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot,
                         {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
  };
  const auto get = [&](VkSampler sampler, VkPrivateDataSlot slot) {
    uint64_t data = 99;
    vkGetPrivateData(device, VK_OBJECT_TYPE_SAMPLER, uint64_t(sampler), slot, &data);
    return data;
  };
  const VkPrivateDataSlot slot = make_slot(), other_slot = make_slot();
  const VkSampler sampler = device.sampler(), other_sampler = device.sampler();
  check(vkSetPrivateData(device, VK_OBJECT_TYPE_SAMPLER, uint64_t(sampler), slot, 1ull << 40));
  CHECK(get(sampler, slot) == 1ull << 40);
  CHECK(get(sampler, other_slot) == 0);
  CHECK(get(other_sampler, slot) == 0);

  // A new object or slot may be given the address of a destroyed one, but not its data.
  check(vkSetPrivateData(device, VK_OBJECT_TYPE_SAMPLER, uint64_t(other_sampler), other_slot, 5));
  device.destroy(sampler);
  CHECK(get(device.sampler(), slot) == 0);
  device.destroy(other_slot);
  CHECK(get(other_sampler, make_slot()) == 0);
}

TEST_CASE("unknown structures in a chain are skipped") {
  struct Unknown {
    uint32_t type = 1'000'999'000;
    const void* next = nullptr;
    uint64_t payload = 7;
  };
  const Unknown last;
  TestDevice device({.validate = false, .next = &last});

  VkPhysicalDeviceSubgroupProperties subgroups{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  Unknown between{.next = &subgroups};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &between};
  vkGetPhysicalDeviceProperties2(device.physical_device(), &properties);
  CHECK(subgroups.subgroupSize == 16);
  CHECK(between.payload == 7);

  const Image target = device.image({.next = &last});
  const Pipeline pipeline = flat_color_pipeline(
      device, {.rasterization = {.pNext = &last}, .next = &last, .viewport_next = &last});
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    paint(commands, pipeline, kRed, {{0, 0}, {1, 1}});
    commands.end_rendering();
  });
  check_pixels(device, target, kRed);
}

TEST_CASE("each allocation in turn may fail, and nothing leaks") {
  bool refused = true;
  size_t allowed = 0;
  for (; refused; ++allowed) {
    CAPTURE(allowed);
    FailingAllocator allocator;
    {
      TestDevice device({.validate = false, .allocator = allocator.callbacks()});
      allocator.fail_after(allowed);
      try {
        const std::vector<Rgba8> pixels = draw_a_texture(device);
        REQUIRE(pixels[0] == kGreen);
      } catch (const VulkanError& error) {
        REQUIRE(error.result == VK_ERROR_OUT_OF_HOST_MEMORY);
      }
      refused = allocator.refused();
    }
    REQUIRE(allocator.live() == 0);
  }
  CHECK(allowed > 20);
}

TEST_CASE("making a device may fail at each allocation, and nothing leaks") {
  TestDevice parent({.validate = false});
  const float priorities[] = {1, 1};
  const VkDeviceQueueCreateInfo queues{
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,          nullptr,   0, 0,
      std::min(parent.queue_families()[0].queueCount, 2u), priorities};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
  VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
  for (size_t allowed = 0; result == VK_ERROR_OUT_OF_HOST_MEMORY; ++allowed) {
    CAPTURE(allowed);
    FailingAllocator allocator;
    allocator.fail_after(allowed);
    VkDevice device = VK_NULL_HANDLE;
    result = vkCreateDevice(parent.physical_device(), &info, allocator.callbacks(), &device);
    if (result == VK_SUCCESS) vkDestroyDevice(device, allocator.callbacks());
    REQUIRE(allocator.live() == 0);
  }
  CHECK(result == VK_SUCCESS);
  parent.take_messages();  // The loader reports each failure.
}
