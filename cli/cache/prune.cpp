// `scoria cache prune`.
#include <filesystem>
#include <iostream>
#include <set>

#include "cache/module_entry.hpp"
#include "cli/cache/cache_output.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

struct Item {
  Hash128 key;
  uint64_t bytes = 0;
  std::string path;  // In a folder.
  cache::EntryKind kind = cache::EntryKind::kCode;
  Hash128 module_key;
  bool is_wanted = false;
  bool is_kept = false;
  cache::Time last_use;

  bool is_module() const { return kind == cache::EntryKind::kModule; }
};

Item judge(cache::EntryView entry, const cache::FolderFile* file, const PruneOptions& options) {
  const EntryFacts facts(entry);
  const bool tier_is_wanted = options.tiers.empty() || facts.name.tier == cache::kAnyTier ||
                              std::ranges::count(options.tiers, facts.tier()) != 0;
  return {.key = facts.name.key,
          .bytes = file != nullptr ? file->disk_bytes : facts.bytes,
          .path = file != nullptr ? file->path : "",
          .kind = facts.name.kind,
          .module_key = cache::module_entry_name(facts.module_hash).key,
          .is_wanted = tier_is_wanted && !facts.is_malformed() &&
                       (facts.from_this_build || options.keep_other_builds) &&
                       !(is_module(entry) && options.drop_modules)};
}

// Keeps the most recently used that fit, each with its module. Gives their size.
uint64_t choose(std::vector<Item>& items, const cache::UseTimes& uses, uint64_t room,
                const PruneOptions& options) {
  std::map<Hash128, Item*> modules;
  for (Item& item : items) {
    if (const cache::Use* use = uses.find(item.key)) item.last_use = use->time;
  }
  std::ranges::sort(items, [](const Item& a, const Item& b) {
    return std::tie(b.last_use, a.key, a.kind) < std::tie(a.last_use, b.key, b.kind);
  });
  for (Item& item : items) {
    if (item.is_module() && item.is_wanted) modules[item.key] = &item;
  }

  const cache::Time now = cache::time_now();
  uint64_t bytes = 0;
  const Item* previous = nullptr;
  for (Item& item : items) {
    const bool is_repeat =
        previous != nullptr && previous->key == item.key;  // As a draft beside its code.
    if (!item.is_wanted || item.is_module() || is_repeat) continue;
    if (options.max_age && now - item.last_use > *options.max_age) break;
    const auto found = modules.find(item.module_key);
    Item* module = found != modules.end() && !found->second->is_kept ? found->second : nullptr;
    const uint64_t needed = item.bytes + (module != nullptr ? module->bytes : 0);
    if (needed > room) continue;  // It must not take all older entries with it.
    if (needed > room - bytes) break;
    bytes += needed;
    item.is_kept = true;
    if (module != nullptr) module->is_kept = true;
    previous = &item;
  }
  return bytes;
}

void forget_removed(cache::UseTimes& uses, const std::vector<Item>& items, Form form) {
  std::set<Hash128> kept;
  for (const Item& item : items) {
    if (item.is_kept) kept.insert(item.key);
  }
  for (const Item& item : items) {
    if (!kept.contains(item.key)) uses.all().erase(item.key);
  }
  if (form >= Form::kPack)
    cache::forget_stray_uses(uses, [&](const Hash128& key) { return kept.contains(key); });
}

// Gives the files of damaged entries and of those that are not kept.
std::vector<std::string> unwanted_files(const std::vector<Item>& items, const CacheSummary& summary,
                                        const PruneOptions& options) {
  std::vector<std::string> paths = summary.abandoned_files;
  for (const Item& item : items) {
    if (!item.is_kept) paths.push_back(item.path);
  }
  for (const Problem& problem : summary.problems) {
    const bool stays =
        problem.is_unreadable || (problem.is_newer_format && options.keep_other_builds);
    stays ? complain("warning: " + problem.path + ": " + problem.message)
          : paths.push_back(problem.path);
  }
  return paths;
}

bool remove_files(const std::vector<std::string>& paths) {
  bool all_gone = true;
  for (const std::string& path : paths) {
    std::error_code error;
    std::filesystem::remove(path, error);
    if (error) complain("cannot remove " + path + ": " + error.message());
    all_gone &= !error;
  }
  return all_gone;
}

// What a file takes besides its entries, or a little more.
uint64_t overhead_of(Form form, const cache::UseTimes& uses) {
  if (form == Form::kFolder) return 0;
  return make_file(form, {}, uses).size();
}

}  // namespace

int run_prune(const PruneOptions& options) {
  const std::string path = options.path ? *options.path : default_folder();
  const RewriteLock lock(path);
  // Listed first, so that it removes no file whose uses were not read.
  const cache::UseLog log(path);
  cache::Store store;
  std::vector<Item> items;
  CacheSummary summary =
      read_cache(path, [&](cache::EntryView entry, const cache::FolderFile* file) {
        items.push_back(judge(entry, file, options));
        if (file == nullptr && items.back().is_wanted) store.insert(entry);
      });
  const Form form = summary.form;
  if (options.max_age && form < Form::kPack) {
    throw std::runtime_error(
        path + ": --older-than needs a cache folder or a pack; a blob holds no times");
  }
  summary.uses.pull_back(cache::time_now());
  const uint64_t overhead = overhead_of(form, summary.uses);
  uint64_t kept_bytes = choose(items, summary.uses,
                               options.max_bytes - std::min(options.max_bytes, overhead), options);
  forget_removed(summary.uses, items, form);

  uint64_t kept = 0;
  uint64_t removed = summary.lost_entries;
  std::vector<cache::EntryView> kept_entries;
  for (const Item& item : items) {
    if (!item.is_module()) ++(item.is_kept ? kept : removed);
    if (item.is_kept && form != Form::kFolder) kept_entries.push_back(store.find(item.key).value());
  }
  bool succeeded = true;
  if (form != Form::kFolder) {
    std::ranges::sort(kept_entries, {}, [](cache::EntryView entry) { return entry.name().key; });
    const cache::Bytes bytes = make_file(form, kept_entries, summary.uses);
    kept_bytes = bytes.size();
    if (!options.dry_run)
      write_file(path, bytes, form == Form::kPack ? std::nullopt : summary.uuid);
  } else if (!options.dry_run) {
    succeeded = remove_files(unwanted_files(items, summary, options));
    if (is_folder(path)) log.replace(summary.uses);
    forget_folder_size(path);
  }
  report_on(path) << escaped(path) << (options.dry_run ? ": would remove " : ": removed ")
                  << count_entries(removed) << ", leaving " << kept << " in "
                  << format_size(kept_bytes) << '\n';
  return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace scoria::cli
