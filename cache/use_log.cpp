#include "cache/use_log.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <charconv>

#include "cache/entry_file.hpp"
#include "cache/files.hpp"

namespace scoria::cache {
namespace {

// A file is named by its latest time and then by its keys, in 16 digits each.
constexpr size_t kTimeDigits = 16;
constexpr size_t kNameDigits = 32;
constexpr std::string_view kSuffix = ".uses";

std::string file_name(const UseTimes& uses) {
  ByteWriter keys;
  Time latest;
  for (const auto& [key, use] : uses.all()) {
    keys.hash(key);
    latest = std::max(latest, use.time);
  }
  const auto nanoseconds = static_cast<uint64_t>(latest.time_since_epoch().count());
  return to_hex({nanoseconds, hash_bytes(keys.bytes()).low}) + std::string(kSuffix);
}

std::optional<Time> time_in_name(std::string_view name) {
  if (name.size() != kNameDigits + kSuffix.size() || !name.ends_with(kSuffix)) return std::nullopt;
  uint64_t nanoseconds = 0;
  const char* end = name.data() + kTimeDigits;
  if (std::from_chars(name.data(), end, nanoseconds, 16).ptr != end) return std::nullopt;
  return latest_use_in({.producer = {0, nanoseconds}});
}

// The modification time that a file is given. No copy gets it by chance, and zip can keep it.
Time watermark(Time latest) {
  return std::chrono::floor<std::chrono::minutes>(latest) - std::chrono::hours(1);
}

}  // namespace

UseLog::UseLog(const std::string& cache_folder)
    : folder_(cache_folder), path_(cache_folder + '/' + std::string(kUseLogName)) {
  list();
}

void UseLog::list() {
  files_.clear();
  for_each_name(path_, [&](int, const char* name) {
    if (const std::optional<Time> latest = time_in_name(name)) files_.push_back({name, *latest});
  });
  std::ranges::sort(files_, {}, &File::name);
}

Time UseLog::latest() const { return files_.empty() ? Time() : files_.back().latest; }

bool UseLog::ends_with(const UseTimes& uses) const {
  return !files_.empty() && files_.back().name.ends_with(file_name(uses).substr(kTimeDigits));
}

bool UseLog::read_file(const File& file, Contents& contents) const {
  const std::string path = path_ + '/' + file.name;
  const EntryFile found = read_entry_file(path);
  if (found.error == std::errc::no_such_file_or_directory) return false;
  UseTimes uses;
  if (found.entry.empty() || !uses.note_entry(EntryView::trust(found.entry))) {
    contents.damaged_files.push_back(path);
  } else if (found.modified != watermark(file.latest)) {
    contents.copied = std::max(contents.copied.value_or(found.modified), found.modified);
    for (auto& [key, use] : uses.all()) use.is_making = false;
  }
  for (const auto& [key, use] : uses.all())
    contents.earliest = std::min(contents.earliest, use.time);
  contents.uses.note_all(uses);
  return true;
}

UseLog::Contents UseLog::read() {
  // A file that has gone was replaced by one that the listing may not have had.
  constexpr int kMostAttempts = 8;
  Contents contents;
  for (int attempt = 1;; ++attempt, list()) {
    bool is_whole = true;
    contents.damaged_files.clear();
    for (const File& file : files_) is_whole &= read_file(file, contents);
    if (is_whole || attempt == kMostAttempts) return contents;
  }
}

std::error_code UseLog::add(const UseTimes& uses) const {
  if (uses.all().empty()) return {};
  const std::string name = file_name(uses);
  const Bytes entry = uses.to_entry();
  const auto write = [&] {
    return write_entry_file(path_ + '/' + name, EntryView::trust(entry),
                            watermark(*time_in_name(name)));
  };
  const std::error_code error = write();
  if (error != std::errc::no_such_file_or_directory || make_folders(path_)) return error;
  // Whoever may write to the cache may write here, whatever the first writer's umask.
  if (struct stat status{}; stat(folder_.c_str(), &status) == 0) {
    chmod(path_.c_str(), status.st_mode & (ACCESSPERMS | S_ISGID));
  }
  return write();
}

std::error_code UseLog::replace(const UseTimes& uses) const {
  if (const std::error_code error = add(uses)) return error;
  const std::string kept = file_name(uses);
  for (const File& file : files_) {
    if (file.name != kept) unlink((path_ + '/' + file.name).c_str());
  }
  return {};
}

}  // namespace scoria::cache
