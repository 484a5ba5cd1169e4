// `scoria cache info`, `list` and `verify`.
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>

#include "cli/cache/cache_input.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"
#include "common/stage_name.hpp"

namespace scoria::cli {
namespace {

using Json = nlohmann::ordered_json;
using Rows = std::vector<std::vector<std::string>>;
using Counts = std::map<std::string, uint64_t>;

struct Inventory : CacheSummary {
  std::vector<EntryFacts> entries;  // Sorted by key.
};

Inventory take_inventory(const std::string& path) {
  std::vector<EntryFacts> entries;
  std::vector<Problem> malformed;
  CacheSummary summary = read_cache(path, [&](cache::EntryView entry, const cache::FolderFile*) {
    EntryFacts facts(entry);
    if (facts.is_malformed()) {
      malformed.push_back({path, "entry " + to_hex(facts.name.key) + " has a malformed payload"});
    } else {
      entries.push_back(std::move(facts));
    }
  });
  summary.lost_entries += malformed.size();
  summary.problems.insert(summary.problems.end(), malformed.begin(), malformed.end());
  std::ranges::sort(entries, {}, [](const EntryFacts& entry) { return entry.name.key; });
  return {std::move(summary), std::move(entries)};
}

void print_json(const Json& object) {
  std::cout << object.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

// Reports on every path, even after one has failed. `report` tells whether all is well.
int for_each_cache(const InspectOptions& options, bool (*report)(const Inventory&, bool json),
                   bool with_headings = false) {
  bool ok = true;
  for (const auto& path : options.paths.empty() ? std::vector{default_folder()} : options.paths) {
    try {
      const Inventory inventory = take_inventory(path);
      if (with_headings) std::cout << path << ":\n";
      ok = report(inventory, options.json) && ok;
    } catch (const std::runtime_error& error) {
      if (options.json) print_json({{"path", path}, {"ok", false}, {"error", error.what()}});
      complain(error.what());
      ok = false;
    }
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
  Counts verdicts;
  uint64_t other_builds = 0;
  for (const EntryFacts& entry : cache.entries) {
    if (entry.stage) ++tiers[std::string(entry.tier())];
    if (entry.record) ++verdicts[std::string(verdict_name(entry.record->verdict))];
    if (!entry.from_this_build) ++other_builds;
  }
  const std::string kind(cache.is_folder() ? "folder" : blob_kind_name(cache.label->kind));
  if (json) {
    print_json({{"path", cache.path},
                {"kind", kind},
                {"format", cache::kFormatVersion},
                {"uuid", cache.label ? Json(uuid_text(cache.label->uuid)) : Json()},
                {"bytes", cache.bytes},
                {"entries", cache.entries.size()},
                {"code", tiers},
                {"verdicts", verdicts},
                {"other_builds", other_builds},
                {"damaged", cache.lost_entries}});
  } else {
    Rows rows = {{"path", cache.path},
                 {"kind", cache.is_folder() ? "cache folder" : kind + " cache"},
                 {"format", std::to_string(cache::kFormatVersion)},
                 {"size", format_size(cache.bytes)},
                 {"entries", std::to_string(cache.entries.size())},
                 {"code", counts_text(tiers)},
                 {"verdicts", counts_text(verdicts)},
                 {"other builds", std::to_string(other_builds)},
                 {"damaged", std::to_string(cache.lost_entries)}};
    if (cache.label) rows.insert(rows.begin() + 3, {"uuid", uuid_text(cache.label->uuid)});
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
    contents = std::string(stage_name(entry.stage->stage)) + ' ' + entry.stage->entry_point;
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
    for (const EntryFacts& entry : cache.entries) entries.push_back(entry_json(entry));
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
    std::cout << cache.path << (ok ? ": ok, " : ": damaged, ")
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
