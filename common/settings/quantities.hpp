// Numbers, sizes and durations as people type them, in any letter case. None may be negative.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace scoria {

struct Quantity {
  double number = 0;
  std::string_view unit;  // All that follows the number, without the spaces around it.
};

// The number may be "1.5", "1,5", "1e6", "1_000_000" or "1,000,000". "1,500" could be two things,
// and is refused.
std::optional<Quantity> parse_quantity(std::string_view text);

// In bytes: "4096", "512M", "1.5 GiB", "2 gigabytes". Every unit is a power of 1024.
std::optional<uint64_t> parse_size(std::string_view text);

// "500ms", "2 minutes", "1h30m", "7d", "01:30:00" or ISO 8601's "PT90S". A number that stands alone
// counts `bare_unit`s.
std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text,
                                                       std::chrono::nanoseconds bare_unit);

}  // namespace scoria
