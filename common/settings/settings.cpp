#include "common/settings/settings.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <utility>

#include "common/settings/quantities.hpp"
#include "common/settings/spelling.hpp"
#include "common/system/float_state.hpp"
#include "common/system/machine.hpp"

namespace scoria {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kMaxThreads = 1024;
constexpr auto kMaxTimeout = 1'000'000'000s;  // So that a deadline cannot overflow.

// A variable's value, as it was typed. A folder's name may hold what looks like a comment.
struct Value {
  std::string_view path;
  std::string_view text;
};

// Empty if it is not set. A set-user-ID program takes no settings, since they choose code to run.
std::string_view variable(const char* name) {
  const char* value = secure_getenv(name);
  return value == nullptr ? std::string_view() : trim(value);
}

std::string default_cache_folder() {
  // The XDG specification says to ignore a relative path.
  if (const auto base = variable("XDG_CACHE_HOME"); base.starts_with('/')) {
    return std::string(base) + "/scoria";
  }
  const std::string_view home = variable("HOME");
  return home.empty() ? std::string() : std::string(home) + "/.cache/scoria";
}

std::vector<std::string_view> split_at_any(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t end; (end = text.find_first_of(separators)) != text.npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

// Each reader below says whether it understood the value, and finds the default in `settings`.

template <class T>
bool assign(T& setting, const std::optional<T>& value) {
  if (value) setting = *value;
  return value.has_value();
}

bool read_threads(Value value, Settings& settings) {
  std::optional<Quantity> count = parse_quantity(value.text);
  if (!count && means_off(value.text)) count = Quantity{1};
  if (!count) {
    return means_on(value.text) || means_unlimited(value.text) ||
           is_one_of(value.text, {"all", "nproc", "$(nproc)"});
  }
  if (count->number == 0 && count->unit.empty()) return true;  // All, as in xz and FFmpeg.
  double threads = count->number;
  if (count->unit == "%") {
    threads = std::ceil(threads * settings.threads / 100);
  } else if (!is_one_of(count->unit, {"", "thread", "threads", "core", "cores", "cpu", "cpus"})) {
    return false;
  }
  if (threads < 1 || threads > kMaxThreads || threads != std::floor(threads)) return false;
  settings.threads = static_cast<uint32_t>(threads);
  return true;
}

bool read_timeout(Value value, Settings& settings) {
  if (means_off(value.text) || means_unlimited(value.text)) return true;
  const auto timeout = parse_duration(value.text, 1s);
  return timeout <= kMaxTimeout && assign(settings.timeout, timeout);
}

bool read_isa(Value value, Settings& settings) {
  if (is_one_of(value.text, {"native", "host", "best", "max"})) return true;
  const std::optional<Tier> cap = parse_tier(value.text);
  if (cap) settings.tier = capped(settings.tier, *cap);
  return cap.has_value();
}

bool read_folder(Value value, const std::string& usual_folder, std::string& folder) {
  if (means_off(value.text)) {
    folder.clear();
    return true;
  }
  return assign(folder, means_on(value.text) ? usual_folder : expand_path(value.path));
}

// A colon may also be part of one folder's name, as in /tmp/run-12:30.
bool is_list_of_caches(const std::vector<std::string_view>& parts, std::string_view whole) {
  const auto exists = [](std::string_view path) {
    return access(expand_path(path).value_or("").c_str(), F_OK) == 0;
  };
  const auto starts_path = [](std::string_view part) {
    return part.empty() || part.find_first_of("/~$.") == 0 || means_off(part) || means_on(part);
  };
  if (parts.size() == 1 || exists(whole)) return false;
  return !whole.starts_with('/') || starts_path(trim(parts[1])) || exists(parts[0]);
}

// Any other file stands where a folder was meant, and shows as writes that fail.
bool is_blob(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return false;
  char start[64] = {};
  if (FILE* file = std::fopen(path.c_str(), "re")) {
    [[maybe_unused]] const size_t size = std::fread(start, 1, sizeof start, file);
    std::fclose(file);
  }
  return std::string_view(start, sizeof start).find("ScoriaCB") != std::string_view::npos;
}

bool read_cache(Value value, Settings& settings) {
  std::vector<std::string_view> parts = split_at_any(value.path, ":");
  std::vector<std::string> read_only;
  if (!means_off(value.text) && !means_on(value.text) && is_list_of_caches(parts, value.path)) {
    value.path = trim(parts.back());
    value.text = value.path.empty() ? "off" : value.path;
    parts.pop_back();
    for (const std::string_view part : parts) {
      if (!trim(part).empty() && !assign(read_only.emplace_back(), expand_path(trim(part))))
        return false;
    }
  }
  if (!read_folder(value, default_cache_folder(), settings.cache_folder)) return false;
  if (is_blob(settings.cache_folder)) read_only.push_back(std::exchange(settings.cache_folder, {}));
  settings.read_only_caches = std::move(read_only);
  return true;
}

bool read_cache_modules(Value value, Settings& settings) {
  settings.caches_keep_modules = !means_off(value.text);
  return means_on(value.text) || means_off(value.text);
}

bool read_frames(Value value, Settings& settings) {
  return read_folder(value, "scoria-frames", settings.frames_folder);
}

bool read_cache_max(Value value, Settings& settings) {
  if (assign(settings.cache_max_bytes, parse_size(value.text))) return true;
  if (!means_off(value.text) && !means_unlimited(value.text)) return false;
  settings.cache_max_bytes = UINT64_MAX;
  return true;
}

bool read_decoded_max(Value value, Settings& settings) {
  if (means_off(value.text)) {
    settings.decoded_max_bytes = 0;
  } else if (means_unlimited(value.text)) {
    settings.decoded_max_bytes = UINT64_MAX;
  } else {
    return assign(settings.decoded_max_bytes, parse_size(value.text)) || means_on(value.text);
  }
  return true;
}

bool read_compile(Value value, Settings& settings) {
  if (means_on(value.text) || is_one_of(value.text, {"eager", "always"})) {
    settings.compile = CompileTime::kAtCreation;
  } else if (means_off(value.text)) {
    settings.compile = CompileTime::kNever;
  }
  return settings.compile != CompileTime::kWhenWorthIt || is_one_of(value.text, {"lazy"});
}

bool read_validate(Value value, Settings& settings) {
  settings.strict_validation =
      means_on(value.text) || is_one_of(value.text, {"strict", "pedantic"});
  return settings.strict_validation || means_off(value.text) ||
         is_one_of(value.text, {"tolerant", "lenient", "relaxed", "permissive", "warn"});
}

bool read_stats(Value value, Settings& settings) {
  settings.print_statistics = means_on(value.text);
  return settings.print_statistics || means_off(value.text);
}

// The words that are right count, even beside a wrong one.
bool read_debug(Value value, Settings& settings) {
  bool is_understood = true;
  for (const std::string_view word : split_at_any(value.text, ",;:|+ \t\r\n[]\"'")) {
    const bool all = means_on(word) || is_one_of(word, {"all"});
    const bool ir = all || is_one_of(word, {"ir"});
    const bool llvm = all || is_one_of(word, {"llvm", "llvmir", "llvm-ir", "llvm_ir"});
    const bool assembly = all || is_one_of(word, {"asm", "assembly", "disasm", "disassembly"});
    const bool perf = all || is_one_of(word, {"perf"});
    settings.dump_ir |= ir;
    settings.dump_llvm |= llvm;
    settings.dump_assembly |= assembly;
    settings.write_perf_map |= perf;
    is_understood &= ir || llvm || assembly || perf || word.empty() || means_off(word);
  }
  return is_understood;
}

bool read_conformance_version(Value value, Settings& settings) {
  std::string_view text = value.text;
  if (means_off(text)) return true;
  if (means_on(text) && text != "1") text = "1.3";
  if (text.starts_with('v') || text.starts_with('V')) text.remove_prefix(1);
  const std::vector<std::string_view> parts = split_at_any(text, ".,");
  std::array<uint8_t, 4> version = {};
  if (parts.size() > version.size()) return false;
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::string_view part = trim(parts[i]);
    const auto [end, error] = std::from_chars(part.begin(), part.end(), version[i]);
    if (error != std::errc() || end != part.end()) return false;
  }
  settings.conformance_version = version;
  return true;
}

struct Setting {
  const char* name;
  bool (*read)(Value, Settings&);
  const char* right_values;
};

constexpr Setting kSettings[] = {
    {"SCORIA_THREADS", read_threads, "a number from 1 to 1024, a share such as 50%, or auto"},
    {"SCORIA_TIMEOUT", read_timeout,
     "seconds, such as 60 or 0.5, a time such as 500ms, 2m or 1h, or 0 for no limit"},
    {"SCORIA_ISA", read_isa, "one of avx512, avx2, baseline, neon, auto"},
    {"SCORIA_CACHE", read_cache,
     "on, off, a folder, or a list such as READ_ONLY:FOLDER; a leading ~ or $NAME must have a "
     "value"},
    {"SCORIA_CACHE_MAX", read_cache_max, "a size such as 512M or 1.5G, or unlimited"},
    {"SCORIA_CACHE_MODULES", read_cache_modules, "on or off"},
    {"SCORIA_COMPILE", read_compile, "one of lazy, eager, never"},
    {"SCORIA_DECODED_MAX", read_decoded_max, "a size such as 512M or 1.5G, off, or unlimited"},
    {"SCORIA_VALIDATE", read_validate, "one of tolerant, strict"},
    {"SCORIA_STATS", read_stats, "one of 1, on, true, yes, 0, off, false, no"},
    {"SCORIA_DEBUG", read_debug, "any of ir, llvm, asm, perf, or all or off"},
    {"SCORIA_FRAMES", read_frames, "on, off, or a folder; a leading ~ or $NAME must have a value"},
    {"SCORIA_CONFORMANCE_VERSION", read_conformance_version,
     "up to four numbers below 256, such as 1.3.0.0"},
};

void complain(const Setting& setting) {
  std::string value(variable(setting.name));
  std::ranges::replace_if(value, [](unsigned char c) { return c < ' '; }, ' ');
  const std::string line =
      setting.name + ('=' + value) + " is not understood; use " + setting.right_values;
  // A test suite may make an instance for each test, and should hear this once.
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::lock_guard lock(mutex);
  if (said.insert(line).second) std::fprintf(stderr, "scoria: %s\n", line.c_str());
}

}  // namespace

Settings read_settings() {
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  Settings settings = {.tier = host_tier(),
                       .threads = std::min(usable_cpus(), kMaxThreads),
                       .cache_folder = default_cache_folder()};
  for (const Setting& setting : kSettings) {
    const std::string_view typed = variable(setting.name);
    const Value value = {.path = unwrap(typed), .text = unwrap_uncommented(typed)};
    if (value.text.empty() || means_default(value.text)) continue;
    if (!setting.read(value, settings)) complain(setting);
  }
  return settings;
}

std::vector<std::string_view> setting_names() {
  std::vector<std::string_view> names;
  for (const Setting& setting : kSettings) names.emplace_back(setting.name);
  return names;
}

}  // namespace scoria
