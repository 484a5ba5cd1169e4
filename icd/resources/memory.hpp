// Device memory, which is host memory.
#pragma once

#include <cstddef>

#include "icd/instance.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

class DeviceMemory : public Object<DeviceMemory, VkDeviceMemory> {
 public:
  DeviceMemory(const HostAllocator& allocator, PhysicalDevice& physical, VkDeviceSize size);
  ~DeviceMemory();

  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }

 private:
  PhysicalDevice& physical_;
  VkDeviceSize size_;
  void* block_ = nullptr;
  size_t mapped_bytes_ = 0;  // Zero if the block is from the heap.
  std::byte* data_ = nullptr;
};

// Fills in the requirements of a resource of this size.
void write_memory_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements);

}  // namespace scoria::icd
