// A set of entries under their keys: the substance of pipeline caches and validation caches.
#pragma once

#include <memory_resource>
#include <mutex>

#include "cache/blob.hpp"

namespace scoria::cache {

// Every function may be called from many threads at once. An entry's bytes neither change nor
// move while the store lives, so the lock covers only the index, and no call holds two locks.
// A function that throws std::bad_alloc has changed nothing, except for load().
class Store {
 public:
  explicit Store(std::pmr::memory_resource* memory = std::pmr::new_delete_resource())
      : memory_(memory), slots_(memory) {}
  ~Store();
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  std::optional<EntryView> find(const Hash128& key) const;

  // Copies the entry, unless its key has one that it does not displace.
  void insert(EntryView entry);

  // Inserts the intact entries of a blob.
  BlobDamage load(const BlobHeader& blob);

  // Leaves the union here. The sources may repeat, and may include this store.
  void merge(std::span<const Store* const> sources);

  // Their bytes stay until the store goes.
  void forget_if(const std::function<bool(const Hash128& key)>& goes);

  // Sorted by key.
  std::vector<EntryView> entries() const;

  size_t blob_bytes(BlobKind kind) const;

  struct Saved {
    size_t bytes;
    bool complete;
  };
  // Writes a blob of as many entries as fit. Equal sets give equal bytes.
  Saved save(const BlobLabel& label, std::span<std::byte> out) const;

 private:
  struct Block;
  struct Slot {
    Hash128 key;
    const Block* block = nullptr;
  };

  std::vector<Slot> snapshot() const;
  bool wants(const Hash128& key, EntryView entry) const;
  void release(Block* block) const;

  // These need the lock.
  size_t position_of(const Hash128& key) const;
  void reserve(size_t count);
  bool adopt(Block* block);

  std::pmr::memory_resource* memory_;
  mutable std::mutex mutex_;
  std::pmr::vector<Slot> slots_;  // Open addressing: a power of two, at most half full.
  size_t count_ = 0;
  size_t entry_bytes_ = 0;
  Block* blocks_ = nullptr;  // Displaced entries stay here, since a reader may still hold them.
};

}  // namespace scoria::cache
