#include "cli/driver/probe.hpp"

#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

#include <functional>
#include <stdexcept>
#include <vector>

#include "common/device_ids.hpp"
#include "probe.comp.h"

// The command is not linked to the loader, so that it can say when there is none.
#define LOADED(name) reinterpret_cast<PFN_##name>(get_function_(instance_, #name))

namespace scoria::cli {
namespace {

std::string format_version(uint32_t version) {
  return std::to_string(VK_API_VERSION_MAJOR(version)) + '.' +
         std::to_string(VK_API_VERSION_MINOR(version)) + '.' +
         std::to_string(VK_API_VERSION_PATCH(version));
}

PFN_vkGetInstanceProcAddr open_loader() {
  void* loader = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
  void* function = loader != nullptr ? dlsym(loader, "vkGetInstanceProcAddr") : nullptr;
  if (function == nullptr) {
    throw std::runtime_error(std::string("there is no usable Vulkan loader; on Debian and Ubuntu, "
                                         "install libvulkan1\n  ") +
                             dlerror());
  }
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(function);
}

class Probe {
 public:
  ~Probe() {
    for (; !cleanup_.empty(); cleanup_.pop_back()) cleanup_.back()();
  }

  ProbeResult run() {
    uint32_t loader_version = VK_API_VERSION_1_0;
    if (const auto get_version = LOADED(vkEnumerateInstanceVersion)) get_version(&loader_version);
    create_instance();
    const uint32_t device_version = create_device();
    create_pipeline();
    return {format_version(loader_version), format_version(device_version)};
  }

 private:
  static VkBool32 note_message(VkDebugUtilsMessageSeverityFlagBitsEXT,
                               VkDebugUtilsMessageTypeFlagsEXT,
                               const VkDebugUtilsMessengerCallbackDataEXT* data, void* probe) {
    std::string& messages = static_cast<Probe*>(probe)->messages_;
    const std::string line = std::string("\n  ") + data->pMessage;
    if (messages.find(line) == std::string::npos) messages += line;
    return VK_FALSE;
  }

  void check(VkResult result, const char* failure) const {
    if (result >= VK_SUCCESS) return;
    throw std::runtime_error(failure + (" (VkResult " + std::to_string(result)) + ')' + messages_);
  }

  void create_instance() {
    const VkDebugUtilsMessengerCreateInfoEXT listener{
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = note_message,
        .pUserData = this};
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                        .apiVersion = VK_API_VERSION_1_3};
    const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pNext = &listener,
                                    .pApplicationInfo = &application,
                                    .enabledExtensionCount = 1,
                                    .ppEnabledExtensionNames = &extension};
    check(LOADED(vkCreateInstance)(&info, nullptr, &instance_),
          "the Vulkan loader cannot use the driver");
    cleanup_.emplace_back([this] { LOADED(vkDestroyInstance)(instance_, nullptr); });

    VkDebugUtilsMessengerEXT messenger;
    check(LOADED(vkCreateDebugUtilsMessengerEXT)(instance_, &listener, nullptr, &messenger),
          "cannot listen to the driver");
    cleanup_.emplace_back(
        [=, this] { LOADED(vkDestroyDebugUtilsMessengerEXT)(instance_, messenger, nullptr); });
  }

  // Returns the device's version of Vulkan.
  uint32_t create_device() {
    uint32_t count = 1;
    VkPhysicalDevice physical_device;
    check(LOADED(vkEnumeratePhysicalDevices)(instance_, &count, &physical_device),
          "the Vulkan loader cannot list the devices");
    VkPhysicalDeviceProperties properties{};
    if (count > 0) LOADED(vkGetPhysicalDeviceProperties)(physical_device, &properties);
    if (properties.vendorID != kVendorId || properties.deviceID != kDeviceId) {
      throw std::runtime_error(std::string("the Vulkan loader offers ") +
                               (count > 0 ? properties.deviceName : "no device") +
                               " in place of Scoria" + messages_);
    }

    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                        .queueCount = 1,
                                        .pQueuePriorities = &priority};
    // The shader may give its workgroup size by ID, which this feature allows.
    const VkPhysicalDeviceVulkan13Features features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .maintenance4 = VK_TRUE};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &features,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue};
    check(LOADED(vkCreateDevice)(physical_device, &info, nullptr, &device_),
          "the driver cannot make a device");
    cleanup_.emplace_back([this] { LOADED(vkDestroyDevice)(device_, nullptr); });
    return properties.apiVersion;
  }

  void create_pipeline() {
    const VkShaderModuleCreateInfo module_info{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                               .codeSize = sizeof probe_comp,
                                               .pCode = probe_comp};
    VkShaderModule module;
    check(LOADED(vkCreateShaderModule)(device_, &module_info, nullptr, &module),
          "the driver cannot take a shader");
    cleanup_.emplace_back([=, this] { LOADED(vkDestroyShaderModule)(device_, module, nullptr); });

    const VkPipelineLayoutCreateInfo layout_info{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    VkPipelineLayout layout;
    check(LOADED(vkCreatePipelineLayout)(device_, &layout_info, nullptr, &layout),
          "the driver cannot make a pipeline layout");
    cleanup_.emplace_back([=, this] { LOADED(vkDestroyPipelineLayout)(device_, layout, nullptr); });

    const VkComputePipelineCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = module,
                  .pName = "main"},
        .layout = layout};
    VkPipeline pipeline;
    check(LOADED(vkCreateComputePipelines)(device_, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
          "the driver cannot compile a shader");
    LOADED(vkDestroyPipeline)(device_, pipeline, nullptr);
  }

  PFN_vkGetInstanceProcAddr get_function_ = open_loader();
  VkInstance instance_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  std::string messages_;  // Each on a new, indented line.
  std::vector<std::function<void()>> cleanup_;
};

}  // namespace

ProbeResult probe_driver() { return Probe().run(); }

}  // namespace scoria::cli
