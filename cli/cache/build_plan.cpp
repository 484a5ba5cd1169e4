#include "cli/cache/build_plan.hpp"

#include <algorithm>
#include <set>

#include "cache/module_entry.hpp"
#include "cli/cache/entry_facts.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"

namespace scoria::cli {
namespace {

// One stage or verdict, whichever builds and tiers it has entries for.
struct Work {
  Hash128 module_hash;
  std::optional<StageKey> stage;
  std::optional<cache::Use> last_use;
  uint64_t entries = 0;
};

cache::EntryName name_of(const Work& work, Tier tier) {
  if (!work.stage)
    return cache::verdict_entry_name(work.module_hash, validator::validator_identity());
  StageKey key = *work.stage;
  key.tier = tier;
  return cache::code_entry_name(key, compiler::compiler_identity());
}

std::map<Hash128, Work> find_works(const Collection& all, std::set<Tier>& tiers) {
  std::map<Hash128, Work> works;
  for (const cache::EntryView entry : all.entries.entries()) {
    if (is_module(entry)) continue;
    const EntryFacts facts(entry);
    if (!facts.stage && !facts.record) continue;
    if (facts.stage && facts.stage->tier <= std::ranges::max(kTiers))
      tiers.insert(facts.stage->tier);
    const Work found{facts.module_hash, facts.stage};
    Work& work = works.try_emplace(name_of(found, Tier::kBaseline).key, found).first->second;
    ++work.entries;
    const cache::Use* use = all.uses.find(facts.name.key);
    if (use != nullptr && (!work.last_use || use->time > work.last_use->time))
      work.last_use = {use->time};
  }
  return works;
}

}  // namespace

BuildPlan plan_build(Collection& all, std::span<const Tier> tiers) {
  std::set<Tier> stage_tiers;
  const std::map<Hash128, Work> works = find_works(all, stage_tiers);
  if (!tiers.empty()) stage_tiers = {tiers.begin(), tiers.end()};
  const std::set<Tier> any_tier = {Tier::kBaseline};

  BuildPlan plan;
  for (const auto& [unused, work] : works) {
    const auto module = all.entries.find(cache::module_entry_name(work.module_hash).key);
    bool is_stuck = false;
    for (const Tier tier : work.stage ? stage_tiers : any_tier) {
      const cache::EntryName name = name_of(work, tier);
      const auto held = all.entries.find(name.key);
      if (work.last_use && (held || module)) all.uses.note(name.key, *work.last_use);
      if (held && held->name() == name) {
        ++plan.up_to_date;
      } else if (module) {
        plan.tasks.push_back({*module, work.module_hash, work.stage});
        if (auto& stage = plan.tasks.back().stage) stage->tier = tier;
      } else {
        is_stuck = true;
      }
    }
    if (is_stuck) plan.without_module += work.entries;
  }
  // The longest go first, so that the threads finish together.
  std::ranges::sort(plan.tasks, std::greater(),
                    [](const BuildTask& task) { return task.module.payload_bytes(); });
  return plan;
}

}  // namespace scoria::cli
