#include "cache/verdict_entry.hpp"

namespace scoria::cache {
namespace {

void write_reflection(ByteWriter& writer, const Reflection& reflection) {
  writer.list(reflection.entry_points, [&](const ReflectedEntryPoint& entry_point) {
    writer.text(entry_point.name).number<uint32_t>(entry_point.stage);
  });
  writer.list(reflection.bindings, [&](const ReflectedBinding& binding) {
    writer.text(binding.name).number<uint32_t>(binding.set).number<uint32_t>(binding.binding);
    writer.number<uint32_t>(binding.descriptor_type).number<uint32_t>(binding.count);
  });
  writer.list(reflection.push_constants, [&](const ReflectedPushConstants& block) {
    writer.text(block.name).number<uint32_t>(block.offset_bytes).number<uint32_t>(block.size_bytes);
  });
}

Reflection read_reflection(ByteReader& reader) {
  const auto word = [&] { return reader.number<uint32_t>(); };
  return {
      reader.list([&] { return ReflectedEntryPoint{reader.text(), word()}; }),
      reader.list([&] { return ReflectedBinding{reader.text(), word(), word(), word(), word()}; }),
      reader.list([&] { return ReflectedPushConstants{reader.text(), word(), word()}; }),
  };
}

}  // namespace

EntryName verdict_entry_name(const Hash128& module_hash, const Hash128& validator) {
  return EntryName::of(EntryKind::kVerdict, kAnyTier, validator,
                       ByteWriter().hash(module_hash).bytes());
}

Bytes make_verdict_entry(const VerdictPayload& payload, const Hash128& validator) {
  ByteWriter writer;
  writer.hash(payload.module_hash);
  writer.number<uint8_t>(static_cast<uint8_t>(payload.record.verdict)).text(payload.record.message);
  write_reflection(writer, payload.record.reflection);
  return make_entry(verdict_entry_name(payload.module_hash, validator), writer.bytes());
}

std::optional<VerdictPayload> read_verdict_payload(EntryView entry) {
  const EntryName name = entry.name();
  const std::optional<Bytes> bytes =
      name.kind == EntryKind::kVerdict ? entry.payload() : std::nullopt;
  if (!bytes) return std::nullopt;
  ByteReader reader(*bytes);
  VerdictPayload payload{
      reader.hash(),
      {static_cast<Verdict>(reader.number<uint8_t>()), reader.text(), read_reflection(reader)}};
  if (!reader.ok() || payload.record.verdict > Verdict::kRejected ||
      verdict_entry_name(payload.module_hash, name.producer) != name) {
    return std::nullopt;
  }
  return payload;
}

}  // namespace scoria::cache
