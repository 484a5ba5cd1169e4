// Pipeline caches and validation caches, which differ only in their headers.
#pragma once

#include <memory_resource>

#include "cache/store.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

// Lets a store allocate through the callbacks of the cache object that holds it.
class CacheMemory final : public std::pmr::memory_resource {
 public:
  explicit CacheMemory(const HostAllocator& allocator) : allocator_(allocator) {}

 private:
  void* do_allocate(size_t size, size_t alignment) override {
    return allocator_.allocate(size, alignment);
  }
  void do_deallocate(void* memory, size_t, size_t) override { allocator_.free(memory); }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  const HostAllocator& allocator_;
};

// A store is safe under any use from many threads, so no creation flag changes anything.
template <class Handle, cache::BlobKind kKind>
class CacheObject : public Object<CacheObject<Handle, kKind>, Handle> {
 public:
  CacheObject(const HostAllocator& allocator, const void* initial_data, size_t initial_bytes);

  cache::Store& store() { return store_; }

  VkResult get_data(size_t* size, void* data) const;
  void merge(std::span<const Handle> sources);

 private:
  CacheMemory memory_{this->allocator()};
  cache::Store store_{&memory_};
};

using PipelineCache = CacheObject<VkPipelineCache, cache::BlobKind::kPipeline>;
using ValidationCache = CacheObject<VkValidationCacheEXT, cache::BlobKind::kValidation>;

}  // namespace scoria::icd
