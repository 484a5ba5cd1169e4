// Reading a blob, a pack or a cache folder, and saying exactly what it is when it is none of them.
#pragma once

#include <functional>
#include <string>

#include "cache/blob.hpp"
#include "cache/cache_folder.hpp"

namespace scoria::cli {

inline constexpr std::string_view kStandardStream = "-";

// A pack is a folder in one file: entries of both kinds, and their uses.
enum class Form : uint8_t { kPipeline, kValidation, kPack, kFolder };
std::string form_name(Form form);

struct Problem {
  std::string path;
  std::string message;
  bool is_newer_format = false;
  bool is_unreadable = false;  // By this process, though it may be sound.
};

struct CacheSummary {
  std::string path;
  Form form = Form::kFolder;
  std::optional<cache::Uuid> uuid;  // A folder and its files have none.
  uint64_t bytes = 0;
  uint64_t lost_entries = 0;
  cache::UseTimes uses;
  std::vector<Problem> problems;
  std::vector<std::string> abandoned_files;
};

// `file` is null for an entry of a blob.
using EntryVisitor = std::function<void(cache::EntryView entry, const cache::FolderFile* file)>;

// Visits the intact entries. Damage goes into the summary. Throws for a path that is no cache of
// ours, which a file's first bytes settle.
CacheSummary read_cache(const std::string& path, const EntryVisitor& visit);

// Nothing unless the file starts as SPIR-V does. Then `read_cache` can still be given the path.
std::optional<cache::Bytes> read_if_spirv(const std::string& path);

// Gives the message if the work on that path fails.
std::optional<std::string> failure_of(const std::string& path, const std::function<void()>& work);

// Says on standard error what was skipped.
void warn_of_problems(const CacheSummary& summary);

bool is_folder(const std::string& path);
// Whether it is one of the things that a glob over a cache folder gives, and that hold nothing.
bool is_housekeeping(const std::string& path);

// The driver's own disk cache. Throws if there is none.
std::string default_folder();

}  // namespace scoria::cli
