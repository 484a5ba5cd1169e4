#include "cli/cache/cache_output.hpp"

#include <filesystem>

#include "cache/cache_folder.hpp"
#include "cache/files.hpp"
#include "cli/cache/entry_facts.hpp"

namespace scoria::cli {

namespace fs = std::filesystem;

cache::Bytes make_blob(const cache::Store& store, cache::BlobKind kind, uint64_t max_bytes) {
  cache::Bytes blob(std::min(store.blob_bytes(kind), max_bytes));
  blob.resize(store.save({kind, cache::make_uuid(own_producer(kind))}, blob).bytes);
  return blob;
}

void write_blob_file(const std::string& path, cache::ByteSpan blob) {
  std::error_code error;
  const fs::file_status old = fs::status(path, error);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    throw std::runtime_error("cannot replace " + path + ": it is not a regular file");
  }
  const std::string target = fs::exists(old) ? fs::canonical(path).string() : path;
  error = cache::replace_file(target, blob, cache::Durability::kSynced);
  if (error) throw std::system_error(error, "cannot write " + path);
  if (fs::exists(old)) fs::permissions(target, old.permissions(), error);
}

void forget_folder_size(const std::string& folder) {
  std::error_code error;
  fs::resize_file(cache::tally_path(folder), 0, error);
}

}  // namespace scoria::cli
