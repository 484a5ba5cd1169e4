// Blob format 1: Vulkan's header, the container header, then entries. See docs/blob-format.md.
#pragma once

#include <array>
#include <functional>

#include "cache/entry.hpp"

namespace scoria::cache {

inline constexpr uint32_t kFormatVersion = 1;

enum class BlobKind : uint8_t { kPipeline, kValidation };

inline BlobKind blob_kind_of(EntryView entry) {
  return entry.name().kind == EntryKind::kVerdict ? BlobKind::kValidation : BlobKind::kPipeline;
}

using Uuid = std::array<uint8_t, 16>;

// Four bytes that mean Scoria, then twelve of the compiler's or the validator's identity.
Uuid make_uuid(const Hash128& producer);

// What Vulkan's header says.
struct BlobLabel {
  BlobKind kind = BlobKind::kPipeline;
  Uuid uuid = {};
};

// The size of a blob of this kind with no entries.
size_t blob_header_bytes(BlobKind kind);

// Writes as many of the entries as fit, in the order given, and returns the size written. The
// result is always a valid blob, or nothing if even Vulkan's header does not fit.
size_t write_blob(const BlobLabel& label, std::span<const EntryView> entries,
                  std::span<std::byte> out);

enum class BlobStatus : uint8_t {
  kOk,  // The headers are sound, whatever state the entries are in.
  kEmpty,
  kNotABlob,
  kOtherDriver,
  kWrapped,  // One of ours, behind an application's own header.
  kNewerFormat,
  kDamagedHeader,
};

struct BlobHeader {
  BlobStatus status = BlobStatus::kEmpty;
  BlobLabel label;
  uint32_t vendor_id = 0;  // Of a pipeline cache.
  uint32_t format_version = 0;
  uint64_t entry_count = 0;  // A claim, which nothing is sized by.
  size_t wrapper_bytes = 0;  // With kWrapped.
  ByteSpan body;             // Empty unless the status is kOk.
};

BlobHeader read_blob_header(ByteSpan blob);

struct BlobDamage {
  uint64_t lost_entries = 0;
  uint64_t unreadable_bytes = 0;

  bool any() const { return lost_entries != 0 || unreadable_bytes != 0; }
};

// Visits every intact entry, in linear time and with no allocation.
BlobDamage read_entries(const BlobHeader& header, const std::function<void(EntryView)>& visit);

}  // namespace scoria::cache
