#include "icd/rays/structure_object.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {

std::span<std::byte> AccelerationStructure::memory() const {
  return buffer_range(buffer, offset, size);
}

raster::Structure* AccelerationStructure::contents(VkAccelerationStructureKHR handle) {
  const std::span<std::byte> bytes =
      handle != VK_NULL_HANDLE ? from(handle)->memory() : std::span<std::byte>();
  if (bytes.size() < sizeof(raster::Structure)) return nullptr;
  return reinterpret_cast<raster::Structure*>(bytes.data());
}

void StructureHandles::add(VkAccelerationStructureKHR handle) {
  const std::lock_guard lock(mutex_);
  handles_.insert(handle);
}

void StructureHandles::remove(VkAccelerationStructureKHR handle) {
  const std::lock_guard lock(mutex_);
  handles_.erase(handle);
}

const raster::Structure* StructureHandles::find(uint64_t reference) const {
  auto* const handle = reinterpret_cast<VkAccelerationStructureKHR>(reference);
  const std::lock_guard lock(mutex_);
  return handles_.contains(handle) ? AccelerationStructure::contents(handle)
                                   : structure_at(reference);
}

VkResult api::CreateAccelerationStructureKHR(VkDevice device,
                                             const VkAccelerationStructureCreateInfoKHR* info,
                                             const VkAllocationCallbacks* callbacks,
                                             VkAccelerationStructureKHR* structure) {
  AccelerationStructure::Owner made(
      AccelerationStructure::create(object_allocator(device, callbacks), *info));
  Device::from(device)->structure_handles().add(made->handle());
  *structure = made.release()->handle();
  return VK_SUCCESS;
}

void api::DestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR structure,
                                          const VkAllocationCallbacks* callbacks) {
  Device::from(device)->structure_handles().remove(structure);
  AccelerationStructure::destroy(structure, callbacks);
}

VkDeviceAddress api::GetAccelerationStructureDeviceAddressKHR(
    VkDevice, const VkAccelerationStructureDeviceAddressInfoKHR* info) {
  return reinterpret_cast<VkDeviceAddress>(
      AccelerationStructure::from(info->accelerationStructure)->memory().data());
}

}  // namespace scoria::icd
