#include "cli/cache/cache_input.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdio>
#include <filesystem>
#include <map>

#include "cache/entry_file.hpp"
#include "cache/files.hpp"
#include "cache/size_tally.hpp"
#include "cli/output.hpp"
#include "common/settings/settings.hpp"

namespace scoria::cli {
namespace {

namespace fs = std::filesystem;
using cache::BlobStatus;
using namespace std::string_view_literals;

bool is_spirv(cache::ByteSpan bytes) {
  return cache::starts_with(bytes, "\x03\x02\x23\x07") ||
         cache::starts_with(bytes, "\x07\x23\x02\x03");
}

// CI systems hand their artifacts over packed.
bool is_archive(cache::ByteSpan bytes) {
  constexpr size_t kTarMarkerOffset = 257;
  for (const auto marker : {"\x1f\x8b"sv, "PK\3\4"sv, "\x28\xb5\x2f\xfd"sv, "\3757zXZ"sv}) {
    if (cache::starts_with(bytes, marker)) return true;
  }
  return bytes.size() > kTarMarkerOffset &&
         cache::starts_with(bytes.subspan(kTarMarkerOffset), "ustar");
}

std::string describe_other_driver(const cache::BlobHeader& header) {
  if (header.label.kind == cache::BlobKind::kValidation) {
    return "it is the validation cache of another driver or of a layer";
  }
  char vendor[16];
  std::snprintf(vendor, sizeof vendor, "0x%04x", header.vendor_id);
  return "it is the pipeline cache of another driver (vendor ID " + std::string(vendor) + ")";
}

std::string why_unreadable(const cache::BlobHeader& header, cache::ByteSpan bytes) {
  if (is_spirv(bytes)) return "it is a SPIR-V module, not a cache; `scoria cache show` reads those";
  if (is_archive(bytes)) return "it is an archive or a compressed file; unpack it first";
  switch (header.status) {
    case BlobStatus::kEmpty: return "the file is empty";
    case BlobStatus::kOtherDriver: return describe_other_driver(header);
    case BlobStatus::kWrapped:
      return "it is a Scoria blob behind an application's own header of " +
             std::to_string(header.wrapper_bytes) + " bytes; `tail -c +" +
             std::to_string(header.wrapper_bytes + 1) + "` gives the blob alone";
    case BlobStatus::kNewerFormat:
      return "it has a newer format (" + std::to_string(header.format_version) +
             ") than this build reads (" + std::to_string(cache::kFormatVersion) +
             "); use a newer Scoria";
    case BlobStatus::kDamagedHeader:
      return "it is a Scoria blob whose header is damaged or cut short";
    default: return "it is not a pipeline cache or a validation cache";
  }
}

// A file whose first bytes have been read. A pipe gives them only once, so it stays open.
class OpenFile {
 public:
  static std::shared_ptr<OpenFile> get(const std::string& path) {
    static std::map<std::string, std::shared_ptr<OpenFile>> pipes;
    if (const auto found = pipes.find(path); found != pipes.end()) return found->second;
    auto file = std::make_shared<OpenFile>(path);
    if (path == kStandardStream || !S_ISREG(file->status_.st_mode)) pipes[path] = file;
    return file;
  }

  explicit OpenFile(const std::string& path)
      : path_(path),
        file_(path == kStandardStream ? dup(STDIN_FILENO)
                                      : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    constexpr size_t kFirstBytes = 65536;
    check(file_.is_open() && fstat(file_.get(), &status_) == 0 ? std::error_code()
                                                               : cache::last_error());
    if (S_ISCHR(status_.st_mode)) throw std::runtime_error(path + ": it is a device, not a file");
    bytes_.resize(S_ISREG(status_.st_mode) ? std::min<size_t>(kFirstBytes, status_.st_size)
                                           : kFirstBytes);
    std::span start(bytes_);
    check(cache::read_up_to(file_, start));
    bytes_.resize(start.size());
  }

  cache::ByteSpan start() const { return bytes_; }
  cache::ByteSpan whole() {
    check(cache::read_rest(file_, bytes_));
    return bytes_;
  }

 private:
  void check(std::error_code error) const {
    if (error) throw std::system_error(error, path_);
  }

