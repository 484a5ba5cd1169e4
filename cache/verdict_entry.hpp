// Entries that hold one module's validation record.
#pragma once

#include "cache/entry.hpp"
#include "common/abi/verdict.hpp"

namespace scoria::cache {

struct VerdictPayload {
  Hash128 module_hash;
  ValidationRecord record;
};

EntryName verdict_entry_name(const Hash128& module_hash, const Hash128& validator);

Bytes make_verdict_entry(const VerdictPayload& payload, const Hash128& validator);

// Any release can read any build's entry.
std::optional<VerdictPayload> read_verdict_payload(EntryView entry);

}  // namespace scoria::cache
