// Reading a blob or a cache folder, and saying exactly what it is when it is neither.
#pragma once

#include <functional>
#include <string>

#include "cache/cache_folder.hpp"

namespace scoria::cli {

struct Problem {
  std::string path;
  std::string message;
  bool is_newer_format = false;
};

struct CacheSummary {
  std::string path;
  std::optional<cache::BlobLabel> label;  // A folder has none.
  uint64_t bytes = 0;
  uint64_t lost_entries = 0;
  std::vector<Problem> problems;
  std::vector<std::string> abandoned_files;

  bool is_folder() const { return !label; }
};

// `file` is null for an entry of a blob.
using EntryVisitor = std::function<void(cache::EntryView entry, const cache::FolderFile* file)>;

// Visits the intact entries; a folder's come least recently used first. Damage goes into the
// summary. Throws for a path that is no cache of ours.
CacheSummary read_cache(const std::string& path, const EntryVisitor& visit);
CacheSummary read_blob(const std::string& path, cache::ByteSpan bytes, const EntryVisitor& visit);

// Says on standard error what was skipped.
void warn_of_problems(const CacheSummary& summary);

bool is_folder(const std::string& path);
bool is_spirv(cache::ByteSpan bytes);
cache::Bytes read_whole_file(const std::string& path);

// The driver's disk cache. Throws if it is off.
std::string default_folder();

}  // namespace scoria::cli
