#include "cache/entry.hpp"

#include <zstd.h>

#include <atomic>
#include <new>

namespace scoria::cache {
namespace {

enum Codec : uint8_t { kUncompressed = 0, kZstd = 1 };

constexpr int kZstdLevel = 3;
// A smaller payload gains too little to pay for setting up the decompressor.
constexpr size_t kLeastCompressedBytes = 512;
// Bounds what an entry can make its reader allocate by the bytes that are really there.
constexpr uint64_t kMaxExpansion = 64;

struct Header {
  EntryName name;
  uint8_t codec = kUncompressed;
  uint32_t stored_bytes = 0;
  uint32_t payload_bytes = 0;
  Hash128 stored_checksum;
};

Header read_header(ByteReader& reader) {
  Header header;
  reader.raw(kEntryMarker.size());
  header.name.kind = static_cast<EntryKind>(reader.number<uint8_t>());
  header.name.tier = reader.number<uint8_t>();
  header.codec = reader.number<uint8_t>();
  reader.number<uint8_t>();
  header.name.key = reader.hash();
  header.name.producer = reader.hash();
  header.stored_bytes = reader.number<uint32_t>();
  header.payload_bytes = reader.number<uint32_t>();
  header.stored_checksum = reader.hash();
  return header;
}

Header header_of(ByteSpan entry) {
  ByteReader reader(entry);
  return read_header(reader);
}

// Nothing if the payload is better stored as it is.
std::optional<Bytes> compress(ByteSpan payload) {
  if (payload.size() < kLeastCompressedBytes) return std::nullopt;
  Bytes packed(ZSTD_compressBound(payload.size()));
  const size_t size =
      ZSTD_compress(packed.data(), packed.size(), payload.data(), payload.size(), kZstdLevel);
  // With that much room only memory can fail, and a fallback would give this key other bytes.
  if (ZSTD_isError(size)) throw std::bad_alloc();
  if (size >= payload.size() || payload.size() > size * kMaxExpansion) return std::nullopt;
  packed.resize(size);
  return packed;
}

// Making a context runs CPUID, which under a hypervisor costs more than a whole hit. So one is
// kept.
constinit std::atomic<ZSTD_DCtx*> spare_context{nullptr};

[[gnu::destructor]] void free_spare_context() { ZSTD_freeDCtx(spare_context.exchange(nullptr)); }

// Tells whether exactly `out` was filled.
bool decompress(ByteSpan packed, std::span<std::byte> out) {
  ZSTD_DCtx* context = spare_context.exchange(nullptr);
  if (context == nullptr) context = ZSTD_createDCtx();
  if (context == nullptr) throw std::bad_alloc();
  const size_t size =
      ZSTD_decompressDCtx(context, out.data(), out.size(), packed.data(), packed.size());
  ZSTD_freeDCtx(spare_context.exchange(context));
  return size == out.size();
}

}  // namespace

EntryName EntryName::of(EntryKind kind, uint8_t tier, const Hash128& producer, ByteSpan inputs) {
  ByteWriter writer;
  writer.number<uint8_t>(static_cast<uint8_t>(kind)).number<uint8_t>(tier);
  writer.hash(producer).raw(inputs);
  return {hash_bytes(writer.bytes()), producer, kind, tier};
}

Bytes make_entry(const EntryName& name, ByteSpan payload) {
  const std::optional<Bytes> packed = compress(payload);
  const ByteSpan stored = packed ? ByteSpan(*packed) : payload;
  ByteWriter writer;
  writer.raw(bytes_of(kEntryMarker));
  writer.number<uint8_t>(static_cast<uint8_t>(name.kind)).number<uint8_t>(name.tier);
  writer.number<uint8_t>(packed ? kZstd : kUncompressed).number<uint8_t>(0);
  writer.hash(name.key).hash(name.producer);
  writer.number<uint32_t>(stored.size()).number<uint32_t>(payload.size());
  return writer.hash(hash_bytes(stored)).seal().raw(stored).take();
}

std::optional<uint64_t> claimed_entry_size(ByteSpan bytes) {
  if (!starts_with(bytes, kEntryMarker)) return std::nullopt;
  ByteReader reader(bytes);
  const Header header = read_header(reader);
  if (!reader.check_seal()) return std::nullopt;
  return kEntryHeaderBytes + header.stored_bytes;
}

std::optional<EntryView> EntryView::check(ByteSpan bytes) {
  const std::optional<uint64_t> size = claimed_entry_size(bytes);
  if (!size || *size > bytes.size()) return std::nullopt;
  bytes = bytes.first(*size);
  const Header header = header_of(bytes);
  if (header.payload_bytes > header.stored_bytes * kMaxExpansion ||
      hash_bytes(bytes.subspan(kEntryHeaderBytes)) != header.stored_checksum) {
    return std::nullopt;
  }
  return EntryView(bytes);
}

EntryName EntryView::name() const { return header_of(bytes_).name; }

uint32_t EntryView::payload_bytes() const { return header_of(bytes_).payload_bytes; }

std::optional<Bytes> EntryView::payload() const {
  const Header header = header_of(bytes_);
  const ByteSpan stored = bytes_.subspan(kEntryHeaderBytes);
  if (header.codec == kUncompressed && header.payload_bytes == stored.size()) {
    return Bytes(stored.begin(), stored.end());
  }
  if (header.codec != kZstd) return std::nullopt;
  Bytes payload(header.payload_bytes);
  if (!decompress(stored, payload)) return std::nullopt;
  return payload;
}

bool EntryView::displaces(EntryView other) const {
  // Headers hold the size, so neither entry can be a proper prefix of the other.
  const size_t common = std::min(bytes_.size(), other.bytes_.size());
  return std::memcmp(bytes_.data(), other.bytes_.data(), common) < 0;
}

}  // namespace scoria::cache
