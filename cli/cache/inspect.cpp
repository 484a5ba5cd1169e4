// `scoria cache info`, `list` and `verify`.
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/cache/cache_input.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"
#include "common/abi/stage_name.hpp"
#include "common/settings/settings.hpp"

namespace scoria::cli {
namespace {

using Json = nlohmann::ordered_json;
using Rows = std::vector<std::vector<std::string>>;
using Counts = std::map<std::string, uint64_t>;

struct Inventory : CacheSummary {
  std::vector<EntryFacts> entries;  // Sorted by key.
  std::set<Hash128> modules;
};

Inventory take_inventory(const std::string& path) {
  std::vector<EntryFacts> entries;
  std::set<Hash128> modules;
  std::vector<Problem> malformed;
  CacheSummary summary = read_cache(path, [&](cache::EntryView entry, const cache::FolderFile*) {
    EntryFacts facts(entry);
    if (facts.is_malformed()) {
      malformed.push_back({path, "entry " + to_hex(facts.name.key) + " has a malformed payload"});
    } else if (is_module(entry)) {
      modules.insert(facts.module_hash);
    } else {
      entries.push_back(std::move(facts));
    }
  });
  summary.lost_entries += malformed.size();
  summary.problems.insert(summary.problems.end(), malformed.begin(), malformed.end());
  std::ranges::sort(entries, {}, [](const EntryFacts& entry) { return entry.name.key; });
  return {std::move(summary), std::move(entries), std::move(modules)};
}

void print_json(const Json& object) {
  std::cout << object.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

std::vector<std::string> default_caches() {
  const Settings settings = read_settings();
  std::vector<std::string> paths = settings.read_only_caches;
  if (paths.empty() || is_folder(settings.cache_folder)) paths.push_back(default_folder());
  return paths;
}

// Reports on every path, even after one has failed. `report` tells whether all is well.
int for_each_cache(const InspectOptions& options, bool (*report)(const Inventory&, bool json),
                   bool with_headings = false) {
  bool ok = true;
  for (const auto& path : options.paths.empty() ? default_caches() : options.paths) {
    if (options.paths.size() > 1 && is_housekeeping(path)) continue;
    const auto failure = failure_of(path, [&] {
      const Inventory inventory = take_inventory(path);
      if (with_headings) std::cout << escaped(path) << ":\n";
      ok = report(inventory, options.json) && ok;
    });
    if (!failure) continue;
    if (options.json) print_json({{"path", path}, {"ok", false}, {"error", *failure}});
    complain(*failure);
    ok = false;
  }
  return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

std::string uuid_text(const cache::Uuid& uuid) {
  return to_hex(cache::ByteReader(std::as_bytes(std::span(uuid))).hash());
}

std::string counts_text(const Counts& counts) {
  std::string text;
  for (const auto& [name, count] : counts) {
    text += (text.empty() ? "" : ", ") + std::to_string(count) + ' ' + name;
  }
  return text.empty() ? "none" : text;
}

bool report_info(const Inventory& cache, bool json) {
  Counts tiers;
  Counts drafts;
  Counts verdicts;
  uint64_t without_module = 0;
  uint64_t other_builds = 0;
  for (const EntryFacts& entry : cache.entries) {
    const bool is_draft = entry.name.kind == cache::EntryKind::kDraft;
    if (entry.stage) ++(is_draft ? drafts : tiers)[std::string(entry.tier())];
    if (!cache.modules.contains(entry.module_hash)) ++without_module;
    if (entry.record) ++verdicts[std::string(verdict_name(entry.record->verdict))];
    if (!entry.from_this_build) ++other_builds;
  }
  constexpr const char* kKinds[] = {"pipeline", "validation", "pack", "folder"};
  if (json) {
    print_json({{"path", cache.path},
                {"kind", kKinds[static_cast<size_t>(cache.form)]},
                {"format", cache::kFormatVersion},
                {"uuid", cache.uuid ? Json(uuid_text(*cache.uuid)) : Json()},
                {"bytes", cache.bytes},
                {"entries", cache.entries.size()},
                {"code", tiers},
                {"drafts", drafts},
                {"verdicts", verdicts},
                {"modules", cache.modules.size()},
                {"without_module", without_module},
                {"other_builds", other_builds},
                {"damaged", cache.lost_entries}});
  } else {
    Rows rows = {
        {"path", escaped(cache.path)},
        {"kind", form_name(cache.form)},
        {"format", std::to_string(cache::kFormatVersion)},
        {"size", format_size(cache.bytes)},
        {"entries", std::to_string(cache.entries.size())},
        {"code", counts_text(tiers)},
        {"drafts", counts_text(drafts)},
        {"verdicts", counts_text(verdicts)},
        {"modules", std::to_string(cache.modules.size()) +
                        (without_module == 0 ? "" : "; none for " + count_entries(without_module))},
        {"other builds", std::to_string(other_builds)},
        {"damaged", std::to_string(cache.lost_entries)}};
    if (cache.uuid) rows.insert(rows.begin() + 3, {"uuid", uuid_text(*cache.uuid)});
    print_table(rows);
  }
  warn_of_problems(cache);
  return true;
}

Json entry_json(const EntryFacts& entry) {
  Json object = {{"key", to_hex(entry.name.key)},
                 {"kind", entry.kind()},
                 {"tier", entry.tier()},
                 {"producer", to_hex(entry.name.producer)},
                 {"this_build", entry.from_this_build},
                 {"bytes", entry.bytes}};
  if (entry.stage || entry.record) object["module"] = to_hex(entry.module_hash);
  if (entry.stage) {
    object["stage"] = stage_name(entry.stage->stage);
    object["entry_point"] = entry.stage->entry_point;
  }
  if (entry.record) {
    object["verdict"] = verdict_name(entry.record->verdict);
    object["message"] = entry.record->message;
  }
  return object;
}

std::vector<std::string> entry_row(const EntryFacts& entry) {
  constexpr size_t kShortHashDigits = 12;
  std::string contents = "-";
  if (entry.stage) {
    contents =
        std::string(stage_name(entry.stage->stage)) + ' ' + escaped(entry.stage->entry_point);
  }
  if (entry.record) contents = verdict_name(entry.record->verdict);
  return {to_hex(entry.name.key),
          std::string(entry.kind()),
          std::string(entry.tier()),
          entry.from_this_build ? "this" : "other",
          std::to_string(entry.bytes),
          to_hex(entry.module_hash).substr(0, kShortHashDigits),
          contents};
}

bool report_list(const Inventory& cache, bool json) {
  if (json) {
    Json entries = Json::array();
    for (const EntryFacts& entry : cache.entries) {
      Json& object = entries.emplace_back(entry_json(entry));
      if (const cache::Use* use = cache.uses.find(entry.name.key)) {
        object["last_use"] =
            std::chrono::floor<std::chrono::seconds>(use->time).time_since_epoch().count();
      }
    }
    print_json({{"path", cache.path}, {"entries", std::move(entries)}});
  } else {
    Rows rows = {{"KEY", "KIND", "TIER", "BUILD", "BYTES", "MODULE", "CONTENTS"}};
    for (const EntryFacts& entry : cache.entries) rows.push_back(entry_row(entry));
    print_table(rows);
  }
  warn_of_problems(cache);
  return true;
}

bool report_verify(const Inventory& cache, bool json) {
  const bool ok = cache.problems.empty();
  if (json) {
    Json problems = Json::array();
    for (const Problem& problem : cache.problems) {
      problems.push_back({{"path", problem.path}, {"message", problem.message}});
    }
    print_json({{"path", cache.path},
                {"ok", ok},
                {"intact", cache.entries.size()},
                {"damaged", cache.lost_entries},
                {"problems", std::move(problems)}});
  } else {
    for (const Problem& problem : cache.problems) complain(problem.path + ": " + problem.message);
    std::cout << escaped(cache.path) << (ok ? ": ok, " : ": damaged, ")
              << count_entries(cache.entries.size()) << " intact\n";
  }
  return ok;
}

}  // namespace

int run_info(const InspectOptions& options) { return for_each_cache(options, report_info); }

int run_list(const InspectOptions& options) {
  return for_each_cache(options, report_list, !options.json && options.paths.size() > 1);
}

int run_verify(const InspectOptions& options) { return for_each_cache(options, report_verify); }

}  // namespace scoria::cli
