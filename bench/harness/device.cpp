// The Device's life, and its command buffers.
#include "bench/harness/device.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "bench/harness/toolkit.hpp"

namespace scoria::harness {
namespace {

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";

VkBool32 forward_message(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                         const VkDebugUtilsMessengerCallbackDataEXT* data, void* user) {
  const auto& options = *static_cast<const DeviceOptions*>(user);
  if (options.on_message) {
    options.on_message(data->pMessage);
  } else {
    std::fprintf(stderr, "%s\n", data->pMessage);
  }
  return VK_FALSE;
}

}  // namespace

VulkanError::VulkanError(VkResult result)
    : std::runtime_error("a Vulkan call returned VkResult " + std::to_string(result)),
      result(result) {}

VkResult check(VkResult result) {
  if (result < 0) throw VulkanError(result);
  return result;
}

void select_driver(const std::string& manifest) {
  setenv("VK_DRIVER_FILES", manifest.c_str(), 1);
  setenv("VK_ICD_FILENAMES", manifest.c_str(), 1);
  setenv("NODEVICE_SELECT", "1", 1);  // Mesa's implicit layer would sit before every driver.
  select_validation_layer();
}

Device::Device(DeviceOptions options) : options_(std::move(options)) {
  try {
    create_instance();
    create_device();
    fence_ = create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    scratch_commands_ = allocate_commands(0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  } catch (...) {
    tear_down();
    throw;
  }
}

Device::~Device() { tear_down(); }

void Device::create_instance() {
  const VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                         VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                     VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = forward_message,
      .pUserData = &options_};
  // The layer would otherwise keep a file in the user's cache folder.
  const auto layer_cache = VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT;
  const VkValidationFeaturesEXT layer_features{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                               .disabledValidationFeatureCount = 1,
                                               .pDisabledValidationFeatures = &layer_cache};
  std::vector<const char*> extensions = options_.instance_extensions;
  extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  if (options_.validate) extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pNext = options_.validate ? &layer_features : nullptr,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = options_.validate ? 1u : 0u,
                                  .ppEnabledLayerNames = &kValidationLayer,
                                  .enabledExtensionCount = uint32_t(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
  VkInstance instance = VK_NULL_HANDLE;
  check(vkCreateInstance(&info, allocator(), &instance));
  instance_ = instance;
  const auto create_messenger = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkCreateDebugUtilsMessengerEXT"));
  check(create_messenger(instance_, &messenger, nullptr, &messenger_));
}

void Device::create_device() {
  uint32_t count = 1;
  check(vkEnumeratePhysicalDevices(instance_, &count, &physical_device_));
  if (count == 0) throw VulkanError(VK_ERROR_INITIALIZATION_FAILED);
  vkGetPhysicalDeviceProperties(physical_device_, &properties_);
  features_.query(physical_device_, options_.robust, options_.rays_and_meshes);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_device_, &count, nullptr);
  queue_families_.resize(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_device_, &count, queue_families_.data());

  std::vector<std::vector<float>> priorities(count);
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (uint32_t family = 0; family < count; ++family) {
    priorities[family].assign(queue_families_[family].queueCount, 1);
    queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                      .queueFamilyIndex = family,
                      .queueCount = queue_families_[family].queueCount,
                      .pQueuePriorities = priorities[family].data()});
  }
  std::vector<const char*> extensions = features_.extensions_to_enable();
  extensions.insert(extensions.end(), options_.extensions.begin(), options_.extensions.end());
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = features_.chain(options_.next),
                                .queueCreateInfoCount = count,
                                .pQueueCreateInfos = queues.data(),
                                .enabledExtensionCount = uint32_t(extensions.size()),
                                .ppEnabledExtensionNames = extensions.data()};
  VkDevice device = VK_NULL_HANDLE;
  check(vkCreateDevice(physical_device_, &info, allocator(), &device));
  device_ = device;
}

void Device::tear_down() {
  if (device_) {
    vkDeviceWaitIdle(device_);
    for (; !owned_.empty(); owned_.pop_back()) owned_.back().destroy(*this, owned_.back());
    vkDestroyDevice(device_, allocator());
  }
  if (messenger_) {
    reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(vkGetInstanceProcAddr(
        instance_, "vkDestroyDebugUtilsMessengerEXT"))(instance_, messenger_, nullptr);
  }
  vkDestroyInstance(instance_, allocator());
}

void Device::destroy(void* handle) {
  const auto object = std::find_if(owned_.rbegin(), owned_.rend(),
                                   [&](const Owned& owned) { return owned.handle == handle; });
  if (object == owned_.rend()) throw std::logic_error("the device does not own this object");
  object->destroy(*this, *object);
  owned_.erase(std::next(object).base());
}

VkQueue Device::queue(uint32_t family, uint32_t index) const {
  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(device_, family, index, &queue);
  return queue;
}

Commands Device::allocate_commands(uint32_t family, VkCommandBufferLevel level) {
  const VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = create(vkCreateCommandPool, vkDestroyCommandPool,
                            {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                             .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                             .queueFamilyIndex = family}),
      .level = level,
      .commandBufferCount = 1};
  Commands commands;
  check(vkAllocateCommandBuffers(device_, &info, &commands.handle));
  return commands;
}

Commands Device::record(const Recorder& record, uint32_t family,
                        const VkCommandBufferInheritanceInfo* inheritance) {
  const Commands commands = allocate_commands(
      family, inheritance ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT,
                                .pInheritanceInfo = inheritance};
  if (inheritance && (inheritance->renderPass || inheritance->pNext)) {
    info.flags |= VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
  }
  check(vkBeginCommandBuffer(commands, &info));
  record(commands);
  check(vkEndCommandBuffer(commands));
  return commands;
}

void Device::submit_and_wait(VkCommandBuffer commands) {
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                          .commandBufferCount = 1,
                          .pCommandBuffers = &commands};
  check(vkQueueSubmit(queue(), 1, &info, fence_));
  check(vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX));
  check(vkResetFences(device_, 1, &fence_));
}

void Device::run(const Recorder& record) {
  const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(vkBeginCommandBuffer(scratch_commands_, &info));
  record(scratch_commands_);
  scratch_commands_.barrier();
  check(vkEndCommandBuffer(scratch_commands_));
  submit_and_wait(scratch_commands_);
}

void Device::dispatch(const ComputeDesc& desc, uint32_t x, uint32_t y, uint32_t z) {
  const Pipeline pipeline = compute(desc);
  run([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(x, y, z);
  });
}

void Device::draw(const Image& target, GraphicsDesc desc, uint32_t vertices) {
  desc.color_formats = {target.desc.format};
  desc.samples = target.desc.samples;
  const Pipeline pipeline = graphics(desc);
  run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(pipeline);
    commands.draw(vertices);
    commands.end_rendering();
  });
}

}  // namespace scoria::harness
