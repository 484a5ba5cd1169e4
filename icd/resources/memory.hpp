// Device memory, which is host memory.
#pragma once

#include <cstddef>
#include <optional>

#include "icd/instance.hpp"
#include "icd/object.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/resources/tenancy.hpp"
#include "icd/sharing/shared_memory.hpp"

namespace scoria::icd {

class DeviceMemory : public Object<DeviceMemory, VkDeviceMemory> {
 public:
  DeviceMemory(const HostAllocator& allocator, PhysicalDevice& physical,
               const VkMemoryAllocateInfo& info);
  ~DeviceMemory();

  std::byte* data() const { return data_; }
  VkDeviceSize size() const { return size_; }
  bool serves_sparse_resources() const { return serves_sparse_resources_; }
  // Null unless the memory keeps its file, to be exported or mapped again.
  const SharedMemory* shared() const {
    return shared_ && shared_->descriptor() >= 0 ? &*shared_ : nullptr;
  }
  const std::shared_ptr<Tenancy>& tenancy() const { return tenancy_; }

  // It is always mapped and coherent, so these only note where the host may write.
  std::byte* map(VkDeviceSize offset, VkDeviceSize size);
  void unmap() { mapping_.reset(); }

 private:
  // A part of the heap. Imported memory takes none, since it exists already.
  class Reservation {
   public:
    Reservation(PhysicalDevice& physical, VkDeviceSize bytes);
    ~Reservation() { physical_.allocated_bytes -= bytes_; }

   private:
    PhysicalDevice& physical_;
    VkDeviceSize bytes_;
  };

  std::byte* allocate_privately();
  std::byte* allocate_for_sparse_resources();

  VkDeviceSize size_;
  bool serves_sparse_resources_ = false;
  std::optional<Reservation> reservation_;
  std::optional<SharedMemory> shared_;
  void* block_ = nullptr;    // Of private memory.
  size_t mapped_bytes_ = 0;  // Zero if the block is from the C heap.
  std::byte* data_ = nullptr;
  std::shared_ptr<Tenancy> tenancy_ = std::make_shared<Tenancy>();
  std::optional<Tenancy::Lease> mapping_;
  std::optional<Tenancy::Lease> outsiders_;  // Other processes, host pointers and sparse resources.
};

// Fills in the requirements of a resource of this size.
void write_memory_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements,
                               VkDeviceSize alignment = kMemoryAlignment);
void write_sparse_requirements(VkDeviceSize size, VkMemoryRequirements2& requirements);

// For a chain that asks how one binding went. None can fail.
void report_binding(const void* chain);

}  // namespace scoria::icd
