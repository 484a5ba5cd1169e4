// Pipeline caches and validation caches. Both are safe under any use from many threads, so no
// creation flag changes anything.
#pragma once

#include <map>
#include <memory_resource>

#include "cache/store.hpp"
#include "icd/caches/size_polls.hpp"
#include "icd/object.hpp"
#include "icd/shaders/spirv_code.hpp"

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

// What the two kinds are made of. An entry that takes work to make is only owed at first, and is
// made when the cache's data is asked for: the code of a draft, or a compressed module.
class CacheContents {
 public:
  CacheContents(const HostAllocator& allocator, cache::BlobKind kind, cache::ByteSpan initial_data);

  const cache::Store& store() const { return store_; }
  bool has(const Hash128& key) const;

  // An allocator with a budget is how an application bounds a cache, so a refusal is no error.
  void keep(cache::EntryView entry);
  void add(const Hash128& key, std::shared_ptr<const LiveStage> stage);
  void add(SharedSpirv module);
  void note_creation();

  VkResult get_data(Device& device, size_t* size, void* data);
  void merge(std::span<const CacheContents* const> sources);

 private:
  // It has one of the two.
  struct Debt {
    std::shared_ptr<const LiveStage> stage;
    SharedSpirv module;
  };
  using Debts = std::pmr::map<Hash128, Debt>;

  void owe(const Hash128& key, Debt debt);
  void pay_debts(Device& device);
  // Gives the least size that the blob can have once all debts are paid.
  size_t collect_finished_code();
  VkResult write_data(size_t* size, void* data) const;

  const cache::BlobKind kind_;
  CacheMemory memory_;
  cache::Store store_{&memory_};
  mutable std::mutex mutex_;
  Debts debts_{&memory_};
  SizePolls polls_;
};

class ValidationCache : public Object<ValidationCache, VkValidationCacheEXT>, public CacheContents {
 public:
  ValidationCache(const HostAllocator& allocator, cache::ByteSpan initial_data)
      : Object(allocator),
        CacheContents(this->allocator(), cache::BlobKind::kValidation, initial_data) {}
};

class PipelineCache : public Object<PipelineCache, VkPipelineCache>, public CacheContents {
 public:
  PipelineCache(const HostAllocator& allocator, cache::ByteSpan initial_data)
      : Object(allocator),
        CacheContents(this->allocator(), cache::BlobKind::kPipeline, initial_data) {}
};

}  // namespace scoria::icd
