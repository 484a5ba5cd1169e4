#include "icd/descriptors/null_buffer.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include "common/abi/descriptor.hpp"
#include "common/limits.hpp"

namespace scoria::icd {
namespace {

// Pages that are never written take no memory, and count towards no limit but RLIMIT_AS.
std::byte* map_every_offset() {
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) != 0 || address_space.rlim_cur != RLIM_INFINITY) {
    return nullptr;
  }
  constexpr size_t kBefore = size_t{1} << 31;
  constexpr size_t kBytes = 2 * kBefore + kMaxConstantOffset + kMemoryPaddingBytes;
  void* pages =
      mmap(nullptr, kBytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  madvise(pages, kBytes, MADV_DONTDUMP);
  return static_cast<std::byte*>(pages) + kBefore;
}

std::byte* every_offset() {
  static std::byte* const address = map_every_offset();
  return address;
}

}  // namespace

std::byte* null_buffer_address() {
  alignas(64) static std::byte few[2 * kMemoryPaddingBytes];
  return null_buffer_has_every_offset() ? every_offset() : few + kMemoryPaddingBytes;
}

bool null_buffer_has_every_offset() { return every_offset() != nullptr; }

}  // namespace scoria::icd
