// Writing blobs and changing cache folders. Failures throw, and leave what was there.
#pragma once

#include <string>

#include "cache/store.hpp"

namespace scoria::cli {

// What vkGet*CacheData gives for the same entries and a buffer of `max_bytes`.
cache::Bytes make_blob(const cache::Store& store, cache::BlobKind kind,
                       uint64_t max_bytes = UINT64_MAX);

// Atomic. A link is followed, and a file keeps its permissions.
void write_blob_file(const std::string& path, cache::ByteSpan blob);

// Makes the next writer count the folder's size afresh.
void forget_folder_size(const std::string& folder);

}  // namespace scoria::cli
