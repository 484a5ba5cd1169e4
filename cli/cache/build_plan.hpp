// What a cache lacks for this build.
#pragma once

#include <span>

#include "cli/cache/collection.hpp"
#include "common/abi/stage_key.hpp"

namespace scoria::cli {

struct BuildTask {
  cache::EntryView module;
  Hash128 module_hash;
  std::optional<StageKey> stage;  // Nothing for the module's verdict.
};

struct BuildPlan {
  std::vector<BuildTask> tasks;
  uint64_t up_to_date = 0;
  uint64_t without_module = 0;  // Entries that something should have been made from.
};

// A stage is wanted for each of the tiers, or if there are none for each that the cache has. Every
// form of a stage or a verdict also gets the last use of any, since the next runner may need any.
BuildPlan plan_build(Collection& all, std::span<const Tier> tiers);

}  // namespace scoria::cli
