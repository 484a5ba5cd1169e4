// Content hashes (XXH3-128).
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace scoria {

struct Hash128 {
  uint64_t high = 0;
  uint64_t low = 0;
  auto operator<=>(const Hash128&) const = default;
};

Hash128 hash_bytes(std::span<const std::byte> bytes);

// 32 lower-case hexadecimal digits.
std::string to_hex(const Hash128& hash);

}  // namespace scoria
