// Host memory, through the application's callbacks where it gave some.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <vector>

namespace scoria::icd {

class HostAllocator {
 public:
  HostAllocator() = default;

  // An allocator for a child object: its own callbacks if it has some, or else these.
  HostAllocator child(const VkAllocationCallbacks* callbacks,
                      VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT) const {
    HostAllocator result;
    result.callbacks_ = callbacks != nullptr ? *callbacks : callbacks_;
    result.scope_ = scope;
    return result;
  }

  // Throws std::bad_alloc.
  void* allocate(size_t size, size_t alignment = alignof(std::max_align_t)) const {
    void* memory = nullptr;
    size = std::max<size_t>(size, 1);
    if (callbacks_.pfnAllocation != nullptr) {
      memory = callbacks_.pfnAllocation(callbacks_.pUserData, size, alignment, scope_);
    } else if (posix_memalign(&memory, std::max(alignment, sizeof(void*)), size) != 0) {
      memory = nullptr;
    }
    if (memory == nullptr) throw std::bad_alloc();
    return memory;
  }

  void free(void* memory) const {
    if (callbacks_.pfnFree == nullptr) {
      std::free(memory);
    } else if (memory != nullptr) {
      callbacks_.pfnFree(callbacks_.pUserData, memory);
    }
  }

 private:
  VkAllocationCallbacks callbacks_ = {};
  VkSystemAllocationScope scope_ = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;
};

// Lets a standard container use a HostAllocator that outlives it.
template <class T>
struct ContainerAllocator {
  using value_type = T;
  const HostAllocator* host;

  ContainerAllocator(const HostAllocator& allocator) : host(&allocator) {}
  template <class U>
  ContainerAllocator(const ContainerAllocator<U>& other) : host(other.host) {}

  T* allocate(size_t count) {
    return static_cast<T*>(host->allocate(count * sizeof(T), alignof(T)));
  }
  void deallocate(T* memory, size_t /*count*/) { host->free(memory); }
  bool operator==(const ContainerAllocator&) const = default;
};

template <class T>
using HostVector = std::vector<T, ContainerAllocator<T>>;

}  // namespace scoria::icd
