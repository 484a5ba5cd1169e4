#include "cache/entry_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "cache/files.hpp"

namespace scoria::cache {

EntryFile read_entry_file(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status{};
  if (!file.is_open() || fstat(file.get(), &status) != 0) return {.error = last_error()};
  EntryFile result{.modified = to_time(status.st_mtim)};
  if (!S_ISREG(status.st_mode)) return result;
  std::array<std::byte, 4096> buffer;
  std::span start = std::span(buffer).first(std::min<size_t>(buffer.size(), status.st_size));
  result.error = read_up_to(file, start);
  if (result.error) return result;

  const BlobHeader header = read_blob_header(start);
  result.status = header.status;
  const std::optional<uint64_t> size = claimed_entry_size(header.body);
  if (!size || *size != status.st_size - start.size() + header.body.size()) return result;
  Bytes entry(*size);
  std::ranges::copy(header.body, entry.begin());
  std::span rest = std::span(entry).subspan(header.body.size());
  result.error = read_up_to(file, rest);
  if (!result.error && EntryView::check(entry)) result.entry = std::move(entry);
  return result;
}

std::error_code write_entry_file(const std::string& path, EntryView entry,
                                 std::optional<Time> modified) {
  Bytes blob(file_bytes_of(entry));
  write_blob({blob_kind_of(entry), make_uuid(entry.name().producer)}, {&entry, 1}, blob);
  return replace_file(path, blob, {.modified = modified});
}

uint64_t file_bytes_of(EntryView entry) {
  return blob_header_bytes(blob_kind_of(entry)) + entry.bytes().size();
}

}  // namespace scoria::cache
