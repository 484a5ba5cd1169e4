// `scoria cache merge`. Every input is read before anything is written, so a bad one changes
// nothing, and the output may be among them.
#include <filesystem>
#include <iostream>

#include "cache/disk_cache.hpp"
#include "cache/files.hpp"
#include "cli/cache/cache_input.hpp"
#include "cli/cache/cache_output.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

using cache::BlobKind;

struct Union {
  cache::Store from_blobs;
  cache::Store folder_code;
  cache::Store folder_verdicts;
  std::vector<CacheSummary> blobs;
};

void read_inputs(const std::vector<std::string>& paths, Union& all) {
  for (const std::string& path : paths) {
    CacheSummary summary = read_cache(path, [&](cache::EntryView entry, const auto* file) {
      const bool is_code = cache::blob_kind_of(entry) == BlobKind::kPipeline;
      (file == nullptr ? all.from_blobs
       : is_code       ? all.folder_code
                       : all.folder_verdicts)
          .insert(entry);
    });
    for (const Problem& problem : summary.problems) {
      if (problem.is_newer_format) throw std::runtime_error(problem.path + ": " + problem.message);
    }
    warn_of_problems(summary);
    if (!summary.is_folder()) all.blobs.push_back(std::move(summary));
  }
}

// A new path is a folder if it ends in a slash, or if nothing about the request suggests a blob.
bool wants_folder(const MergeOptions& options, const Union& all) {
  const std::filesystem::path path = options.output;
  if (std::filesystem::exists(path)) return is_folder(path);
  return !path.has_filename() ||
         (all.blobs.empty() && options.kind.empty() && !path.has_extension());
}

BlobKind choose_kind(const MergeOptions& options, const Union& all) {
  BlobKind kind = options.kind == "validation" ? BlobKind::kValidation : BlobKind::kPipeline;
  if (options.kind.empty() && !all.blobs.empty()) kind = all.blobs.front().label->kind;
  for (const CacheSummary& blob : all.blobs) {
    if (blob.label->kind == kind) continue;
    throw std::runtime_error(
        blob.path + ": it is a " + std::string(blob_kind_name(blob.label->kind)) +
        " cache, which cannot be merged into a " + std::string(blob_kind_name(kind)) +
        " cache; only a folder holds both");
  }
  return kind;
}

void merge_into_blob(const MergeOptions& options, Union& all) {
  const BlobKind kind = choose_kind(options, all);
  const bool is_code = kind == BlobKind::kPipeline;
  const cache::Store* from_folders = is_code ? &all.folder_code : &all.folder_verdicts;
  all.from_blobs.merge({&from_folders, 1});
  const cache::Bytes blob = make_blob(all.from_blobs, kind);
  write_blob_file(options.output, blob);

  std::cout << options.output << ": " << blob_kind_name(kind) << " cache of "
            << count_entries(all.from_blobs.entries().size()) << ", " << format_size(blob.size())
            << '\n';
  if (const size_t others = (is_code ? all.folder_verdicts : all.folder_code).entries().size()) {
    std::cout << "left out " << count_entries(others) << " for --kind "
              << (is_code ? "validation" : "pipeline") << '\n';
  }
}

void merge_into_folder(const MergeOptions& options, Union& all) {
  if (!options.kind.empty()) {
    throw std::runtime_error("--kind is for making a blob, and " + options.output + " is a folder");
  }
  const cache::Store* from_folders[] = {&all.folder_code, &all.folder_verdicts};
  all.from_blobs.merge(from_folders);
  const auto check = [&](std::error_code error) {
    if (error) throw std::system_error(error, "cannot write to " + options.output);
  };
  check(cache::make_folders(options.output));

  const cache::DiskCache folder(options.output, UINT64_MAX);
  uint64_t added = 0;
  for (const cache::EntryView entry : all.from_blobs.entries()) {
    const std::optional<cache::Bytes> held = folder.find(entry.name());
    if (held && !entry.displaces(cache::EntryView::trust(*held))) continue;
    check(cache::write_entry_file(options.output, entry));
    ++added;
  }
  forget_folder_size(options.output);
  std::cout << options.output << ": cache folder, " << count_entries(added) << " added\n";
}

}  // namespace

int run_merge(const MergeOptions& options) {
  if (options.output.empty()) throw std::runtime_error("the output's name is empty");
  Union all;
  read_inputs(options.inputs, all);
  if (wants_folder(options, all)) {
    merge_into_folder(options, all);
  } else {
    merge_into_blob(options, all);
  }
  return EXIT_SUCCESS;
}

}  // namespace scoria::cli
