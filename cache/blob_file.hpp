// Finds entries in a blob on disk without reading all of it, so its size costs a process nothing.
#pragma once

#include "cache/entry.hpp"
#include "cache/files.hpp"

namespace scoria::cache {

// A blob has no index, and needs none: its entries are sorted by keys that are spread evenly, and
// the next header can be found from any offset.
class BlobFile {
 public:
  // Anything but a blob has no entries.
  explicit BlobFile(const std::string& path);

  // The bytes of a checked entry.
  std::optional<Bytes> find(const Hash128& key) const;
  std::optional<EntryName> first_name() const;

 private:
  struct Header {
    EntryName name;
    uint64_t begin;
    uint64_t end;
  };

  std::optional<Header> next_header(uint64_t from, uint64_t before) const;

  FileDescriptor file_;
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
};

}  // namespace scoria::cache
