#include "cli/cache/cache_input.hpp"

#include <cstdio>
#include <filesystem>

#include "cache/files.hpp"
#include "cli/output.hpp"
#include "common/settings.hpp"

namespace scoria::cli {
namespace {

using cache::BlobStatus;
using namespace std::string_view_literals;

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

void read_folder_file(const cache::FolderFile& file, const EntryVisitor& visit,
                      CacheSummary& summary) {
  cache::Bytes bytes;
  const std::error_code error = cache::read_file(file.path, bytes);
  if (error == std::errc::no_such_file_or_directory) return;  // A running program evicted it.
  if (error) throw std::system_error(error, file.path);

  const cache::BlobHeader header = cache::read_blob_header(bytes);
  const std::optional<cache::EntryView> entry = cache::EntryView::check(header.body);
  std::string problem;
  if (header.status != BlobStatus::kOk) {
    problem = why_unreadable(header, bytes);
  } else if (!entry || entry->bytes().size() != header.body.size()) {
    problem = "its entry is damaged";
  } else if (cache::entry_path(summary.path, entry->name()) != file.path) {
    problem = "its name is not its entry's key";
  } else {
    return visit(*entry, &file);
  }
  ++summary.lost_entries;
  summary.problems.push_back({file.path, problem, header.status == BlobStatus::kNewerFormat});
}

// A folder of blobs must not pass for an empty cache.
void check_is_cache_folder(const std::string& path) {
  if (std::filesystem::exists(cache::tally_path(path))) return;
  for (const auto& item : std::filesystem::directory_iterator(path)) {
    if (item.path().filename().string().starts_with('.')) continue;
    throw std::runtime_error(path + ": it is not a cache folder, since it holds " +
                             item.path().filename().string() +
                             " and no entry; name the blobs or cache folders in it instead");
  }
}

CacheSummary read_folder(const std::string& path, const EntryVisitor& visit) {
  std::error_code error;
  const std::vector<cache::FolderFile> files = cache::list_folder(path, error);
  if (error) throw std::system_error(error, path);
  if (files.empty()) check_is_cache_folder(path);

  CacheSummary summary{.path = path};
  for (const cache::FolderFile& file : files) {
    summary.bytes += file.disk_bytes;
    if (cache::is_abandoned(file)) summary.abandoned_files.push_back(file.path);
    if (!file.is_temporary) read_folder_file(file, visit, summary);
  }
  return summary;
}

}  // namespace

CacheSummary read_cache(const std::string& path, const EntryVisitor& visit) {
  return is_folder(path) ? read_folder(path, visit) : read_blob(path, read_whole_file(path), visit);
}

CacheSummary read_blob(const std::string& path, cache::ByteSpan bytes, const EntryVisitor& visit) {
  const cache::BlobHeader header = cache::read_blob_header(bytes);
  if (header.status != BlobStatus::kOk) {
    throw std::runtime_error(path + ": " + why_unreadable(header, bytes));
  }
  const cache::BlobDamage damage =
      cache::read_entries(header, [&](cache::EntryView entry) { visit(entry, nullptr); });
  CacheSummary summary{path, header.label, bytes.size(), damage.lost_entries};
  if (damage.any()) {
    summary.problems.push_back(
        {path, "it is damaged or cut short: " + count_entries(damage.lost_entries) + " lost, " +
                   format_size(damage.unreadable_bytes) + " unreadable"});
  }
  return summary;
}

void warn_of_problems(const CacheSummary& summary) {
  for (const Problem& problem : summary.problems) {
    complain("warning: " + problem.path + ": " + problem.message);
  }
}

bool is_folder(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_directory(path, error);
}

bool is_spirv(cache::ByteSpan bytes) {
  return cache::starts_with(bytes, "\x03\x02\x23\x07") ||
         cache::starts_with(bytes, "\x07\x23\x02\x03");
}

cache::Bytes read_whole_file(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_character_file(path, error)) {
    throw std::runtime_error(path + ": it is a device, not a file");
  }
  cache::Bytes bytes;
  if ((error = cache::read_file(path, bytes))) throw std::system_error(error, path);
  return bytes;
}

std::string default_folder() {
  std::string folder = read_settings().cache_folder;
  if (folder.empty()) throw std::runtime_error("the disk cache is off; name a blob or a folder");
  if (!is_folder(folder)) throw std::runtime_error("there is no disk cache at " + folder + " yet");
  return folder;
}

}  // namespace scoria::cli
