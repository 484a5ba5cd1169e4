// Caches on disk that many threads and processes share. No failure of the disk reaches a caller:
// a failed read is a miss, and a failed write leaves no trace.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "cache/blob_file.hpp"
#include "cache/use_times.hpp"

namespace scoria::cache {

class DiskCache {
 public:
  // Writes only to `folder`, which may be empty. `read_only` names folders and blobs that are
  // looked in first, and that need not exist.
  DiskCache(const std::string& folder, uint64_t max_bytes,
            const std::vector<std::string>& read_only = {});
  ~DiskCache();
  DiskCache(const DiskCache&) = delete;
  DiskCache& operator=(const DiskCache&) = delete;

  // The bytes of a checked entry, whose use is noted.
  std::optional<Bytes> find(const EntryName& name) const;
  // Tells whether the entry was written. May evict others.
  bool insert(EntryView entry) const;
  bool is_writable() const { return !folder_.empty(); }

  // Uses gather in memory. They are written when this goes, when the process exits, and by the next
  // call of either of these once they have waited for some seconds.
  void note_use(const Hash128& key, bool is_making = false) const;
  void write_uses_if_due() const;
  void write_uses() const;

 private:
  struct ReadOnly {
    std::string path;
    std::unique_ptr<const BlobFile> blob;  // Null for a folder.
  };
  struct PendingUse {
    Hash128 key;
    bool is_making;
  };

  Time latest_read_only_use() const;
  void account_for(uint64_t disk_bytes, bool must_count) const;

  std::string folder_;
  uint64_t max_bytes_;
  std::vector<ReadOnly> read_only_;
  mutable std::atomic<uint32_t> writes_ = 0;

  mutable std::mutex uses_mutex_;
  mutable std::vector<PendingUse> pending_uses_;
  mutable std::atomic<std::chrono::steady_clock::time_point> uses_due_{
      std::chrono::steady_clock::time_point::max()};
};

}  // namespace scoria::cache
