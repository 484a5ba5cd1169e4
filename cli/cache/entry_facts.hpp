// What the command says of one entry, whichever build made it.
#pragma once

#include <string>

#include "cache/blob.hpp"
#include "cache/code_entry.hpp"
#include "cache/verdict_entry.hpp"

namespace scoria::cli {

// The identity of this build's compiler or validator.
Hash128 own_producer(cache::BlobKind kind);

// Modules only serve other entries, so counts and lists leave them out.
inline bool is_module(cache::EntryView entry) {
  return entry.name().kind == cache::EntryKind::kModule;
}

std::string_view verdict_name(Verdict verdict);

struct EntryFacts {
  explicit EntryFacts(cache::EntryView entry);

  std::string_view kind() const;
  std::string_view tier() const;
  // Of a kind that this release knows, yet not readable.
  bool is_malformed() const;

  cache::EntryName name;
  uint64_t bytes;
  bool from_this_build;
  Hash128 module_hash;
  std::optional<StageKey> stage;           // Of code or a draft.
  std::optional<ValidationRecord> record;  // Of a verdict.
};

}  // namespace scoria::cli
