// An instance and a device from the Vulkan loader, for tests and benchmarks. It owns whatever it
// makes, and destroys it in reverse order. One thread at a time may use it; raw handles are free.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "bench/harness/commands.hpp"
#include "bench/harness/features.hpp"
#include "bench/harness/pipeline.hpp"
#include "bench/harness/resources.hpp"

// The address of an extension's command: DEVICE_FUNCTION(device, vkCmdDrawMultiEXT)(...).
#define DEVICE_FUNCTION(device, name) \
  reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name))

namespace scoria::harness {

struct VulkanError : std::runtime_error {
  explicit VulkanError(VkResult result);
  VkResult result;
};

// Throws VulkanError for an error code, and passes on any other.
VkResult check(VkResult result);

// Makes later instances of this process, and of its children, see that driver and no other.
void select_driver(const std::string& manifest);

struct DeviceOptions {
  bool validate = true;  // Runs under the Khronos validation layer.
  bool robust = false;   // Turns on the robust buffer and image access features.
  const VkAllocationCallbacks* allocator = nullptr;  // For every object.
  std::vector<const char*> extensions;               // Beyond those that Features knows.
  const void* next = nullptr;                        // For VkDeviceCreateInfo.
  // Gets each warning and error of the layer and the driver, from any thread.
  std::function<void(const char*)> on_message;
  std::vector<const char*> instance_extensions;
  bool rays_and_meshes = false;  // Turns on those of their extensions that the driver has.
};

class Device {
 public:
  explicit Device(DeviceOptions options = {});
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  operator VkDevice() const { return device_; }
  VkInstance instance() const { return instance_; }
  VkPhysicalDevice physical_device() const { return physical_device_; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  const Features& features() const { return features_; }
  const VkAllocationCallbacks* allocator() const { return options_.allocator; }
  // Every queue of every family exists.
  const std::vector<VkQueueFamilyProperties>& queue_families() const { return queue_families_; }
  VkQueue queue(uint32_t family = 0, uint32_t index = 0) const;
  VkFormatFeatureFlags format_features(VkFormat format,
                                       VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL) const;

  // Makes and owns any object: create(vkCreateFence, vkDestroyFence, {.sType = ...}).
  template <typename Info, typename Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*unmake)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) {
    Handle handle = VK_NULL_HANDLE;
    check(make(device_, &info, allocator(), &handle));
    return own(handle, unmake);
  }

  template <typename Handle>
  Handle own(Handle handle, void (*unmake)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    owned_.push_back({handle, reinterpret_cast<PFN_vkVoidFunction>(unmake),
                      [](const Device& device, const Owned& object) {
                        reinterpret_cast<decltype(unmake)>(object.unmake)(
                            device, static_cast<Handle>(object.handle), device.allocator());
                      }});
    return handle;
  }

  // Destroys an owned object now.
  void destroy(void* handle);

  // Buffers and images.
  VkDeviceMemory allocate(const VkMemoryRequirements& requirements);
  Buffer unwritten_buffer(VkDeviceSize bytes);
  Buffer buffer(VkDeviceSize bytes, const void* contents = nullptr);  // Zeroed by default.
  template <typename T>
  Buffer buffer(const std::vector<T>& contents) {
    return buffer(contents.size() * sizeof(T), contents.data());
  }
  VkBufferView view(VkBuffer buffer, VkFormat format, VkDeviceSize offset = 0,
                    VkDeviceSize size = VK_WHOLE_SIZE);
  Image image(const ImageDesc& desc);
  VkImageView view(const Image& image, const ViewDesc& desc);
  VkSampler sampler(VkSamplerCreateInfo info);  // The sType is filled in.
  // The filter serves magnification, minification and mipmaps.
  VkSampler sampler(VkFilter filter = VK_FILTER_NEAREST,
                    VkSamplerAddressMode address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

  // Copy one whole, tightly packed subresource, and wait.
  void write(const Image& image, const void* source, size_t bytes, Subresource where = {});
  void read(const Image& image, void* destination, size_t bytes, Subresource where = {});
  template <typename T>
  void write(const Image& image, const std::vector<T>& contents, Subresource where = {}) {
    write(image, contents.data(), contents.size() * sizeof(T), where);
  }
  template <typename Texel = Rgba8>
  std::vector<Texel> read(const Image& image, Subresource where = {}) {
    const VkExtent3D extent = image.extent(where.level);
    std::vector<Texel> texels(size_t{extent.width} * extent.height * extent.depth);
    read(image, texels.data(), texels.size() * sizeof(Texel), where);
    return texels;
  }

  // Descriptors and pipelines.
  VkDescriptorSetLayout set_layout(const std::vector<Binding>& bindings,
                                   VkDescriptorSetLayoutCreateFlags flags = 0);
  VkDescriptorSet allocate_set(VkDescriptorSetLayout layout, const std::vector<Binding>& bindings);
  VkDescriptorSet descriptor_set(VkDescriptorSetLayout layout,
                                 const std::vector<Binding>& bindings);  // Allocated and written.
  VkPipelineLayout pipeline_layout(const std::vector<VkDescriptorSetLayout>& sets);
  VkShaderModule shader_module(const Spirv& code, const void* next = nullptr);
  VkPipelineCache pipeline_cache(const std::vector<uint8_t>& data = {});
  std::vector<uint8_t> cache_data(VkPipelineCache cache) const;
  // All of a pipeline but its handle.
  Pipeline start_pipeline(VkPipelineBindPoint bind_point, const std::vector<Binding>& bindings,
                          VkPipelineLayout layout = VK_NULL_HANDLE);
  Pipeline compute(const ComputeDesc& desc);
  Pipeline graphics(const GraphicsDesc& desc);

  // Commands. Each of these waits for the queue, and leaves the results visible to the host.
  using Recorder = std::function<void(Commands)>;
  void run(const Recorder& record);
  void dispatch(const ComputeDesc& desc, uint32_t x = 1, uint32_t y = 1, uint32_t z = 1);
  // Clears the target to zero and draws; the pipeline takes its format and sample count.
  void draw(const Image& target, GraphicsDesc desc, uint32_t vertices = 3);

  // Records a command buffer that may be submitted any number of times. Inheritance makes it a
  // secondary one.
  Commands record(const Recorder& record, uint32_t family = 0,
                  const VkCommandBufferInheritanceInfo* inheritance = nullptr);
  void submit_and_wait(VkCommandBuffer commands);

 private:
  struct Owned {
    void* handle;
    PFN_vkVoidFunction unmake;
    void (*destroy)(const Device&, const Owned&);
  };

  void create_instance();
  void create_device();
  void tear_down();
  Commands allocate_commands(uint32_t family, VkCommandBufferLevel level);

  DeviceOptions options_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
  VkPhysicalDeviceProperties properties_ = {};
  Features features_;
  std::vector<VkQueueFamilyProperties> queue_families_;
  VkDevice device_ = VK_NULL_HANDLE;
  std::vector<Owned> owned_;
  Commands scratch_commands_;
  VkFence fence_ = VK_NULL_HANDLE;
};

// The writes that fill a set with the bindings; they point into `bindings`.
std::vector<VkWriteDescriptorSet> descriptor_writes(const std::vector<Binding>& bindings,
                                                    VkDescriptorSet set = VK_NULL_HANDLE);

}  // namespace scoria::harness
