#include "cache/cache_folder.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <charconv>
#include <set>
#include <tuple>

#include "cache/code_entry.hpp"
#include "cache/entry_file.hpp"
#include "cache/files.hpp"
#include "common/arithmetic.hpp"

namespace scoria::cache {
namespace {

using namespace std::chrono_literals;

// A draft has a name of its own, so that no copy can put it in the place of its code.
constexpr std::string_view kEntrySuffix = ".scoria";
constexpr std::string_view kDraftSuffix = ".draft.scoria";
constexpr std::string_view kModuleSuffix = ".module";
constexpr size_t kKeyDigits = 32;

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

std::optional<FileName> parse_file_name(std::string_view name) {
  if (name.find_first_not_of("0123456789abcdef") != kKeyDigits) return std::nullopt;
  FileName parsed{.is_temporary = name.ends_with(kTemporarySuffix)};
  std::from_chars(&name[0], &name[kKeyDigits / 2], parsed.key.high, 16);
  std::from_chars(&name[kKeyDigits / 2], &name[kKeyDigits], parsed.key.low, 16);
  name.remove_prefix(kKeyDigits);
  for (const std::string_view suffix : {kEntrySuffix, kDraftSuffix, kModuleSuffix}) {
    if (parsed.is_temporary ? name.starts_with(suffix) : name == suffix) return parsed;
  }
  return std::nullopt;
}

std::error_code add_to_folder(const std::string& folder, EntryView entry,
                              std::optional<Time> modified) {
  const EntryName name = entry.name();
  const std::string path = entry_path(folder, name);
  std::error_code error = write_entry_file(path, entry, modified);
  if (error == std::errc::no_such_file_or_directory) {
    error = make_folders(folder);
    if (!error) error = write_entry_file(path, entry, modified);
  }
  if (!error && name.kind == EntryKind::kCode) unlink(entry_path(folder, as_draft(name)).c_str());
  return error;
}

uint64_t disk_bytes_of(EntryView entry) { return align_up(file_bytes_of(entry), kDiskBlockBytes); }

std::vector<FolderFile> list_folder(const std::string& folder, std::error_code& error) {
  std::vector<FolderFile> files;
  error = for_each_name(folder, [&](int listing, const char* name) {
    const std::optional<FileName> parsed = parse_file_name(name);
    struct stat status{};
    if (parsed && fstatat(listing, name, &status, 0) == 0 && S_ISREG(status.st_mode)) {
      files.push_back({*parsed, folder + '/' + name,
                       align_up<uint64_t>(status.st_size, kDiskBlockBytes),
                       to_time(status.st_mtim)});
    }
  });
  return files;
}

Time last_use_of(const Hash128& key, Time modified, const UseLog::Contents& log) {
  // A file that is much older than its making was dated so on purpose.
  if (const Use* use = log.uses.find(key)) {
    return use->is_making && modified < use->time - 24h ? modified : use->time;
  }
  // No use has been noted since a release that noted none, and a copy must not make that recent.
  const bool has_time_of_copy = log.copied && std::chrono::abs(modified - *log.copied) < 10min;
  return has_time_of_copy ? std::min(modified, log.earliest - 1ns) : modified;
}

bool is_abandoned(const FolderFile& file) {
  return file.is_temporary && file.last_use < time_now() - 10min;
}

void forget_stray_uses(UseTimes& uses, const std::function<bool(const Hash128&)>& is_here) {
  const Time long_ago = time_now() - std::chrono::days(30);
  std::erase_if(uses.all(), [&](const auto& item) {
    return item.second.time < long_ago && !is_here(item.first);
  });
}

uint64_t trim_folder(const std::string& folder, uint64_t max_bytes, uint64_t goal_bytes,
                     const std::function<void()>& before_evicting) {
  std::error_code error;
  std::vector<FolderFile> files = list_folder(folder, error);
  std::erase_if(files, [](const FolderFile& f) { return is_abandoned(f) && remove_file(f); });

  uint64_t total_bytes = 0;
  for (const FolderFile& file : files) total_bytes += file.disk_bytes;
  if (total_bytes <= max_bytes) return total_bytes;

  if (before_evicting) before_evicting();
  UseLog log(folder);
  UseLog::Contents known = log.read();
  std::erase_if(files, [](const FolderFile& file) { return file.is_temporary; });
  for (FolderFile& file : files) file.last_use = last_use_of(file.key, file.last_use, known);
  std::ranges::sort(files, {}, [](const FolderFile& f) { return std::tie(f.last_use, f.path); });
  std::set<Hash128> kept;
  for (const FolderFile& file : files) {
    if (total_bytes > goal_bytes && remove_file(file)) {
      total_bytes -= file.disk_bytes;
      known.uses.all().erase(file.key);
    } else {
      known.uses.all()[file.key] = {file.last_use};
      kept.insert(file.key);
    }
  }
  forget_stray_uses(known.uses, [&](const Hash128& key) { return kept.contains(key); });
  log.replace(known.uses);
  return total_bytes;
}

}  // namespace scoria::cache
