// The union of some caches in memory, with the last uses that they knew of.
#pragma once

#include "cache/store.hpp"
#include "cli/cache/cache_input.hpp"

namespace scoria::cli {

struct Collection {
  cache::Store entries;
  cache::UseTimes uses;
  std::vector<CacheSummary> inputs;
  bool has_skipped_input = false;

  // Warns of damage. Throws for a path that is no cache of ours.
  void read(const std::string& path);
  // Reports such a path, and goes on.
  void read_or_skip(const std::string& path);

  uint64_t count_entries() const;  // Modules aside.
};

}  // namespace scoria::cli
