#include "cli/cache/cache_output.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>
#include <iostream>
#include <set>

#include "cache/entry_file.hpp"
#include "cache/module_entry.hpp"
#include "cache/size_tally.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

namespace fs = std::filesystem;
using cache::EntryView;

// Room is taken first, so that a full disk leaves the old bytes.
std::error_code overwrite(const std::string& path, cache::ByteSpan bytes) {
  cache::FileDescriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  if (!file.is_open()) return cache::last_error();
  const auto size = static_cast<off_t>(bytes.size());
  if (fallocate(file.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 && errno != EOPNOTSUPP)
    return cache::last_error();
  if (const std::error_code error = cache::write_all(file, bytes)) return error;
  if (ftruncate(file.get(), size) != 0 || fsync(file.get()) != 0) return cache::last_error();
  return file.close();
}

bool is_mount_point(const std::string& path) {
  struct statx status{};
  return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

std::error_code replace(const std::string& path, cache::ByteSpan bytes) {
  struct stat old{};
  if (stat(path.c_str(), &old) != 0) return cache::replace_file(path, bytes, {.is_synced = true});
  if (!S_ISREG(old.st_mode))
    throw std::runtime_error("cannot replace " + path + ": it is not a regular file");
  const std::string target = fs::canonical(path);
  if (is_mount_point(target)) return overwrite(target, bytes);
  const std::error_code error = cache::replace_file(
      target, bytes, {.is_synced = true, .permissions = old.st_mode & ALLPERMS});
  return error == std::errc::device_or_resource_busy ? overwrite(target, bytes) : error;
}

// A blob takes the entries of its kind, and their modules.
std::vector<EntryView> select_for(Form form, const Collection& all, uint64_t& left_out) {
  std::vector<EntryView> entries = all.entries.entries();
  const bool has_both_kinds = std::ranges::any_of(
      all.inputs, [](const CacheSummary& input) { return input.form >= Form::kPack; });
  if (form >= Form::kPack || !has_both_kinds) return entries;
  std::set<Hash128> needed_modules;
  left_out = std::erase_if(entries, [&](EntryView entry) {
    if (is_module(entry)) return false;
    const bool fits = static_cast<Form>(cache::blob_kind_of(entry)) == form;
    if (fits) needed_modules.insert(cache::module_entry_name(EntryFacts(entry).module_hash).key);
    return !fits;
  });
  std::erase_if(entries, [&](EntryView entry) {
    return is_module(entry) && !needed_modules.contains(entry.name().key);
  });
  return entries;
}

// An entry of a blob has no last use, and counts as used when it leaves the blob.
cache::UseTimes uses_of_all(const Collection& all) {
  cache::UseTimes uses = all.uses;
  const cache::Time now = cache::time_now();
  for (const EntryView entry : all.entries.entries())
    uses.all().try_emplace(entry.name().key, cache::Use{now});
  return uses;
}

bool folder_lacks(const std::string& folder, EntryView entry) {
  cache::EntryName as_code = entry.name();
  if (as_code.kind == cache::EntryKind::kDraft) as_code.kind = cache::EntryKind::kCode;
  return std::ranges::all_of(
      std::set{cache::entry_path(folder, entry.name()), cache::entry_path(folder, as_code)},
      [&](const std::string& path) {
        const cache::Bytes held = cache::read_entry_file(path).entry;
        return held.empty() || EntryView::trust(held).name().key != entry.name().key ||
               entry.displaces(EntryView::trust(held));
      });
}

void write_folder(const std::string& folder, const Collection& all) {
  const auto check = [&](std::error_code error) {
    if (error) throw std::system_error(error, "cannot write to " + folder);
  };
  check(cache::make_folders(folder));
  const cache::UseTimes uses = uses_of_all(all);
  check(cache::UseLog(folder).add(uses));
  uint64_t added = 0;
  for (const EntryView entry : all.entries.entries()) {
    if (!folder_lacks(folder, entry)) continue;
    check(cache::add_to_folder(folder, entry, uses.find(entry.name().key)->time));
    added += is_module(entry) ? 0 : 1;
  }
  forget_folder_size(folder);
  std::cout << escaped(folder) << ": cache folder, " << count_entries(added) << " added\n";
}

std::optional<cache::Uuid> uuid_of_file(const std::string& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return std::nullopt;
  std::array<std::byte, 128> buffer;
  std::span<std::byte> start(buffer);
  if (cache::read_up_to(cache::FileDescriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)), start))
    return std::nullopt;
  const cache::BlobHeader header = cache::read_blob_header(start);
  return header.status == cache::BlobStatus::kOk ? std::optional(header.label.uuid) : std::nullopt;
}

}  // namespace

// The lock is on the file itself, so that containers which mount only that share it. While there is
// no file, its folder stands in. A file system without locks gets none.
RewriteLock::RewriteLock(const std::string& path) {
  if (path == kStandardStream || is_folder(path)) return;
  for (bool holds = false; !holds;) {
    struct stat before{};
    const bool exists = stat(path.c_str(), &before) == 0;
    if (exists && !S_ISREG(before.st_mode)) return;
    const std::string name = exists ? path : fs::absolute(path).parent_path().string();
    locked_.reset();
    // NFS locks only what is open for writing.
    const int writable = open(name.c_str(), O_RDWR | O_CLOEXEC);
    locked_ = std::make_unique<cache::FileDescriptor>(
        writable >= 0 ? writable : open(name.c_str(), O_RDONLY | O_CLOEXEC));
    if (flock(locked_->get(), LOCK_EX) != 0) return;
    struct stat held{};
    struct stat now{};
    fstat(locked_->get(), &held);
    holds = stat(path.c_str(), &now) == 0 ? now.st_ino == held.st_ino && now.st_dev == held.st_dev
                                          : !exists;
  }
}

