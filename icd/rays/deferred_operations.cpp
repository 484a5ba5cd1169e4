// No command is ever deferred (see host_work.hpp), so an operation is always complete.
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

struct DeferredOperation : Object<DeferredOperation, VkDeferredOperationKHR> {
  using Object::Object;
};

}  // namespace

VkResult api::CreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks* callbacks,
                                         VkDeferredOperationKHR* operation) {
  return DeferredOperation::create_handle(operation, object_allocator(device, callbacks));
}

void api::DestroyDeferredOperationKHR(VkDevice, VkDeferredOperationKHR operation,
                                      const VkAllocationCallbacks* callbacks) {
  DeferredOperation::destroy(operation, callbacks);
}

uint32_t api::GetDeferredOperationMaxConcurrencyKHR(VkDevice, VkDeferredOperationKHR) { return 1; }
VkResult api::GetDeferredOperationResultKHR(VkDevice, VkDeferredOperationKHR) { return VK_SUCCESS; }
VkResult api::DeferredOperationJoinKHR(VkDevice, VkDeferredOperationKHR) { return VK_SUCCESS; }

}  // namespace scoria::icd
