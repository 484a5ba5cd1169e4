// The instance, its one physical device, and its debug messengers.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <string_view>

#include "common/settings/settings.hpp"
#include "icd/extension_set.hpp"
#include "icd/generated/capabilities.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

class Instance;

struct PhysicalDevice : Object<PhysicalDevice, VkPhysicalDevice> {
  PhysicalDevice(const HostAllocator& allocator, Instance& owner);

  // The whole heap, but programs count on 2 GiB however small that is.
  uint64_t largest_resource_bytes() const { return std::max(heap_bytes, uint64_t{1} << 31); }

  Instance& instance;
  const uint64_t heap_bytes;
  std::atomic<uint64_t> allocated_bytes{0};
};

struct Messenger : Object<Messenger, VkDebugUtilsMessengerEXT> {
  Messenger(const HostAllocator& allocator, const VkDebugUtilsMessengerCreateInfoEXT& create_info)
      : Object(allocator), info(create_info) {}

  VkDebugUtilsMessengerCreateInfoEXT info;
};

class Instance : public Object<Instance, VkInstance> {
 public:
  Instance(const HostAllocator& allocator, const VkInstanceCreateInfo& info);

  uint32_t api_version() const { return api_version_; }  // The one that the application asked for.
  const Settings& settings() const { return settings_; }
  const ExtensionSet& extensions() const { return extensions_; }
  PhysicalDevice& physical_device() { return physical_device_; }

  void add_messenger(Messenger* messenger);
  void remove_messenger(Messenger* messenger);

  // Calls the messengers that ask for this kind of message, and tells whether there were any.
  bool notify(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
              VkDebugUtilsMessageTypeFlagsEXT types,
              const VkDebugUtilsMessengerCallbackDataEXT& data);

  // Tells the debug-utils messengers, or else stderr.
  void report(VkDebugUtilsMessageSeverityFlagBitsEXT severity, std::string_view message);

 private:
  uint32_t api_version_;
  ExtensionSet extensions_;
  Settings settings_;
  PhysicalDevice physical_device_;
  std::mutex messengers_mutex_;
  HostVector<Messenger*> messengers_;
};

}  // namespace scoria::icd
