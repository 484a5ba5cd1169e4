// A file that is a whole blob of one entry.
#pragma once

#include <system_error>

#include "cache/blob.hpp"
#include "cache/use_times.hpp"

namespace scoria::cache {

struct EntryFile {
  Bytes entry;  // Checked, or else empty. The next two say why.
  std::error_code error;
  BlobStatus status = BlobStatus::kEmpty;
  Time modified;
};

// Sizes come from checked headers, so a huge file of something else is never read.
EntryFile read_entry_file(const std::string& path);

// Atomic, but not synced: a file that a power cut tears fails its checksums, and is written again.
std::error_code write_entry_file(const std::string& path, EntryView entry,
                                 std::optional<Time> modified = {});

uint64_t file_bytes_of(EntryView entry);

}  // namespace scoria::cache
