// The lifetime of Vulkan objects, and the casts between them and their handles.
#pragma once

#include <vulkan/vk_icd.h>
#include <vulkan/vulkan_core.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

#include "icd/host_allocator.hpp"

namespace scoria::icd {

// What every handle points to.
class ObjectBase {
 public:
  explicit ObjectBase(const HostAllocator& allocator) : allocator_(allocator) {}
  ObjectBase(const ObjectBase&) = delete;
  ObjectBase& operator=(const ObjectBase&) = delete;

  const HostAllocator& allocator() const { return allocator_; }

  // Tells this object from an earlier one at the same address.
  uint64_t serial() const { return serial_; }

 private:
  static inline std::atomic<uint64_t> next_serial_{1};

  // The loader keeps its dispatch table in the first word of a dispatchable object.
  [[maybe_unused]] uintptr_t loader_data_ = ICD_LOADER_MAGIC;
  uint64_t serial_ = next_serial_.fetch_add(1, std::memory_order_relaxed);
  HostAllocator allocator_;
};

// The base of a class T whose handles have the type H. T's constructor takes its allocator first.
template <class T, class H>
class Object : public ObjectBase {
 public:
  using ObjectBase::ObjectBase;

  static T* from(H handle) { return static_cast<T*>(reinterpret_cast<ObjectBase*>(handle)); }
  H handle() { return reinterpret_cast<H>(static_cast<ObjectBase*>(this)); }

  template <class... Arguments>
  static T* create(const HostAllocator& allocator, Arguments&&... arguments) {
    void* memory = allocator.allocate(sizeof(T), alignof(T));
    try {
      return new (memory) T(allocator, std::forward<Arguments>(arguments)...);
    } catch (...) {
      allocator.free(memory);
      throw;
    }
  }

  // The whole of most vkCreate* commands.
  template <class... Arguments>
  static VkResult create_handle(H* handle, const HostAllocator& allocator,
                                Arguments&&... arguments) {
    *handle = create(allocator, std::forward<Arguments>(arguments)...)->handle();
    return VK_SUCCESS;
  }

  // Accepts a null handle. The callbacks given to vkDestroy* need only be compatible with those
  // given to vkCreate*, so they take precedence.
  static void destroy(H handle, const VkAllocationCallbacks* callbacks = nullptr) {
    T* object = from(handle);
    if (object == nullptr) return;
    const HostAllocator allocator = object->allocator().child(callbacks);
    object->~T();
    allocator.free(object);
  }

  struct Deleter {
    void operator()(T* object) const { destroy(object->handle()); }
  };
  using Owner = std::unique_ptr<T, Deleter>;
};

}  // namespace scoria::icd
