#include "cache/size_tally.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <ctime>
#include <thread>

#include "cache/cache_folder.hpp"

namespace scoria::cache {
namespace {

struct Stamp {
  uint64_t inode;
  int64_t day;
};

int64_t today() { return time(nullptr) / (24 * 60 * 60); }

// For a user who can neither write the folder's tally nor replace it.
std::string own_tally_path(const std::string& folder) {
  return tally_path(folder) + '.' + std::to_string(geteuid());
}

// Whoever may write to the folder may write to its tally, whatever the first writer's umask.
int open_tally(const std::string& folder) {
  constexpr int kFlags = O_RDWR | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  std::string path = tally_path(folder);
  int file = open(path.c_str(), kFlags);
  if (file >= 0) return file;
  if (errno == EACCES && unlink(path.c_str()) != 0) path = own_tally_path(folder);
  file = open(path.c_str(), kFlags | O_CREAT, DEFFILEMODE);
  if (struct stat status{}; file >= 0 && stat(folder.c_str(), &status) == 0) {
    fchmod(file, status.st_mode & DEFFILEMODE);
  }
  return file;
}

}  // namespace

std::string tally_path(const std::string& folder) { return folder + '/' + std::string(kTallyName); }

bool may_have_uncounted_files(const std::string& folder) {
  // File times are too coarse to be sure, and a small folder is quick to list.
  constexpr off_t kSmallListingBytes = 16 << 10;
  const auto has_changed_since_tally = [&](struct stat& listing) {
    Time counted;
    if (stat(folder.c_str(), &listing) != 0) return false;
    for (const std::string& path : {tally_path(folder), own_tally_path(folder)}) {
      struct stat tally{};
      if (stat(path.c_str(), &tally) == 0) counted = std::max(counted, to_time(tally.st_mtim));
    }
    return to_time(listing.st_ctim) > counted;
  };
  struct stat listing{};
  const bool has_changed = has_changed_since_tally(listing);
  if (listing.st_size <= kSmallListingBytes) return true;
  if (!has_changed) return false;
  // Another writer may be between its entry and the tally.
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return has_changed_since_tally(listing);
}

SizeTally::SizeTally(const std::string& folder) : file_(open_tally(folder)) {}

bool SizeTally::append(uint64_t disk_bytes) {
  return !write_all(file_, Bytes(disk_bytes / kDiskBlockBytes));
}

std::optional<uint64_t> SizeTally::add(uint64_t disk_bytes) {
  Stamp stamp{};
  struct stat status{};
  const bool trusted = append(disk_bytes) && fstat(file_.get(), &status) == 0 &&
                       pread(file_.get(), &stamp, sizeof stamp, 0) == sizeof stamp &&
                       stamp.inode == status.st_ino && stamp.day == today();
  if (!trusted) return std::nullopt;
  return (status.st_size - sizeof stamp) * kDiskBlockBytes;
}

void SizeTally::recount(const std::function<uint64_t()>& measure) {
  if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return;
  struct stat status{};
  if (fstat(file_.get(), &status) != 0 || ftruncate(file_.get(), 0) != 0) return void(measure());
  const Stamp stamp{status.st_ino, today()};
  Stamp unfinished{};
  write_all(file_, std::as_bytes(std::span(&unfinished, 1)));
  append(measure());
  // A writer that is killed before this point leaves a tally that nobody trusts.
  fcntl(file_.get(), F_SETFL, 0);
  [[maybe_unused]] const ssize_t written = pwrite(file_.get(), &stamp, sizeof stamp, 0);
}

}  // namespace scoria::cache
