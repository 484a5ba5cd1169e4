// Entries that hold one module's SPIR-V, from which its stages can be compiled again.
#pragma once

#include "cache/entry.hpp"

namespace scoria::cache {

// It is the same for every build.
EntryName module_entry_name(const Hash128& module_hash);

Bytes make_module_entry(std::span<const uint32_t> spirv);

// Nothing unless the words hash to the entry's key.
std::optional<std::vector<uint32_t>> read_module(EntryView entry);

}  // namespace scoria::cache
