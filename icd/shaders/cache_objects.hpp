// Pipeline caches and validation caches. Both are safe under any use from many threads, so no
// creation flag changes anything.
#pragma once

#include <map>
#include <memory_resource>

#include "cache/store.hpp"
#include "icd/object.hpp"
#include "icd/shaders/size_polls.hpp"

namespace scoria::icd {

class Device;
class LiveStage;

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

// What the two kinds have in common.
class CacheContents {
 public:
  CacheContents(const HostAllocator& allocator, cache::BlobKind kind, cache::ByteSpan initial_data);

  const cache::Store& store() const { return store_; }
  // An allocator with a budget is how an application bounds a cache, so a refusal is no error.
  void keep(cache::EntryView entry);
  VkResult get_data(size_t* size, void* data) const;

 protected:
  CacheMemory memory_;
  cache::Store store_{&memory_};

 private:
  cache::BlobKind kind_;
};

class ValidationCache : public Object<ValidationCache, VkValidationCacheEXT>, public CacheContents {
 public:
  ValidationCache(const HostAllocator& allocator, cache::ByteSpan initial_data)
      : Object(allocator),
        CacheContents(this->allocator(), cache::BlobKind::kValidation, initial_data) {}

  void merge(std::span<const VkValidationCacheEXT> sources);
};

// It owes the code of the drafts that it is given, and pays when its data is asked for.
class PipelineCache : public Object<PipelineCache, VkPipelineCache>, public CacheContents {
 public:
  PipelineCache(const HostAllocator& allocator, cache::ByteSpan initial_data)
      : Object(allocator),
        CacheContents(this->allocator(), cache::BlobKind::kPipeline, initial_data) {}

  bool has(const Hash128& key) const;
  void add(const Hash128& key, std::shared_ptr<const LiveStage> stage);
  void note_creation();

  VkResult get_data(Device& device, size_t* size, void* data);
  void merge(std::span<const VkPipelineCache> sources);

 private:
  using Debts = std::pmr::map<Hash128, std::shared_ptr<const LiveStage>>;

  void compile_debts(Device& device);
  // Gives the least size that the blob can have once all debts are paid.
  size_t collect_finished_debts();

  mutable std::mutex mutex_;
  Debts debts_{&memory_};
  SizePolls polls_;
};

}  // namespace scoria::icd
