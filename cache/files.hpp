// Whole-file reads and atomic writes. Failures are returned, since most callers carry on.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <functional>
#include <system_error>
#include <utility>

#include "cache/use_times.hpp"

namespace scoria::cache {

inline std::error_code last_error() { return {errno, std::generic_category()}; }

Time to_time(const timespec& time);

class FileDescriptor {
 public:
  explicit FileDescriptor(int descriptor) : descriptor_(descriptor) {}
  ~FileDescriptor() { close(); }
  FileDescriptor(const FileDescriptor&) = delete;
  FileDescriptor& operator=(const FileDescriptor&) = delete;

  bool is_open() const { return descriptor_ >= 0; }
  int get() const { return descriptor_; }
  // A network file system reports a failed write only here.
  std::error_code close();

 private:
  int descriptor_;
};

// Reads until `out` is full or the file ends, and shrinks `out` to what was read.
std::error_code read_up_to(const FileDescriptor& file, std::span<std::byte>& out);

// Appends all that is left of a file or a pipe.
std::error_code read_rest(const FileDescriptor& file, Bytes& out);

// Fails, rather than raise SIGXFSZ, where the file would outgrow the process's limit.
std::error_code write_all(const FileDescriptor& file, ByteSpan bytes);

struct NewFile {
  bool is_synced = false;
  std::optional<Time> modified;
  std::optional<mode_t> permissions;
};

inline constexpr std::string_view kTemporarySuffix = ".tmp";

// Writes "<path>.<unique>.tmp" and renames it, so that a reader sees the old file or the whole new
// one. A failure leaves the old file alone.
std::error_code replace_file(const std::string& path, ByteSpan bytes, const NewFile& wanted = {});

// Calls visit(descriptor of the folder, name).
std::error_code for_each_name(const std::string& folder,
                              const std::function<void(int, const char*)>& visit);

// Makes the folder and those above it.
std::error_code make_folders(const std::string& path);

}  // namespace scoria::cache
