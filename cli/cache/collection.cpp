#include "cli/cache/collection.hpp"

#include <utility>

#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"

namespace scoria::cli {

void Collection::read(const std::string& path) {
  CacheSummary summary = read_cache(
      path, [&](cache::EntryView entry, const cache::FolderFile*) { entries.insert(entry); });
  warn_of_problems(summary);
  uses.note_all(std::exchange(summary.uses, {}));
  inputs.push_back(std::move(summary));
}

void Collection::read_or_skip(const std::string& path) {
  if (is_housekeeping(path)) return;
  if (const auto failure = failure_of(path, [&] { read(path); })) {
    complain(*failure);
    has_skipped_input = true;
  }
}

uint64_t Collection::count_entries() const {
  return std::ranges::count_if(entries.entries(),
                               [](cache::EntryView entry) { return !is_module(entry); });
}

}  // namespace scoria::cli
