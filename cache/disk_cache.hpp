// A cache folder that many threads and processes share. No failure of the disk reaches a caller:
// a failed read is a miss, and a failed write leaves no trace.
#pragma once

#include "cache/blob.hpp"

namespace scoria::cache {

class DiskCache {
 public:
  // Touches no file. With an empty `folder`, the cache is off.
  DiskCache(const std::string& folder, uint64_t max_bytes);

  // The bytes of a checked entry, which becomes the most recently used. Only its own file is read.
  std::optional<Bytes> find(const EntryName& name) const;
  bool contains(const EntryName& name) const;

  // Tells whether the entry was written. May evict others.
  bool insert(EntryView entry) const;

  bool is_writable() const { return !folder_.empty(); }

 private:
  void account_for(uint64_t disk_bytes) const;

  std::string folder_;
  uint64_t max_bytes_;
};

}  // namespace scoria::cache
