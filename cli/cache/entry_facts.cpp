#include "cli/cache/entry_facts.hpp"

#include "cache/module_entry.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"

namespace scoria::cli {

Hash128 own_producer(cache::BlobKind kind) {
  return kind == cache::BlobKind::kPipeline ? compiler::compiler_identity()
                                            : validator::validator_identity();
}

std::string_view verdict_name(Verdict verdict) {
  switch (verdict) {
    case Verdict::kValid: return "valid";
    case Verdict::kTolerated: return "tolerated";
    case Verdict::kRejected: break;
  }
  return "rejected";
}

EntryFacts::EntryFacts(cache::EntryView entry)
    : name(entry.name()),
      bytes(entry.bytes().size()),
      from_this_build(name.kind == cache::EntryKind::kModule ||
                      name.producer == own_producer(cache::blob_kind_of(entry))) {
  if (auto code = cache::read_code_payload(entry)) {
    module_hash = code->stage.module_hash;
    stage = std::move(code->stage);
  } else if (auto verdict = cache::read_verdict_payload(entry)) {
    module_hash = verdict->module_hash;
    record = std::move(verdict->record);
  } else if (const auto spirv = cache::read_module(entry)) {
    module_hash = hash_bytes(std::as_bytes(std::span(*spirv)));
  }
}

std::string_view EntryFacts::kind() const {
  switch (name.kind) {
    case cache::EntryKind::kCode: return "code";
    case cache::EntryKind::kVerdict: return "verdict";
    case cache::EntryKind::kDraft: return "draft";
    case cache::EntryKind::kModule: return "module";
    case cache::EntryKind::kUses: break;
  }
  return "unknown";
}

std::string_view EntryFacts::tier() const {
  return name.tier == cache::kAnyTier ? "any" : tier_name(static_cast<Tier>(name.tier));
}

bool EntryFacts::is_malformed() const {
  return !stage && !record && module_hash == Hash128{} && kind() != "unknown";
}

}  // namespace scoria::cli
