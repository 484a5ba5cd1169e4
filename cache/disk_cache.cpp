#include "cache/disk_cache.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <climits>
#include <ctime>

#include "cache/cache_folder.hpp"
#include "cache/files.hpp"

namespace scoria::cache {
namespace {

// An estimate of the folder's size, which spares writers from listing it. The file is a stamp and
// then one byte for each block in use: appends are atomic, so writers never wait for each other.
class UsageTally {
 public:
  explicit UsageTally(const std::string& folder)
      : file_(open(tally_path(folder).c_str(),
                   O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666)) {}

  // The new total. Nothing if the tally is new, a day old, or a copy from another folder.
  std::optional<uint64_t> add(uint64_t disk_bytes) {
    Stamp stamp{};
    struct stat status{};
    const bool trusted = append(disk_bytes) && fstat(file_.get(), &status) == 0 &&
                         pread(file_.get(), &stamp, sizeof stamp, 0) == sizeof stamp &&
                         stamp.inode == status.st_ino && stamp.day == today();
    if (!trusted) return std::nullopt;
    return (status.st_size - sizeof stamp) * kDiskBlockBytes;
  }

  // Starts again from what `measure` returns, unless another writer is doing just that. Blocks
  // that are added meanwhile may count twice, which errs on the safe side.
  template <class Measure>
  void recount(Measure measure) {
    if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return;
    struct stat status{};
    if (fstat(file_.get(), &status) == 0 && ftruncate(file_.get(), 0) == 0) {
      const Stamp stamp{status.st_ino, today()};
      Stamp unfinished{};
      write_all(file_, std::as_bytes(std::span(&unfinished, 1)));
      append(measure());
      // A writer that is killed before this point leaves a tally that nobody trusts.
      fcntl(file_.get(), F_SETFL, 0);
      [[maybe_unused]] const ssize_t written = pwrite(file_.get(), &stamp, sizeof stamp, 0);
    } else {
      measure();
    }
  }

 private:
  struct Stamp {
    uint64_t inode;
    int64_t day;
  };

  static int64_t today() { return time(nullptr) / (24 * 60 * 60); }

  bool append(uint64_t disk_bytes) {
    return !write_all(file_, Bytes(disk_bytes / kDiskBlockBytes));
  }

  FileDescriptor file_;
};

// The application may change its working folder later.
std::string absolute(const std::string& path) {
  char current[PATH_MAX];
  if (path.empty() || path[0] == '/' || getcwd(current, sizeof current) == nullptr) return path;
  return current + ('/' + path);
}

// The size comes from checked headers, so a huge file of something else is never read.
std::optional<Bytes> read_only_entry(const FileDescriptor& file) {
  struct stat status{};
  if (fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  std::array<std::byte, kDiskBlockBytes> buffer;
  std::span start = std::span(buffer).first(std::min<size_t>(buffer.size(), status.st_size));
  if (read_up_to(file, start)) return std::nullopt;

  const ByteSpan body = read_blob_header(start).body;
  const std::optional<uint64_t> size = claimed_entry_size(body);
  if (!size || *size != status.st_size - start.size() + body.size()) return std::nullopt;
  Bytes entry(*size);
  std::ranges::copy(body, entry.begin());
  std::span rest = std::span(entry).subspan(body.size());
  if (read_up_to(file, rest) || !EntryView::check(entry)) return std::nullopt;
  return entry;
}

}  // namespace

DiskCache::DiskCache(const std::string& folder, uint64_t max_bytes)
    : folder_(absolute(folder)), max_bytes_(max_bytes) {}

std::optional<Bytes> DiskCache::find(const EntryName& name) const {
  if (!is_writable()) return std::nullopt;
  const std::string path = entry_path(folder_, name);
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  std::optional<Bytes> entry = file.is_open() ? read_only_entry(file) : std::nullopt;
  if (!entry || EntryView::trust(*entry).name() != name) return std::nullopt;
  mark_used(path);
  return entry;
}

bool DiskCache::contains(const EntryName& name) const {
  return is_writable() && access(entry_path(folder_, name).c_str(), F_OK) == 0;
}

bool DiskCache::insert(EntryView entry) const {
  const uint64_t disk_bytes = disk_bytes_of(entry);
  if (!is_writable() || disk_bytes > max_bytes_ || write_entry_file(folder_, entry)) return false;
  account_for(disk_bytes);
  return true;
}

void DiskCache::account_for(uint64_t disk_bytes) const {
  UsageTally tally(folder_);
  const std::optional<uint64_t> total_bytes = tally.add(disk_bytes);
  if (total_bytes && *total_bytes <= max_bytes_) return;
  // Going an eighth below the limit spreads the cost of a listing over many writes.
  const uint64_t goal_bytes = std::max(max_bytes_ - max_bytes_ / 8, disk_bytes);
  tally.recount(
      [&] { return trim_folder(folder_, total_bytes ? goal_bytes : max_bytes_, goal_bytes); });
}

}  // namespace scoria::cache
