#include "cache/module_entry.hpp"

namespace scoria::cache {

EntryName module_entry_name(const Hash128& module_hash) {
  return EntryName::of(EntryKind::kModule, kAnyTier, {}, ByteWriter().hash(module_hash).bytes());
}

Bytes make_module_entry(std::span<const uint32_t> spirv) {
  const ByteSpan bytes = std::as_bytes(spirv);
  return make_entry(module_entry_name(hash_bytes(bytes)), bytes);
}

std::optional<std::vector<uint32_t>> read_module(EntryView entry) {
  if (entry.name().kind != EntryKind::kModule) return std::nullopt;
  const std::optional<Bytes> bytes = entry.payload();
  if (!bytes || bytes->empty() || bytes->size() % sizeof(uint32_t) != 0 ||
      module_entry_name(hash_bytes(*bytes)) != entry.name()) {
    return std::nullopt;
  }
  std::vector<uint32_t> spirv(bytes->size() / sizeof(uint32_t));
  std::memcpy(spirv.data(), bytes->data(), bytes->size());
  return spirv;
}

}  // namespace scoria::cache
