#include "cache/blob_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "cache/blob.hpp"

namespace scoria::cache {
namespace {

constexpr size_t kWindowBytes = 4096;

// Not a mapping, which would raise a signal if the file were cut short meanwhile.
ByteSpan read_at(const FileDescriptor& file, uint64_t offset, std::span<std::byte> out) {
  size_t size = 0;
  while (size < out.size()) {
    const ssize_t count =
        pread(file.get(), &out[size], out.size() - size, static_cast<off_t>(offset + size));
    if (count == 0 || (count < 0 && errno != EINTR)) break;
    size += std::max<ssize_t>(count, 0);
  }
  return out.first(size);
}

}  // namespace

BlobFile::BlobFile(const std::string& path)
    : file_(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
  struct stat status{};
  if (!file_.is_open() || fstat(file_.get(), &status) != 0) return;
  std::array<std::byte, kWindowBytes> window;
  const BlobHeader header = read_blob_header(read_at(file_, 0, window));
  if (header.status != BlobStatus::kOk) return;
  begin_ = blob_header_bytes(header.label.kind);
  end_ = status.st_size;
}

std::optional<BlobFile::Header> BlobFile::next_header(uint64_t from, uint64_t before) const {
  std::array<std::byte, kWindowBytes + kEntryHeaderBytes> buffer;
  for (; from < before; from += kWindowBytes) {
    const ByteSpan window = read_at(file_, from, buffer);
    const size_t limit = std::min({window.size(), kWindowBytes, before - from});
    for (size_t at = 0; (at += find_marker(window.subspan(at), kEntryMarker)) < limit; ++at) {
      if (const std::optional<uint64_t> size = claimed_entry_size(window.subspan(at))) {
        return Header{EntryView::trust(window.subspan(at)).name(), from + at, from + at + *size};
      }
    }
    if (window.empty()) break;
  }
  return std::nullopt;
}

std::optional<EntryName> BlobFile::first_name() const {
  const std::optional<Header> first = next_header(begin_, std::min(end_, begin_ + 1));
  return first ? std::optional(first->name) : std::nullopt;
}

std::optional<Bytes> BlobFile::find(const Hash128& key) const {
  // Guesses get close in a few steps. Halving takes over if the keys or the sizes are uneven.
  constexpr int kMostGuesses = 8;
  uint64_t low = begin_;  // The entry starts from here on, and before `high`.
  uint64_t high = end_;
  uint64_t low_key = 0;
  uint64_t high_key = UINT64_MAX;
  for (int step = 0; low < high; ++step) {
    const bool guesses = step < kMostGuesses && low_key < high_key;
    const __uint128_t span = high - low - 1;
    const auto ahead = static_cast<uint64_t>(
        guesses ? span * (key.high - low_key) / (high_key - low_key) : span / 2);
    const uint64_t from = low + ahead - std::min<uint64_t>(ahead, kWindowBytes / 2);
    const std::optional<Header> header = next_header(from, high);
    if (!header || header->name.key > key) {
      high = from;
      high_key = header ? header->name.key.high : high_key;
    } else if (header->name.key < key) {
      low = header->end;
      low_key = header->name.key.high;
    } else if (header->end <= end_) {
      Bytes entry(header->end - header->begin);
      if (EntryView::check(read_at(file_, header->begin, entry))) return entry;
      break;
    } else {
      break;
    }
  }
  return std::nullopt;
}

}  // namespace scoria::cache