bool is_same_file(const std::string& path, const std::string& other) {
  if (path == kStandardStream || other == kStandardStream || path.empty() || other.empty())
    return false;
  // Names come first: another job may make or replace the file between two looks at it.
  std::error_code ignored;
  const auto plain = [&](const std::string& name) {
    const fs::path resolved = fs::weakly_canonical(fs::absolute(name), ignored);
    return (resolved.empty() ? fs::absolute(name) : resolved) / "";
  };
  return plain(path) == plain(other) || fs::equivalent(path, other, ignored);
}

cache::Bytes make_file(Form form, std::vector<EntryView> entries, const cache::UseTimes& uses) {
  const cache::BlobKind kind =
      form == Form::kValidation ? cache::BlobKind::kValidation : cache::BlobKind::kPipeline;
  const cache::Bytes uses_entry = form == Form::kPack ? uses.to_entry() : cache::Bytes();
  if (form == Form::kPack) entries.insert(entries.begin(), EntryView::trust(uses_entry));
  size_t size = cache::blob_header_bytes(kind);
  for (const EntryView entry : entries) size += entry.bytes().size();
  cache::Bytes bytes(size);
  cache::write_blob({kind, cache::make_uuid(own_producer(kind))}, entries, bytes);
  return bytes;
}

void write_file(const std::string& path, cache::ByteSpan bytes,
                std::optional<cache::Uuid> earlier) {
  std::error_code error;
  if (path != kStandardStream) {
    error = replace(path, bytes);
  } else if (isatty(STDOUT_FILENO) != 0) {
    throw std::runtime_error("a cache is not text, and standard output is a terminal");
  } else {
    error = cache::write_all(cache::FileDescriptor(dup(STDOUT_FILENO)), bytes);
  }
  if (error) throw std::system_error(error, "cannot write " + path);
  if (earlier && *earlier != cache::read_blob_header(bytes).label.uuid) {
    complain("note: " + path +
             ": its UUID is now this build's; a program that checks it will not give the blob to "
             "the build that made it");
  }
}

// A new path is a folder if it ends in a slash, or if nothing about the request suggests a file.
Form choose_form(const std::string& output, const std::string& kind, const Collection& all) {
  const auto has = [&](Form form) {
    return std::ranges::count(all.inputs, form, &CacheSummary::form) != 0;
  };
  const fs::path path = output;
  const bool is_unsuggestive = output != kStandardStream && kind.empty() && !path.has_extension() &&
                               !has(Form::kPipeline) && !has(Form::kValidation) &&
                               !has(Form::kPack);
  if (is_folder(output) || (!fs::exists(path) && (!path.has_filename() || is_unsuggestive))) {
    if (kind.empty()) return Form::kFolder;
    throw std::runtime_error("--kind is for making a file, and " + output + " is a folder");
  }
  if (kind == "pack" || (kind.empty() && has(Form::kPack))) return Form::kPack;
  const auto first_blob = std::ranges::find_if(
      all.inputs, [](const CacheSummary& input) { return input.form < Form::kPack; });
  Form form = kind == "validation" ? Form::kValidation : Form::kPipeline;
  if (kind.empty() && first_blob != all.inputs.end()) form = first_blob->form;
  for (const CacheSummary& input : all.inputs) {
    if (input.form >= Form::kPack || input.form == form) continue;
    throw std::runtime_error(input.path + ": it is a " + form_name(input.form) +
                             ", which cannot be merged into a " + form_name(form) +
                             "; only a folder or a pack holds both");
  }
  return form;
}

void write_collection(const std::string& output, Form form, const Collection& all) {
  if (form == Form::kFolder) return write_folder(output, all);
  uint64_t left_out = 0;
  const std::vector<EntryView> entries = select_for(form, all, left_out);
  const cache::Bytes bytes =
      make_file(form, entries, form == Form::kPack ? uses_of_all(all) : cache::UseTimes());
  std::optional<cache::Uuid> earlier = uuid_of_file(output);
  for (const CacheSummary& input : all.inputs) earlier = earlier ? earlier : input.uuid;
  write_file(output, bytes, form == Form::kPack ? std::nullopt : earlier);

  std::ostream& report = report_on(output);
  report << escaped(output) << ": " << form_name(form) << " of "
         << count_entries(entries.size() - std::ranges::count_if(entries, is_module)) << ", "
         << format_size(bytes.size()) << '\n';
  if (left_out == 0) return;
  report << "left out " << count_entries(left_out) << " for --kind "
         << (form == Form::kPipeline ? "validation" : "pipeline") << '\n';
}

void forget_folder_size(const std::string& folder) {
  std::error_code error;
  fs::resize_file(cache::tally_path(folder), 0, error);
}

std::ostream& report_on(const std::string& output) {
  return output == kStandardStream ? std::cerr : std::cout;
}

}  // namespace scoria::cli