  std::string path_;
  cache::FileDescriptor file_;
  struct stat status_{};
  cache::Bytes bytes_;
};

cache::UseLog::Contents read_log(const std::string& folder, CacheSummary& summary) {
  cache::UseLog::Contents log = cache::UseLog(folder).read();
  for (const std::string& path : log.damaged_files) {
    summary.problems.push_back({path, "its record of uses is damaged or unreadable"});
  }
  summary.uses = log.uses;
  return log;
}

void read_folder_file(cache::FolderFile file, const cache::UseLog::Contents& log,
                      const EntryVisitor& visit, CacheSummary& summary) {
  cache::EntryFile found;
  try {
    found = cache::read_entry_file(file.path);
  } catch (const std::bad_alloc&) {
    found.error = make_error_code(std::errc::not_enough_memory);
  }
  if (found.error == std::errc::no_such_file_or_directory) return;  // A running program evicted it.
  Problem problem{file.path, "its entry is damaged"};
  if (found.error) {
    problem = {file.path, found.error.message(), false, true};
  } else if (found.status == BlobStatus::kNewerFormat) {
    problem = {file.path, "it has a newer format than this build reads", true};
  } else if (found.status != BlobStatus::kOk) {
    problem.message = "its header is damaged";
  } else if (!found.entry.empty()) {
    const auto entry = cache::EntryView::trust(found.entry);
    if (file.path.ends_with(cache::entry_path("", entry.name()).substr(1))) {
      file.last_use = cache::last_use_of(file.key, found.modified, log);
      summary.uses.all()[file.key] = {file.last_use};
      return visit(entry, &file);
    }
    problem.message = "its name is not its entry's key";
  }
  ++summary.lost_entries;
  summary.problems.push_back(std::move(problem));
}

// A folder of blobs must not pass for an empty cache.
void check_is_cache_folder(const std::string& path) {
  if (fs::exists(cache::tally_path(path))) return;
  for (const auto& item : fs::directory_iterator(path)) {
    const std::string name = item.path().filename();
    if (name.starts_with('.') || name == cache::kUseLogName || is_housekeeping(name)) continue;
    throw std::runtime_error(path + ": it is not a cache folder, since it holds " + name +
                             " and no entry; name the blobs or cache folders in it instead");
  }
}

CacheSummary read_folder(const std::string& path, const EntryVisitor& visit) {
  CacheSummary summary{.path = path};
  std::error_code error;
  const std::vector<cache::FolderFile> files = cache::list_folder(path, error);
  if (error) throw std::system_error(error, path);
  if (const fs::path named = fs::absolute(path);
      files.empty() && named.filename() == cache::kUseLogName) {
    read_log(named.parent_path(), summary);  // A glob over a cache folder gives this too.
    if (!summary.uses.all().empty()) return summary;
  }
  if (files.empty()) check_is_cache_folder(path);

  const cache::UseLog::Contents log = read_log(path, summary);
  for (const cache::FolderFile& file : files) {
    summary.bytes += file.disk_bytes;
    if (cache::is_abandoned(file)) summary.abandoned_files.push_back(file.path);
    if (!file.is_temporary) read_folder_file(file, log, visit, summary);
  }
  return summary;
}

// A glob names thousands of one folder's files, which all share its log.
CacheSummary read_file_of_folder(const std::string& path, const cache::FileName& name,
                                 const EntryVisitor& visit) {
  static std::map<std::string, cache::UseLog::Contents> logs;
  const std::string folder = fs::absolute(path).parent_path();
  const auto [log, is_new] = logs.try_emplace(folder);
  if (is_new) log->second = cache::UseLog(folder).read();
  CacheSummary summary{.path = path, .bytes = fs::file_size(path)};
  read_folder_file({name, path}, log->second, visit, summary);
  return summary;
}

CacheSummary read_blob(const std::string& path, const EntryVisitor& visit) {
  const std::shared_ptr<OpenFile> file = OpenFile::get(path);
  if (const cache::BlobHeader start = cache::read_blob_header(file->start());
      start.status != BlobStatus::kOk) {
    throw std::runtime_error(path + ": " + why_unreadable(start, file->start()));
  }
  const cache::ByteSpan bytes = file->whole();
  const cache::BlobHeader header = cache::read_blob_header(bytes);
  CacheSummary summary{.path = path,
                       .form = static_cast<Form>(header.label.kind),
                       .uuid = header.label.uuid,
                       .bytes = bytes.size()};
  const cache::BlobDamage damage = cache::read_entries(header, [&](cache::EntryView entry) {
    const cache::EntryKind kind = entry.name().kind;
    const bool is_misplaced = kind == cache::EntryKind::kVerdict && summary.form == Form::kPipeline;
    if (kind == cache::EntryKind::kUses || is_misplaced) summary.form = Form::kPack;
    kind == cache::EntryKind::kUses ? void(summary.uses.note_entry(entry)) : visit(entry, nullptr);
  });
  summary.lost_entries = damage.lost_entries;
  if (damage.any()) {
    summary.problems.push_back(
        {path, "it is damaged or cut short: " + count_entries(damage.lost_entries) + " lost, " +
                   format_size(damage.unreadable_bytes) + " unreadable"});
  }
  return summary;
}

}  // namespace

std::string form_name(Form form) {
  constexpr const char* kNames[] = {"pipeline cache", "validation cache", "pack", "cache folder"};
  return kNames[static_cast<size_t>(form)];
}

CacheSummary read_cache(const std::string& path, const EntryVisitor& visit) {
  if (is_folder(path)) return read_folder(path, visit);
  const auto name = cache::parse_file_name(fs::path(path).filename().string());
  return name ? read_file_of_folder(path, *name, visit) : read_blob(path, visit);
}

std::optional<cache::Bytes> read_if_spirv(const std::string& path) {
  if (is_folder(path)) return std::nullopt;
  const std::shared_ptr<OpenFile> file = OpenFile::get(path);
  if (!is_spirv(file->start())) return std::nullopt;
  const cache::ByteSpan bytes = file->whole();
  return cache::Bytes(bytes.begin(), bytes.end());
}

std::optional<std::string> failure_of(const std::string& path, const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const std::bad_alloc&) {
    return path + ": it is too large for this process's memory";
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

void warn_of_problems(const CacheSummary& summary) {
  for (const Problem& problem : summary.problems) {
    complain("warning: " + problem.path + ": " + problem.message);
  }
}

bool is_folder(const std::string& path) {
  std::error_code error;
  return path != kStandardStream && fs::is_directory(path, error);
}

bool is_housekeeping(const std::string& path) {
  const fs::path named =
      fs::path(path).has_filename() ? fs::path(path) : fs::path(path).parent_path();
  const std::string name = named.filename();
  const auto own = cache::parse_file_name(name);
  return name == "lost+found" || name.starts_with(cache::kTallyName) || (own && own->is_temporary);
}

std::string default_folder() {
  std::string folder = read_settings().cache_folder;
  if (folder.empty()) throw std::runtime_error("the disk cache is off; name a blob or a folder");
  if (!is_folder(folder)) throw std::runtime_error("there is no disk cache at " + folder + " yet");
  return folder;
}

}  // namespace scoria::cli
