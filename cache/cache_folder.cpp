#include "cache/cache_folder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <memory>
#include <tuple>

#include "cache/code_entry.hpp"
#include "cache/files.hpp"
#include "common/arithmetic.hpp"

namespace scoria::cache {
namespace {

constexpr std::string_view kEntrySuffix = ".scoria";
constexpr std::string_view kDraftSuffix = ".draft.scoria";
constexpr std::string_view kModuleSuffix = ".module";
constexpr size_t kKeyDigits = 32;

struct FolderCloser {
  void operator()(DIR* folder) const { closedir(folder); }
};

bool is_own_name(std::string_view name, bool is_temporary) {
  if (name.find_first_not_of("0123456789abcdef") != kKeyDigits) return false;
  name.remove_prefix(kKeyDigits);
  return std::ranges::any_of(
      std::array{kEntrySuffix, kDraftSuffix, kModuleSuffix},
      [&](auto suffix) { return is_temporary ? name.starts_with(suffix) : name == suffix; });
}

std::chrono::system_clock::time_point to_time_point(const timespec& time) {
  return std::chrono::system_clock::from_time_t(time.tv_sec) +
         std::chrono::nanoseconds(time.tv_nsec);
}

uint64_t file_bytes_of(EntryView entry) {
  return blob_header_bytes(blob_kind_of(entry)) + entry.bytes().size();
}

bool remove_file(const FolderFile& file) {
  return unlink(file.path.c_str()) == 0 || errno == ENOENT;
}

}  // namespace

std::string entry_path(const std::string& folder, const EntryName& name) {
  const std::string_view suffix = name.kind == EntryKind::kDraft    ? kDraftSuffix
                                  : name.kind == EntryKind::kModule ? kModuleSuffix
                                                                    : kEntrySuffix;
  return folder + '/' + to_hex(name.key) + std::string(suffix);
}

std::string tally_path(const std::string& folder) { return folder + "/scoria.tally"; }

std::error_code write_entry_file(const std::string& folder, EntryView entry) {
  const EntryName name = entry.name();
  Bytes blob(file_bytes_of(entry));
  write_blob({blob_kind_of(entry), make_uuid(name.producer)}, {&entry, 1}, blob);

  // Not synced: a file that a power cut tears fails its checksums, and is written again.
  const std::string path = entry_path(folder, name);
  std::error_code error = replace_file(path, blob, Durability::kLazy);
  if (error == std::errc::no_such_file_or_directory) {
    error = make_folders(folder);
    if (!error) error = replace_file(path, blob, Durability::kLazy);
  }
  if (!error) mark_used(path);
  if (!error && name.kind == EntryKind::kCode) unlink(entry_path(folder, as_draft(name)).c_str());
  return error;
}

// The file system's own clock ticks too slowly to order uses that come close together.
void mark_used(const std::string& path) {
  timespec times[2] = {{0, UTIME_OMIT}, {}};
  clock_gettime(CLOCK_REALTIME, &times[1]);
  // Only a file's owner may choose the time.
  if (utimensat(AT_FDCWD, path.c_str(), times, 0) != 0) {
    utimensat(AT_FDCWD, path.c_str(), nullptr, 0);
  }
}

uint64_t disk_bytes_of(EntryView entry) { return align_up(file_bytes_of(entry), kDiskBlockBytes); }

std::vector<FolderFile> list_folder(const std::string& folder, std::error_code& error) {
  std::vector<FolderFile> files;
  const std::unique_ptr<DIR, FolderCloser> listing(opendir(folder.c_str()));
  error = listing ? std::error_code() : std::error_code(errno, std::generic_category());
  if (error) return files;

  while (const dirent* item = readdir(listing.get())) {
    const std::string_view name = item->d_name;
    const bool is_temporary = name.ends_with(kTemporarySuffix);
    struct stat status{};
    if (is_own_name(name, is_temporary) &&
        fstatat(dirfd(listing.get()), item->d_name, &status, 0) == 0 && S_ISREG(status.st_mode)) {
      files.push_back({folder + '/' + item->d_name,
                       align_up<uint64_t>(status.st_size, kDiskBlockBytes),
                       to_time_point(status.st_mtim), is_temporary});
    }
  }
  std::ranges::sort(files, {}, [](const FolderFile& f) { return std::tie(f.last_use, f.path); });
  return files;
}

bool is_abandoned(const FolderFile& file) {
  return file.is_temporary &&
         file.last_use < std::chrono::system_clock::now() - std::chrono::minutes(10);
}

uint64_t trim_folder(const std::string& folder, uint64_t max_bytes, uint64_t goal_bytes) {
  std::error_code error;
  std::vector<FolderFile> files = list_folder(folder, error);
  std::erase_if(files, [](const FolderFile& f) { return is_abandoned(f) && remove_file(f); });

  uint64_t total_bytes = 0;
  for (const FolderFile& file : files) total_bytes += file.disk_bytes;
  if (total_bytes <= max_bytes) return total_bytes;
  for (const FolderFile& file : files) {
    if (total_bytes <= goal_bytes) break;
    if (!file.is_temporary && remove_file(file)) total_bytes -= file.disk_bytes;
  }
  return total_bytes;
}

}  // namespace scoria::cache
