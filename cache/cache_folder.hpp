// The layout of a cache folder: one file for each entry, named by its key.
//
// A file is a whole blob of one entry, and no index ties the files together. So a reader needs no
// lock, and two folders copied over each other are their union.
#pragma once

#include <functional>
#include <system_error>

#include "cache/use_log.hpp"

namespace scoria::cache {

std::string entry_path(const std::string& folder, const EntryName& name);

struct FileName {
  Hash128 key;
  bool is_temporary = false;  // Being written, or left by a killed writer.
};
// Nothing unless it is the name of one of a cache's own files.
std::optional<FileName> parse_file_name(std::string_view name);

// Replaces the entry's file atomically, making the folder if need be. Code replaces its draft.
std::error_code add_to_folder(const std::string& folder, EntryView entry,
                              std::optional<Time> modified = {});

// Sizes on disk count whole blocks, as `du` does.
inline constexpr uint64_t kDiskBlockBytes = 4096;

uint64_t disk_bytes_of(EntryView entry);

struct FolderFile : FileName {
  std::string path;
  uint64_t disk_bytes = 0;
  Time last_use;
};

// The cache's own files, each with its modification time. Nothing else there is ever touched.
std::vector<FolderFile> list_folder(const std::string& folder, std::error_code& error);

// The last use of an entry whose file has that modification time.
Time last_use_of(const Hash128& key, Time modified, const UseLog::Contents& log);

// A temporary file that is too old to have a living writer.
bool is_abandoned(const FolderFile& file);

// Uses of entries that lie elsewhere are kept for a merge that brings the two together, but not
// for ever.
void forget_stray_uses(UseTimes& uses, const std::function<bool(const Hash128&)>& is_here);

// Removes abandoned files. If more than `max_bytes` remain, it removes the least recently used
// entries down to `goal_bytes`. Returns the size that is left.
uint64_t trim_folder(const std::string& folder, uint64_t max_bytes, uint64_t goal_bytes,
                     const std::function<void()>& before_evicting = {});

}  // namespace scoria::cache
