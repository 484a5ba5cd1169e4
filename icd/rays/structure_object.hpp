// Acceleration structures, which lie in the application's buffers.
#pragma once

#include <mutex>
#include <set>
#include <span>

#include "icd/object.hpp"
#include "rasterizer/rays/structure.hpp"

namespace scoria::icd {

inline constexpr uint32_t kStructureAlignment = 256;

struct AccelerationStructure : Object<AccelerationStructure, VkAccelerationStructureKHR> {
  AccelerationStructure(const HostAllocator& allocator,
                        const VkAccelerationStructureCreateInfoKHR& info)
      : Object(allocator), buffer(info.buffer), offset(info.offset), size(info.size) {}

  // The buffer may get its memory after the structure is created.
  std::span<std::byte> memory() const;
  // Null for a null handle, or one without room for a header.
  static raster::Structure* contents(VkAccelerationStructureKHR handle);

  VkBuffer buffer;
  VkDeviceSize offset;
  VkDeviceSize size;
};

// Instances name structures by handle in host commands, and by address in those of a queue. Data
// that is deserialised on the host may hold either.
class StructureHandles {
 public:
  void add(VkAccelerationStructureKHR handle);
  void remove(VkAccelerationStructureKHR handle);
  const raster::Structure* find(uint64_t reference) const;

 private:
  mutable std::mutex mutex_;
  std::set<VkAccelerationStructureKHR> handles_;
};

inline const raster::Structure* structure_at(uint64_t address) {
  return reinterpret_cast<const raster::Structure*>(address);
}

}  // namespace scoria::icd
