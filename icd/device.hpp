// The logical device.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string_view>
#include <thread>
#include <vector>

#include "common/settings/settings.hpp"
#include "icd/descriptors/texel_textures.hpp"
#include "icd/extension_set.hpp"
#include "icd/generated/capabilities.hpp"
#include "icd/instance.hpp"
#include "icd/object.hpp"
#include "icd/rays/structure_object.hpp"
#include "icd/shaders/shader_services.hpp"
#include "icd/sparse/sparse_resources.hpp"
#include "rasterizer/engine.hpp"
#include "rasterizer/threads/fork_hook.hpp"
#include "rasterizer/threads/monitor.hpp"

namespace scoria::icd {

class Queue;

class Device : public Object<Device, VkDevice> {
 public:
  Device(const HostAllocator& allocator, PhysicalDevice& physical, const VkDeviceCreateInfo& info);
  ~Device();

  PhysicalDevice& physical() const { return physical_; }
  const Settings& settings() const { return physical_.instance.settings(); }
  // The enabled features, under their Vulkan names. Those of Vulkan 1.0 are in `.features`.
  const Features& features() const { return features_; }
  bool has_extension(std::string_view name) const {
    return extensions_.contains(name) || physical_.instance.extensions().contains(name);
  }

  raster::ThreadPool& pool() { return pool_; }
  raster::Engine engine() { return {pool_, settings().tier, &interrupt_}; }
  TexelTextures& texel_textures() { return texel_textures_; }
  SparseResources& sparse_resources() { return sparse_resources_; }
  StructureHandles& structure_handles() { return structure_handles_; }
  ShaderServices& shaders() { return shaders_; }

  // Guards the state of every fence, semaphore and event, and the availability of queries.
  raster::Monitor& signals() { return signals_; }
  // Calls `action` under the lock of signals(), for what no waiter needs to hear of.
  template <class Action>
  void lock_signals(Action action) {
    signals_.wait([&] {
      action();
      return true;
    });
  }
  // Waits on signals(): VK_SUCCESS once `ready` holds, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  template <class Ready>
  VkResult wait(Ready ready, uint64_t timeout_ns = raster::Monitor::kForever) {
    const bool in_time = signals_.wait([&] { return lost_ || ready(); }, timeout_ns);
    return lost_ ? VK_ERROR_DEVICE_LOST : in_time ? VK_SUCCESS : VK_TIMEOUT;
  }

  // A device is lost in two steps. The interrupt stops the queues. Only when the last has stopped
  // do waits fail, since the application may then destroy whatever the queues were using.
  Interrupt& interrupt() { return interrupt_; }
  bool is_interrupted() const { return interrupt_.raised != 0; }
  bool is_lost() const { return lost_; }
  // Whether this is a forked child's copy of a device whose queues had started. It is lost.
  bool is_orphan() const { return orphan_; }

  // Held by a queue while it uses the application's objects.
  class Working {
   public:
    explicit Working(Device& device) : device_(device) { ++device.working_queues_; }
    ~Working();

   private:
    Device& device_;
  };
  // These two need a queue to be Working.
  void raise_interrupt();
  void lose(std::string_view reason);

  Queue* find_queue(uint32_t family, uint32_t index) const;
  VkResult wait_idle();
  // Whether any queue has work that waits for no semaphore.
  bool can_advance();
  // The threads that have imported a host pointer since they last submitted. signals() guards it.
  std::vector<std::thread::id>& host_importers() { return host_importers_; }

  // Tells the debug-utils messengers, or else stderr.
  void report(VkDebugUtilsMessageSeverityFlagBitsEXT severity, std::string_view message) const {
    physical_.instance.report(severity, message);
  }

 private:
  struct QueueDeleter {
    void operator()(Queue* queue) const;
  };

  void leave_parent();

  PhysicalDevice& physical_;
  ExtensionSet extensions_;
  Features features_;
  raster::ThreadPool pool_;
  raster::Monitor signals_;
  Interrupt interrupt_;
  std::atomic<uint32_t> working_queues_{0};
  std::atomic<bool> lost_{false};
  bool orphan_ = false;
  TexelTextures texel_textures_;
  SparseResources sparse_resources_;
  StructureHandles structure_handles_;
  ShaderServices shaders_;
  HostVector<std::unique_ptr<Queue, QueueDeleter>> queues_;
  std::optional<raster::ForkHook> fork_hook_;
  std::vector<std::thread::id> host_importers_;
};

// The allocator of an object that a vkCreate* command makes on a device.
inline HostAllocator object_allocator(VkDevice device, const VkAllocationCallbacks* callbacks) {
  return Device::from(device)->allocator().child(callbacks);
}

}  // namespace scoria::icd
