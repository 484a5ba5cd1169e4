#include "cache/code_entry.hpp"

#include <utility>

namespace scoria::cache {
namespace {

constexpr uint32_t kRobustBuffersFlag = 1;
constexpr uint32_t kUnpaddedBuffersFlag = 2;

// The structured binding stops compiling when StageKey gains a field that is not stored here.
Bytes encode_inputs(const StageKey& key) {
  const auto& [module_hash, stage, entry_point, specialization, tier, robust, unpadded] = key;
  ByteWriter writer;
  writer.hash(module_hash).number<uint32_t>(stage).text(entry_point);
  writer.number<uint32_t>((robust ? kRobustBuffersFlag : 0) |
                          (unpadded ? kUnpaddedBuffersFlag : 0));
  writer.list(specialization, [&](const SpecializationConstant& constant) {
    writer.number<uint32_t>(constant.id).number<uint64_t>(constant.bits);
  });
  return writer.take();
}

std::optional<StageKey> decode_inputs(ByteSpan inputs, uint8_t tier) {
  ByteReader reader(inputs);
  StageKey key{.module_hash = reader.hash(), .tier = static_cast<Tier>(tier)};
  const auto stage = reader.number<uint32_t>();
  if (stage > VK_SHADER_STAGE_ALL) return std::nullopt;
  key.stage = static_cast<VkShaderStageFlagBits>(stage);
  key.entry_point = reader.text();
  const auto flags = reader.number<uint32_t>();
  key.robust_buffers = (flags & kRobustBuffersFlag) != 0;
  key.unpadded_buffers = (flags & kUnpaddedBuffersFlag) != 0;
  key.specialization = reader.list(
      [&] { return SpecializationConstant{reader.number<uint32_t>(), reader.number<uint64_t>()}; });
  return reader.ok() ? std::optional(std::move(key)) : std::nullopt;
}

Bytes copy_of(ByteSpan bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace

EntryName code_entry_name(const StageKey& stage, const Hash128& compiler) {
  return EntryName::of(EntryKind::kCode, static_cast<uint8_t>(stage.tier), compiler,
                       encode_inputs(stage));
}

Bytes make_code_entry(const StageKey& stage, const Hash128& compiler, StageBinary binary,
                      EntryKind kind) {
  ByteWriter writer;
  writer.counted(encode_inputs(stage));
  writer.number<uint32_t>(std::exchange(binary.instruction_bytes, 0));
  writer.counted(std::exchange(binary.code, {}));
  writer.counted(serialize(binary));
  EntryName name = code_entry_name(stage, compiler);
  name.kind = kind;
  return make_entry(name, writer.bytes());
}

std::optional<CodePayload> read_code_payload(EntryView entry) {
  const EntryName name = entry.name();
  const bool is_stage = name.kind == EntryKind::kCode || name.kind == EntryKind::kDraft;
  const std::optional<Bytes> bytes = is_stage ? entry.payload() : std::nullopt;
  if (!bytes) return std::nullopt;
  ByteReader reader(*bytes);
  const ByteSpan inputs = reader.counted();
  std::optional<StageKey> stage = decode_inputs(inputs, name.tier);
  if (!stage || EntryName::of(EntryKind::kCode, name.tier, name.producer, inputs).key != name.key) {
    return std::nullopt;
  }
  CodePayload payload{std::move(*stage), reader.number<uint32_t>(), copy_of(reader.counted()),
                      copy_of(reader.counted())};
  if (!reader.ok() || payload.instruction_bytes > payload.code.size()) return std::nullopt;
  return payload;
}

std::optional<StageBinary> read_stage_binary(EntryView entry, const EntryName& wanted) {
  if (entry.name() != wanted) return std::nullopt;
  std::optional<CodePayload> payload = read_code_payload(entry);
  if (!payload || payload->instruction_bytes == 0) return std::nullopt;
  std::optional<StageBinary> binary = parse_stage_binary(payload->interface);
  if (binary) {
    binary->code = std::move(payload->code);
    binary->instruction_bytes = payload->instruction_bytes;
  }
  return binary;
}

}  // namespace scoria::cache
