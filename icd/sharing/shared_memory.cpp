#include "icd/sharing/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

#include "common/arithmetic.hpp"
#include "common/limits.hpp"
#include "common/system/pages.hpp"
#include "icd/error.hpp"

namespace scoria::icd {
namespace {

using Contents = SharedMemory::Contents;

constexpr int kSeals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

struct Label {
  std::array<char, 8> format = {'S', 'c', 'o', 'r', 'i', 'a', '/', '1'};
  Contents contents;

  bool operator==(const Label&) const = default;
};

Error out_of_memory(Contents contents) {
  const bool is_device_memory =
      contents == Contents::kPixels || contents == Contents::kDeviceMemory;
  return {is_device_memory ? VK_ERROR_OUT_OF_DEVICE_MEMORY : VK_ERROR_OUT_OF_HOST_MEMORY};
}

// Growing a file past this limit raises SIGXFSZ, even a file in memory.
bool is_within_file_limit(size_t bytes) {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) != 0 || bytes <= limit.rlim_cur;
}

bool write_label(int file, Contents contents, size_t offset) {
  const Label label = {.contents = contents};
  return is_within_file_limit(offset + sizeof label) &&
         pwrite(file, &label, sizeof label, static_cast<off_t>(offset)) == sizeof label;
}

bool holds(int file, Contents contents, size_t bytes) {
  const int seals = fcntl(file, F_GET_SEALS);
  struct stat status{};
  if (seals < 0 || (seals & kSeals) != kSeals || fstat(file, &status) != 0) return false;
  Label label;
  const off_t offset = status.st_size - static_cast<off_t>(sizeof label);
  return std::cmp_less_equal(bytes, offset) &&
         pread(file, &label, sizeof label, offset) == sizeof label &&
         label == Label{.contents = contents};
}

}  // namespace

SharedMemory::SharedMemory(Contents contents, size_t bytes)
    : descriptor_(memfd_create("scoria", MFD_CLOEXEC | MFD_ALLOW_SEALING)) {
  if (descriptor_ < 0) {
    throw errno == EMFILE || errno == ENFILE ? Error{VK_ERROR_TOO_MANY_OBJECTS}
                                             : out_of_memory(contents);
  }
  if (!write_label(descriptor_, contents, bytes) || fcntl(descriptor_, F_ADD_SEALS, kSeals) != 0 ||
      !map(descriptor_, bytes)) {
    close_descriptor();
    throw out_of_memory(contents);
  }
}

SharedMemory::SharedMemory(Contents contents, size_t bytes, int imported) {
  constexpr Error kInvalid = {VK_ERROR_INVALID_EXTERNAL_HANDLE};
  if (!holds(imported, contents, bytes)) throw Error(kInvalid);
  if (!map(imported, bytes)) throw errno == ENOMEM ? out_of_memory(contents) : kInvalid;
  descriptor_ = imported;
  fcntl(descriptor_, F_SETFD, FD_CLOEXEC);
}

SharedMemory::~SharedMemory() {
  munmap(region_, region_bytes_);
  close_descriptor();
}

// The file lies between two private pages, which are its padding.
bool SharedMemory::map(int file, size_t bytes) {
  static_assert(kMemoryPaddingBytes <= kPageBytes);
  constexpr int kAccess = PROT_READ | PROT_WRITE;
  region_bytes_ = align_up(bytes, system_page_bytes()) + 2 * system_page_bytes();
  void* region =
      mmap(nullptr, region_bytes_, kAccess, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (region == MAP_FAILED) return false;
  region_ = static_cast<std::byte*>(region);
  if (mmap(data(), bytes, kAccess, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED) return true;
  munmap(region_, region_bytes_);
  return false;
}

std::byte* SharedMemory::data() const { return region_ + system_page_bytes(); }

int SharedMemory::duplicate_descriptor() const {
  const int duplicate = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (duplicate < 0) throw Error{VK_ERROR_TOO_MANY_OBJECTS};
  return duplicate;
}

void SharedMemory::close_descriptor() {
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
}

}  // namespace scoria::icd
