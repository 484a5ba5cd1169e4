// Entries and blobs for the tests of the caches and of the command.
#pragma once

#include <algorithm>
#include <random>
#include <set>

#include "cache/store.hpp"

namespace scoria::cache::samples {

inline constexpr Hash128 kProducer{1, 2};

inline BlobLabel label(BlobKind kind = BlobKind::kPipeline) { return {kind, make_uuid(kProducer)}; }

inline EntryName name(uint32_t number) {
  return EntryName::of(EntryKind::kCode, number % 3, kProducer,
                       ByteWriter().number<uint32_t>(number).bytes());
}

inline Bytes noise(uint32_t seed, size_t size, uint32_t alphabet = 256) {
  std::minstd_rand random(seed + 1);
  Bytes bytes(size);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random() % alphabet);
  return bytes;
}

// Sizes vary, and the larger payloads compress. Variants are other payloads under the same key.
inline Bytes entry(uint32_t number, uint32_t variant = 0) {
  return make_entry(name(number), noise(number * 7 + variant, 20 + number * 131 % 700, 4));
}

inline void add(Store& store, uint32_t number, uint32_t variant = 0) {
  store.insert(EntryView::trust(entry(number, variant)));
}

inline Bytes save(const Store& store, BlobKind kind = BlobKind::kPipeline) {
  Bytes blob(store.blob_bytes(kind));
  blob.resize(store.save(label(kind), blob).bytes);
  return blob;
}

inline Bytes blob_of(uint32_t first, uint32_t count, BlobKind kind = BlobKind::kPipeline) {
  Store store;
  for (uint32_t i = 0; i < count; ++i) add(store, first + i);
  return save(store, kind);
}

inline Bytes copy(ByteSpan bytes) { return {bytes.begin(), bytes.end()}; }

inline std::set<Bytes> entries_in(ByteSpan blob) {
  std::set<Bytes> entries;
  read_entries(read_blob_header(blob),
               [&](EntryView found) { entries.insert(copy(found.bytes())); });
  return entries;
}

inline void merge(Store& destination, std::vector<const Store*> sources) {
  destination.merge(sources);
}

}  // namespace scoria::cache::samples
