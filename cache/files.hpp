// Whole-file reads and atomic writes. Failures are returned, since most callers carry on.
#pragma once

#include <unistd.h>

#include <system_error>

#include "cache/bytes.hpp"

namespace scoria::cache {

class FileDescriptor {
 public:
  explicit FileDescriptor(int descriptor) : descriptor_(descriptor) {}
  ~FileDescriptor() {
    if (is_open()) close(descriptor_);
  }
  FileDescriptor(const FileDescriptor&) = delete;
  FileDescriptor& operator=(const FileDescriptor&) = delete;

  bool is_open() const { return descriptor_ >= 0; }
  int get() const { return descriptor_; }

 private:
  int descriptor_;
};

// Reads until `out` is full or the file ends, and shrinks `out` to what was read.
std::error_code read_up_to(const FileDescriptor& file, std::span<std::byte>& out);

// Also reads pipes.
std::error_code read_file(const std::string& path, Bytes& out);

// Fails, rather than raise SIGXFSZ, where the file would outgrow the process's limit.
std::error_code write_all(const FileDescriptor& file, ByteSpan bytes);

enum class Durability : uint8_t { kLazy, kSynced };

inline constexpr std::string_view kTemporarySuffix = ".tmp";

// Writes "<path>.<unique>.tmp" and renames it, so that a reader sees the old file or the whole new
// one. A failure leaves the old file alone.
std::error_code replace_file(const std::string& path, ByteSpan bytes, Durability durability);

// Makes the folder and those above it.
std::error_code make_folders(const std::string& path);

}  // namespace scoria::cache
