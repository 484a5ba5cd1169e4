// Private data slots.
#include <map>
#include <mutex>

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

// Values are kept by address, so that dead objects' entries get reused, and checked by serial
// number, so that a new object at that address reads zero.
class PrivateDataSlot : public Object<PrivateDataSlot, VkPrivateDataSlot> {
 public:
  explicit PrivateDataSlot(const HostAllocator& allocator)
      : Object(allocator), values_(this->allocator()) {}

  void set(uint64_t object, uint64_t data) {
    const std::lock_guard lock(mutex_);
    values_[object] = {serial_of(object), data};
  }

  uint64_t get(uint64_t object) {
    const std::lock_guard lock(mutex_);
    const auto found = values_.find(object);
    return found != values_.end() && found->second.serial == serial_of(object) ? found->second.data
                                                                               : 0;
  }

 private:
  struct Value {
    uint64_t serial;
    uint64_t data;
  };

  static uint64_t serial_of(uint64_t object) {
    return reinterpret_cast<const ObjectBase*>(object)->serial();
  }

  std::mutex mutex_;
  std::map<uint64_t, Value, std::less<>, ContainerAllocator<std::pair<const uint64_t, Value>>>
      values_;
};

}  // namespace

VkResult api::CreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo*,
                                    const VkAllocationCallbacks* callbacks,
                                    VkPrivateDataSlot* slot) {
  return PrivateDataSlot::create_handle(slot, object_allocator(device, callbacks));
}

void api::DestroyPrivateDataSlot(VkDevice, VkPrivateDataSlot slot,
                                 const VkAllocationCallbacks* callbacks) {
  PrivateDataSlot::destroy(slot, callbacks);
}

VkResult api::SetPrivateData(VkDevice, VkObjectType, uint64_t object, VkPrivateDataSlot slot,
                             uint64_t data) {
  PrivateDataSlot::from(slot)->set(object, data);
  return VK_SUCCESS;
}

void api::GetPrivateData(VkDevice, VkObjectType, uint64_t object, VkPrivateDataSlot slot,
                         uint64_t* data) {
  *data = PrivateDataSlot::from(slot)->get(object);
}

}  // namespace scoria::icd
