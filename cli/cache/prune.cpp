// `scoria cache prune`.
#include <filesystem>
#include <iostream>

#include "cli/cache/cache_input.hpp"
#include "cli/cache/cache_output.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

struct Outcome {
  uint64_t removed_entries = 0;
  uint64_t kept_entries = 0;
  uint64_t kept_bytes = 0;
};

bool is_wanted(cache::EntryView entry, const PruneOptions& options) {
  const EntryFacts facts(entry);
  const bool tier_is_wanted = options.tiers.empty() || facts.name.tier == cache::kAnyTier ||
                              std::ranges::count(options.tiers, facts.tier()) != 0;
  return tier_is_wanted && !facts.is_malformed() &&
         (facts.from_this_build || options.keep_other_builds);
}

bool is_too_old(const cache::FolderFile& file, const PruneOptions& options) {
  return options.max_age && std::chrono::system_clock::now() - file.last_use > *options.max_age;
}

Outcome prune_folder(const std::string& path, const PruneOptions& options) {
  std::vector<std::string> unwanted;
  std::vector<cache::FolderFile> wanted;
  const CacheSummary summary = read_cache(path, [&](cache::EntryView entry, const auto* file) {
    if (is_wanted(entry, options) && !is_too_old(*file, options)) {
      wanted.push_back(*file);
    } else {
      unwanted.push_back(file->path);
    }
  });
  for (const Problem& problem : summary.problems) {
    if (!problem.is_newer_format || !options.keep_other_builds) unwanted.push_back(problem.path);
  }

  Outcome outcome{.kept_entries = wanted.size()};
  for (const cache::FolderFile& file : wanted) outcome.kept_bytes += file.disk_bytes;
  for (auto oldest = wanted.begin(); outcome.kept_bytes > options.max_bytes; ++oldest) {
    unwanted.push_back(oldest->path);
    outcome.kept_bytes -= oldest->disk_bytes;
    --outcome.kept_entries;
  }
  outcome.removed_entries = unwanted.size();
  if (options.dry_run) return outcome;

  unwanted.insert(unwanted.end(), summary.abandoned_files.begin(), summary.abandoned_files.end());
  for (const std::string& file : unwanted) {
    std::error_code error;
    std::filesystem::remove(file, error);
    if (error) throw std::system_error(error, "cannot remove " + file);
  }
  forget_folder_size(path);
  return outcome;
}

Outcome prune_blob(const std::string& path, const PruneOptions& options) {
  cache::Store wanted;
  uint64_t intact_entries = 0;
  const CacheSummary summary = read_cache(path, [&](cache::EntryView entry, const auto*) {
    ++intact_entries;
    if (is_wanted(entry, options)) wanted.insert(entry);
  });
  if (options.max_age) {
    throw std::runtime_error(path + ": --older-than needs a cache folder; a blob holds no times");
  }
  const cache::BlobKind kind = summary.label->kind;
  const cache::Bytes blob =
      make_blob(wanted, kind, std::max(options.max_bytes, cache::blob_header_bytes(kind)));
  if (!options.dry_run) write_blob_file(path, blob);
  const uint64_t kept_entries = cache::read_blob_header(blob).entry_count;
  return {intact_entries + summary.lost_entries - kept_entries, kept_entries, blob.size()};
}

}  // namespace

int run_prune(const PruneOptions& options) {
  const std::string path = options.path ? *options.path : default_folder();
  const Outcome outcome = is_folder(path) ? prune_folder(path, options) : prune_blob(path, options);
  std::cout << path << (options.dry_run ? ": would remove " : ": removed ")
            << count_entries(outcome.removed_entries) << ", leaving " << outcome.kept_entries
            << " in " << format_size(outcome.kept_bytes) << '\n';
  return EXIT_SUCCESS;
}

}  // namespace scoria::cli
