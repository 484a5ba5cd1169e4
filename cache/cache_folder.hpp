// The layout of a cache folder: one file for each entry, named by its key.
//
// A file is a whole blob of one entry, and no index ties the files together. So a reader needs no
// lock, and two folders copied over each other are their union.
#pragma once

#include <chrono>
#include <system_error>

#include "cache/blob.hpp"

namespace scoria::cache {

std::string entry_path(const std::string& folder, const EntryName& name);

// An estimate of the folder's size that writers keep. Removing it is always safe.
std::string tally_path(const std::string& folder);

// Replaces the entry's file atomically, making the folder if need be.
std::error_code write_entry_file(const std::string& folder, EntryView entry);

// Makes a file the most recently used.
void mark_used(const std::string& path);

// Sizes on disk count whole blocks, as `du` does.
inline constexpr uint64_t kDiskBlockBytes = 4096;

uint64_t disk_bytes_of(EntryView entry);

struct FolderFile {
  std::string path;
  uint64_t disk_bytes = 0;
  std::chrono::system_clock::time_point last_use;
  bool is_temporary = false;  // Being written, or left by a killed writer.
};

// The cache's own files, least recently used first. Nothing else in the folder is ever touched.
std::vector<FolderFile> list_folder(const std::string& folder, std::error_code& error);

// A temporary file that is too old to have a living writer.
bool is_abandoned(const FolderFile& file);

// Removes abandoned files. If more than `max_bytes` remain, it removes the least recently used
// entries down to `goal_bytes`. Returns the size that is left.
uint64_t trim_folder(const std::string& folder, uint64_t max_bytes, uint64_t goal_bytes);

}  // namespace scoria::cache
