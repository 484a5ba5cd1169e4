#include "cli/driver/unknown_settings.hpp"

#include <algorithm>
#include <numeric>

#include "cli/driver/environment.hpp"
#include "cli/output.hpp"
#include "common/settings/settings.hpp"
#include "common/settings/spelling.hpp"

namespace scoria::cli {
namespace {

struct Guess {
  std::string_view name;
  std::string_view setting;
};

// What other tools call these things. By spelling alone, CACHE_DIR would be nearest to CACHE_MAX.
constexpr Guess kOtherNames[] = {{"SCORIA_CACHE_DIR", "SCORIA_CACHE"},
                                 {"SCORIA_CACHE_PATH", "SCORIA_CACHE"},
                                 {"SCORIA_CACHE_FOLDER", "SCORIA_CACHE"},
                                 {"SCORIA_CACHE_DISABLE", "SCORIA_CACHE"},
                                 {"SCORIA_CACHE_SIZE", "SCORIA_CACHE_MAX"},
                                 {"SCORIA_CACHE_LIMIT", "SCORIA_CACHE_MAX"},
                                 {"SCORIA_MAX_CACHE", "SCORIA_CACHE_MAX"},
                                 {"SCORIA_JOBS", "SCORIA_THREADS"},
                                 {"SCORIA_CPUS", "SCORIA_THREADS"},
                                 {"SCORIA_WORKERS", "SCORIA_THREADS"},
                                 {"SCORIA_TIER", "SCORIA_ISA"},
                                 {"SCORIA_SIMD", "SCORIA_ISA"},
                                 {"SCORIA_LOG", "SCORIA_DEBUG"},
                                 {"SCORIA_VERBOSE", "SCORIA_DEBUG"},
                                 {"SCORIA_STRICT", "SCORIA_VALIDATE"}};

// Levenshtein's, whatever the letter case.
size_t edit_distance(std::string_view from_name, std::string_view to_name) {
  const std::string from = lower_case(from_name);
  const std::string to = lower_case(to_name);
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter != to[i - 1] ? 1 : 0);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

std::string_view nearest_setting(std::string_view name) {
  std::vector<Guess> guesses;
  for (const std::string_view setting : setting_names()) guesses.push_back({setting, setting});
  guesses.insert(guesses.end(), std::begin(kOtherNames), std::end(kOtherNames));
  const auto distance = [&](const Guess& guess) { return edit_distance(name, guess.name); };
  return std::ranges::min(guesses, {}, distance).setting;
}

}  // namespace

void complain_of_unknown_settings() {
  const std::vector<std::string_view> known = setting_names();
  for (const std::string& name : scoria_variables()) {
    if (std::ranges::count(known, name) != 0) continue;
    complain("'" + printable(name) + "' is not a setting, and does nothing; the nearest is " +
             std::string(nearest_setting(name)));
  }
}

}  // namespace scoria::cli
