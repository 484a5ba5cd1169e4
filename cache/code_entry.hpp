// Entries that hold one stage: its machine code, or a draft for the interpreter.
#pragma once

#include "cache/entry.hpp"
#include "common/abi/stage_binary.hpp"
#include "common/abi/stage_key.hpp"

namespace scoria::cache {

EntryName code_entry_name(const StageKey& stage, const Hash128& compiler);

// A draft has the key of its code, which displaces it wherever the two meet.
inline EntryName as_draft(EntryName code) {
  code.kind = EntryKind::kDraft;
  return code;
}

Bytes make_code_entry(const StageKey& stage, const Hash128& compiler, StageBinary binary,
                      EntryKind kind = EntryKind::kCode);

// What any release can read of any build's entry.
struct CodePayload {
  StageKey stage;
  uint32_t instruction_bytes = 0;
  Bytes code;
  Bytes interface;  // The rest of the StageBinary, in a layout that only its producer knows.
};

std::optional<CodePayload> read_code_payload(EntryView entry);

// Nothing unless the entry is the one that was asked for, from that compiler and for that tier.
std::optional<StageBinary> read_stage_binary(EntryView entry, const EntryName& wanted);

}  // namespace scoria::cache
