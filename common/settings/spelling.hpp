// Words as people type them in a shell, an env file or YAML. Nothing here follows the locale.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "common/system/tier.hpp"

namespace scoria {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

// Drops the spaces, line ends and quotes around a value, which `docker --env-file` passes on.
std::string_view unwrap(std::string_view text);

// The same, and drops a "# comment" after the value too.
std::string_view unwrap_uncommented(std::string_view text);

// The words are in lower case, and the text may be in any.
bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words);

bool means_on(std::string_view text);
bool means_off(std::string_view text);
bool means_default(std::string_view text);
bool means_unlimited(std::string_view text);

// The best tier for an instruction set or a level: "avx512", "AVX-512", "SSE4.2", "x86-64-v3".
std::optional<Tier> parse_tier(std::string_view text);

// Expands a leading ~, ~USER, $NAME or ${NAME}, for a path that no shell has seen. Nothing if that
// variable is not set, or there is no home folder.
std::optional<std::string> expand_path(std::string_view path);

}  // namespace scoria
