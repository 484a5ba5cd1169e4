// Reading and writing the little-endian fields of stored data, at any alignment.
#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/hash.hpp"

namespace scoria::cache {

static_assert(std::endian::native == std::endian::little);

using Bytes = std::vector<std::byte>;
using ByteSpan = std::span<const std::byte>;

inline ByteSpan bytes_of(std::string_view text) { return std::as_bytes(std::span(text)); }

inline bool starts_with(ByteSpan bytes, std::string_view prefix) {
  return bytes.size() >= prefix.size() &&
         std::memcmp(bytes.data(), prefix.data(), prefix.size()) == 0;
}

// The offset of the first `marker` in `bytes`, or their size.
inline size_t find_marker(ByteSpan bytes, std::string_view marker) {
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  return std::min(text.find(marker), bytes.size());
}

class ByteWriter {
 public:
  ByteWriter& raw(ByteSpan bytes) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    return *this;
  }

  template <std::unsigned_integral T>
  ByteWriter& number(std::type_identity_t<T> value) {
    return raw(std::as_bytes(std::span(&value, 1)));
  }

  // Most significant byte first, so that a hexadecimal dump reads like to_hex().
  ByteWriter& hash(const Hash128& value) {
    return number<uint64_t>(__builtin_bswap64(value.high))
        .number<uint64_t>(__builtin_bswap64(value.low));
  }

  ByteWriter& counted(ByteSpan bytes) { return number<uint32_t>(bytes.size()).raw(bytes); }
  ByteWriter& text(std::string_view text) { return counted(bytes_of(text)); }

  template <class T, class Write>
  ByteWriter& list(const std::vector<T>& items, Write write) {
    number<uint32_t>(items.size());
    for (const T& item : items) write(item);
    return *this;
  }

  // Appends a checksum of everything written so far.
  ByteWriter& seal() { return number<uint64_t>(hash_bytes(bytes_).low); }

  ByteSpan bytes() const { return bytes_; }
  Bytes take() { return std::move(bytes_); }

 private:
  Bytes bytes_;
};

// Reading past the end gives zeros and clears ok(), so a parser checks once, when it is done.
class ByteReader {
 public:
  explicit ByteReader(ByteSpan bytes) : bytes_(bytes) {}

  ByteSpan raw(size_t size) {
    ok_ = ok_ && size <= bytes_.size() - offset_;
    if (!ok_) return {};
    offset_ += size;
    return bytes_.subspan(offset_ - size, size);
  }

  template <std::unsigned_integral T>
  T number() {
    T value = 0;
    const ByteSpan field = raw(sizeof value);
    if (ok_) std::memcpy(&value, field.data(), sizeof value);
    return value;
  }

  Hash128 hash() {
    return {__builtin_bswap64(number<uint64_t>()), __builtin_bswap64(number<uint64_t>())};
  }

  ByteSpan counted() { return raw(number<uint32_t>()); }

  std::string text() {
    const ByteSpan field = counted();
    return {reinterpret_cast<const char*>(field.data()), field.size()};
  }

  // The list grows as its items are read, so a false count allocates nothing.
  template <class Read>
  auto list(Read read) {
    std::vector<decltype(read())> items;
    for (auto left = number<uint32_t>(); left > 0 && ok_; --left) items.push_back(read());
    return items;
  }

  // Reads what ByteWriter::seal() wrote, and tells whether it matches.
  bool check_seal() {
    const uint64_t expected = hash_bytes(bytes_.first(offset_)).low;
    return number<uint64_t>() == expected && ok_;
  }

  bool ok() const { return ok_; }
  ByteSpan rest() const { return bytes_.subspan(offset_); }

 private:
  ByteSpan bytes_;
  size_t offset_ = 0;
  bool ok_ = true;
};

}  // namespace scoria::cache
