#include "common/settings/spelling.hpp"

#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>

namespace scoria {
namespace {

std::string without_punctuation(std::string_view text) {
  std::string word(text);
  std::erase_if(word, [](char c) { return c == ' ' || c == '-' || c == '_' || c == '.'; });
  return word;
}

std::optional<std::string> variable_if_set(const std::string& name) {
  const char* value = secure_getenv(name.c_str());
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

// An empty name is this process's user.
std::optional<std::string> home_of(const std::string& user) {
  if (user.empty()) {
    if (auto home = variable_if_set("HOME")) return home;
  }
  passwd entry;
  passwd* found = nullptr;
  std::vector<char> strings(16384);
  if (user.empty()) {
    getpwuid_r(getuid(), &entry, strings.data(), strings.size(), &found);
  } else {
    getpwnam_r(user.c_str(), &entry, strings.data(), strings.size(), &found);
  }
  if (found == nullptr) return std::nullopt;
  return found->pw_dir;
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::string_view unwrap(std::string_view text) {
  // The curly ones come with text that is pasted from a document.
  constexpr std::pair<std::string_view, std::string_view> kQuotes[] = {
      {"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
  text = trim(text);
  for (const auto& [open, close] : kQuotes) {
    const size_t quote_bytes = open.size() + close.size();
    if (text.size() >= quote_bytes && text.starts_with(open) && text.ends_with(close)) {
      text = trim(text.substr(open.size(), text.size() - quote_bytes));
    }
  }
  return text;
}

std::string_view unwrap_uncommented(std::string_view text) {
  text = unwrap(text);
  return unwrap(text.substr(0, std::min(text.find(" #"), text.find("\t#"))));
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, lower_case(text)) != 0;
}

bool means_on(std::string_view text) {
  return is_one_of(text, {"1", "on", "true", "yes", "y", "enable", "enabled"});
}

bool means_off(std::string_view text) {
  return is_one_of(
      text, {"0", "off", "false", "no", "n", "none", "null", "never", "disable", "disabled"});
}

bool means_default(std::string_view text) {
  return is_one_of(text, {"default", "auto", "automatic"});
}

bool means_unlimited(std::string_view text) {
  return is_one_of(text, {"unlimited", "nolimit", "no limit", "no-limit", "no_limit", "inf",
                          "infinite", "infinity", "forever", "max"});
}

std::optional<Tier> parse_tier(std::string_view text) {
  const std::string name = without_punctuation(unwrap(text));
  if (is_one_of(name, {"avx512", "avx512f", "x8664v4", "v4"})) return Tier::kAvx512;
  if (is_one_of(name, {"neon", "asimd", "aarch64", "arm64"})) return Tier::kNeon;
  if (is_one_of(name, {"avx2", "x8664v3", "v3"})) return Tier::kAvx2;
  if (is_one_of(name, {"baseline", "base", "generic", "x8664", "x8664v2", "v2", "sse", "sse2",
                       "sse3", "ssse3", "sse4", "sse41", "sse42", "avx"})) {
    return Tier::kBaseline;
  }
  return std::nullopt;
}

std::optional<std::string> expand_path(std::string_view path) {
  const std::string first(path.substr(0, path.find('/')));
  std::optional<std::string> start = first;
  if (first == "~") {
    start = home_of("");
  } else if (first.starts_with('~')) {
    start = home_of(first.substr(1)).value_or(first);  // A shell keeps an unknown name too.
  } else if (first.starts_with("${") && first.ends_with('}')) {
    start = variable_if_set(first.substr(2, first.size() - 3));
  } else if (first.starts_with('$')) {
    start = variable_if_set(first.substr(1));
  }
  if (start) start->append(path.substr(first.size()));
  return start;
}

}  // namespace scoria
