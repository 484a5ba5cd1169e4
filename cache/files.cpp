#include "cache/files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <memory>

namespace scoria::cache {
namespace {

struct FolderCloser {
  void operator()(DIR* folder) const { closedir(folder); }
};

// Containers that share a folder may have equal process IDs, so the time goes in too.
std::string unique_word() {
  static std::atomic<uint64_t> count{0};
  ByteWriter seed;
  seed.number<uint64_t>(getpid()).number<uint64_t>(count++);
  seed.number<uint64_t>(std::chrono::system_clock::now().time_since_epoch().count());
  return to_hex(hash_bytes(seed.bytes())).substr(0, 16);
}

bool would_pass_size_limit(const FileDescriptor& file, size_t added_bytes) {
  rlimit limit{};
  struct stat status{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
         fstat(file.get(), &status) == 0 && status.st_size + added_bytes > limit.rlim_cur;
}

}  // namespace

Time to_time(const timespec& time) {
  constexpr time_t kMostSeconds = 8'000'000'000;  // More would overflow.
  return Time(std::chrono::seconds(std::clamp<time_t>(time.tv_sec, 0, kMostSeconds)) +
              std::chrono::nanoseconds(time.tv_nsec));
}

std::error_code FileDescriptor::close() {
  const bool failed = is_open() && ::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR;
  return failed ? last_error() : std::error_code();
}

std::error_code read_up_to(const FileDescriptor& file, std::span<std::byte>& out) {
  size_t size = 0;
  while (size < out.size()) {
    const ssize_t count = read(file.get(), &out[size], out.size() - size);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return last_error();
    if (count > 0) size += count;
  }
  out = out.first(size);
  return {};
}

std::error_code read_rest(const FileDescriptor& file, Bytes& out) {
  struct stat status{};
  if (fstat(file.get(), &status) != 0) return last_error();
  // The spare byte shows that the file has ended.
  for (size_t wanted = status.st_size + 1;; wanted = std::max<size_t>(out.size(), 4096)) {
    const size_t start = out.size();
    out.resize(start + wanted);
    std::span<std::byte> part = std::span(out).subspan(start);
    if (const std::error_code error = read_up_to(file, part)) return error;
    out.resize(start + part.size());
    if (part.size() < wanted) return {};
  }
}

std::error_code write_all(const FileDescriptor& file, ByteSpan bytes) {
  if (would_pass_size_limit(file, bytes.size())) return make_error_code(std::errc::file_too_large);
  while (!bytes.empty()) {
    const ssize_t count = write(file.get(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return last_error();
    if (count > 0) bytes = bytes.subspan(count);
  }
  return {};
}

std::error_code replace_file(const std::string& path, ByteSpan bytes, const NewFile& wanted) {
  const std::string temporary = path + '.' + unique_word() + std::string(kTemporarySuffix);
  FileDescriptor file(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!file.is_open()) return last_error();
  if (wanted.permissions) fchmod(file.get(), *wanted.permissions);
  std::error_code error = write_all(file, bytes);
  if (wanted.modified) {
    const auto [seconds, rest] =
        std::lldiv(std::max(*wanted.modified, Time()).time_since_epoch().count(), std::nano::den);
    const timespec times[2] = {{0, UTIME_OMIT}, {seconds, rest}};
    futimens(file.get(), times);
  }
  if (!error && wanted.is_synced && fsync(file.get()) != 0) error = last_error();
  if (!error) error = file.close();
  if (!error && rename(temporary.c_str(), path.c_str()) != 0) error = last_error();
  if (error) unlink(temporary.c_str());
  return error;
}

std::error_code for_each_name(const std::string& folder,
                              const std::function<void(int, const char*)>& visit) {
  const std::unique_ptr<DIR, FolderCloser> listing(opendir(folder.c_str()));
  if (!listing) return last_error();
  while (const dirent* item = readdir(listing.get())) visit(dirfd(listing.get()), item->d_name);
  return {};
}

std::error_code make_folders(const std::string& path) {
  for (size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const bool made = mkdir(path.substr(0, end).c_str(), 0777) == 0 || errno == EEXIST;
    if (!made && end == std::string::npos) return last_error();
  }
  return {};
}

}  // namespace scoria::cache
