#include "common/settings.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <mutex>
#include <set>
#include <utility>

#include "common/float_state.hpp"
#include "common/machine.hpp"

namespace scoria {
namespace {

constexpr uint32_t kMaxThreads = 1024;

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

// Not std::tolower, which follows the application's locale.
std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

// Empty if it is not set. A set-user-ID program takes no settings, since they choose code to run.
std::string_view variable(const char* name) {
  const char* value = secure_getenv(name);
  return value == nullptr ? std::string_view() : trim(value);
}

void complain(const char* name, const std::string& expected) {
  std::string value(variable(name));
  std::ranges::replace(value, '\n', ' ');
  // A test suite may make an instance for each test, and should hear this once.
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::string line = std::string(name) + "=" + value + " is not understood; use " + expected;
  const std::lock_guard lock(mutex);
  if (said.insert(line).second) std::fprintf(stderr, "scoria: %s\n", line.c_str());
}

template <class T>
using Choices = std::initializer_list<std::pair<std::string_view, T>>;

template <class T>
std::optional<T> choose(const char* name, std::string_view word, Choices<T> choices) {
  std::string expected = "one of";
  for (const auto& [choice, value] : choices) {
    if (lower_case(word) == choice) return value;
    expected.append(choice == choices.begin()->first ? " " : ", ").append(choice);
  }
  if (!word.empty()) complain(name, expected);
  return std::nullopt;
}

template <class T>
T read_choice(const char* name, T fallback, Choices<T> choices) {
  return choose(name, variable(name), choices).value_or(fallback);
}

bool read_switch(const char* name) {
  return read_choice(name, false,
                     {{"1", true},
                      {"on", true},
                      {"true", true},
                      {"yes", true},
                      {"0", false},
                      {"off", false},
                      {"false", false},
                      {"no", false}});
}

uint32_t read_threads() {
  const std::string_view text = variable("SCORIA_THREADS");
  uint32_t threads = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), threads);
  if (error == std::errc() && end == text.end() && threads >= 1 && threads <= kMaxThreads) {
    return threads;
  }
  if (!text.empty())
    complain("SCORIA_THREADS", "a number from 1 to " + std::to_string(kMaxThreads));
  return std::min(usable_cpus(), kMaxThreads);
}

std::chrono::nanoseconds read_timeout() {
  constexpr double kMaxSeconds = 1e9;
  const std::string_view text = variable("SCORIA_TIMEOUT");
  if (text.empty()) return {};
  double seconds = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), seconds);
  if (error == std::errc() && end == text.end() && seconds >= 0 && seconds <= kMaxSeconds) {
    return std::chrono::ceil<std::chrono::nanoseconds>(std::chrono::duration<double>(seconds));
  }
  complain("SCORIA_TIMEOUT", "a number of seconds, such as 60 or 0.5, or 0 for no limit");
  return {};
}

std::string read_cache_folder() {
  const std::string_view chosen = variable("SCORIA_CACHE");
  if (lower_case(chosen) == "off") return {};
  if (!chosen.empty()) return std::string(chosen);
  // The XDG specification says to ignore a relative path.
  if (const auto base = variable("XDG_CACHE_HOME"); base.starts_with('/')) {
    return std::string(base) + "/scoria";
  }
  const std::string_view home = variable("HOME");
  return home.empty() ? std::string() : std::string(home) + "/.cache/scoria";
}

void read_cache_limit(Settings& settings) {
  const std::string_view text = variable("SCORIA_CACHE_MAX");
  if (const auto bytes = parse_size(text)) {
    settings.cache_max_bytes = *bytes;
  } else if (!text.empty()) {
    complain("SCORIA_CACHE_MAX", "a size in bytes, or with K, M, G or T, such as 512M");
  }
}

std::array<uint8_t, 4> read_conformance_version() {
  std::array<uint8_t, 4> version = {};
  const std::string_view text = variable("SCORIA_CONFORMANCE_VERSION");
  if (text.empty()) return version;
  const char* next = text.begin();
  for (uint8_t& part : version) {
    const auto [end, error] = std::from_chars(next, text.end(), part);
    if (error == std::errc() && end == text.end()) return version;
    if (error != std::errc() || *end != '.') break;
    next = end + 1;
  }
  complain("SCORIA_CONFORMANCE_VERSION", "up to four numbers below 256, such as 1.3.0.0");
  return {};
}

void read_debug(Settings& settings) {
  for (std::string_view rest = variable("SCORIA_DEBUG"); !rest.empty();) {
    const size_t comma = std::min(rest.find(','), rest.size());
    const std::string_view word = trim(rest.substr(0, comma));
    rest.remove_prefix(std::min(comma + 1, rest.size()));
    const auto flag = choose<bool*>("SCORIA_DEBUG", word,
                                    {{"ir", &settings.dump_ir},
                                     {"llvm", &settings.dump_llvm},
                                     {"asm", &settings.dump_assembly},
                                     {"perf", &settings.write_perf_map}});
    if (flag) **flag = true;
  }
}

}  // namespace

std::optional<uint64_t> parse_size(std::string_view text) {
  text = trim(text);
  double bytes = 0;
  const auto [end, error] =
      std::from_chars(text.begin(), text.end(), bytes, std::chars_format::fixed);
  if (error != std::errc()) return std::nullopt;

  std::string unit = lower_case(trim({end, text.end()}));
  if (const size_t power = std::string_view("kmgt").find(unit[0]);
      power != std::string_view::npos) {
    bytes = std::ldexp(bytes, 10 * static_cast<int>(power + 1));
    unit.erase(0, unit[1] == 'i' ? 2 : 1);
  }
  if ((!unit.empty() && unit != "b") || !std::isgreaterequal(bytes, 0.0) || bytes >= 0x1p63) {
    return std::nullopt;
  }
  return static_cast<uint64_t>(bytes);
}

Settings read_settings() {
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  Settings settings;
  const Tier cap = read_choice(
      "SCORIA_ISA", Tier::kAvx512,
      {{"avx512", Tier::kAvx512}, {"avx2", Tier::kAvx2}, {"baseline", Tier::kBaseline}});
  settings.tier = std::min(host_tier(), cap);
  settings.threads = read_threads();
  settings.timeout = read_timeout();
  settings.cache_folder = read_cache_folder();
  read_cache_limit(settings);
  settings.strict_validation =
      read_choice("SCORIA_VALIDATE", false, {{"tolerant", false}, {"strict", true}});
  settings.print_statistics = read_switch("SCORIA_STATS");
  settings.frames_folder = variable("SCORIA_FRAMES");
  settings.conformance_version = read_conformance_version();
  read_debug(settings);
  return settings;
}

}  // namespace scoria
