// An immutable cache entry. It has the same bytes in memory, in a blob and on disk.
#pragma once

#include <optional>

#include "cache/bytes.hpp"

namespace scoria::cache {

// The values are stored. Entries of kinds that a later release adds are carried, and never read.
enum class EntryKind : uint8_t { kCode = 1, kVerdict = 2, kDraft = 3, kModule = 4, kUses = 5 };

inline constexpr uint8_t kAnyTier = 0xff;
inline constexpr std::string_view kEntryMarker = "ScEn";
inline constexpr size_t kEntryHeaderBytes = 72;

// What an entry is, and for whom. The key is a hash of the other fields and of the work's inputs.
struct EntryName {
  Hash128 key;
  Hash128 producer;  // The identity of the compiler or the validator.
  EntryKind kind = EntryKind::kCode;
  uint8_t tier = kAnyTier;

  static EntryName of(EntryKind kind, uint8_t tier, const Hash128& producer, ByteSpan inputs);
  bool operator==(const EntryName&) const = default;
};

// Compresses the payload, and puts the header before it.
Bytes make_entry(const EntryName& name, ByteSpan payload);

// The size that the entry at the start of `bytes` claims, if its header is intact.
std::optional<uint64_t> claimed_entry_size(ByteSpan bytes);

// The bytes of one whole entry, whose checksums are known to hold.
class EntryView {
 public:
  // The entry at the start of `bytes`, unless it is damaged or cut short.
  static std::optional<EntryView> check(ByteSpan bytes);
  // For what make_entry() gave, and for copies of a checked entry.
  static EntryView trust(ByteSpan bytes) { return EntryView(bytes); }

  ByteSpan bytes() const { return bytes_; }
  EntryName name() const;
  uint32_t payload_bytes() const;

  // Nothing if the payload does not decompress to the size that it claims.
  std::optional<Bytes> payload() const;

  // The fixed rule for one key with two payloads: the entry whose bytes sort first is kept.
  bool displaces(EntryView other) const;

 private:
  explicit EntryView(ByteSpan bytes) : bytes_(bytes) {}

  ByteSpan bytes_;
};

}  // namespace scoria::cache
