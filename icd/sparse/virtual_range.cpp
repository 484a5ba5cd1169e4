#include "icd/sparse/virtual_range.hpp"

#include <sys/mman.h>

#include <cstring>
#include <stdexcept>

#include "common/arithmetic.hpp"
#include "common/system/pages.hpp"
#include "icd/error.hpp"

namespace scoria::icd {
namespace {

void* map_zeroes(void* start, size_t bytes) {
  void* mapped =
      mmap(start, bytes, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (start != nullptr ? MAP_FIXED : 0), -1, 0);
  if (mapped != MAP_FAILED) madvise(mapped, bytes, MADV_NOHUGEPAGE);
  return mapped;
}

void* map_again(const MemoryBlocks& memory, size_t bytes, void* start) {
  if (memory.file >= 0) {
    return mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, memory.file,
                static_cast<off_t>(memory.file_offset));
  }
  // With an old size of zero, mremap() makes a second mapping of shared pages.
  return mremap(memory.address, 0, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, start);
}

}  // namespace

bool can_map_by_address() {
  static const bool works = [] {
    const size_t bytes = system_page_bytes();
    void* pair = mmap(nullptr, 2 * bytes, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pair == MAP_FAILED) return false;
    auto* first = static_cast<std::byte*>(pair);
    const bool mapped = map_again({first}, bytes, first + bytes) != MAP_FAILED;
    munmap(pair, 2 * bytes);
    return mapped;
  }();
  return works;
}

VirtualRange::VirtualRange(uint64_t size_bytes)
    : size_(align_up(size_bytes, kSparseBlockBytes)),
      region_(static_cast<std::byte*>(map_zeroes(nullptr, size_ + size_t{2} * kSparseBlockBytes))) {
  if (region_ == MAP_FAILED) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  holes_[0] = size_;
}

VirtualRange::~VirtualRange() { munmap(region_, size_ + size_t{2} * kSparseBlockBytes); }

void VirtualRange::bind(uint64_t offset, uint64_t bytes, const MemoryBlocks& memory) {
  const uint64_t end = offset + bytes;
  const bool unbinds = memory.address == nullptr;
  const void* mapped =
      unbinds ? map_zeroes(data() + offset, bytes) : map_again(memory, bytes, data() + offset);
  if (mapped == MAP_FAILED) {
    throw std::runtime_error(
        "sparse memory could not be bound; the system's vm.max_map_count may be too low");
  }

  // Takes out the holes that touch the range, and puts back what is left of them.
  uint64_t first = offset;
  uint64_t last = end;
  for (auto hole = holes_.upper_bound(end); hole != holes_.begin();) {
    if ((--hole)->second < offset) break;
    first = std::min(first, hole->first);
    last = std::max(last, hole->second);
    hole = holes_.erase(hole);
  }
  if (unbinds) holes_[first] = last;
  if (!unbinds && first < offset) holes_[first] = offset;
  if (!unbinds && end < last) holes_[end] = last;
}

void VirtualRange::forget_unbound_writes() const {
  for (const auto& [begin, end] : holes_) zero_and_release(data() + begin, end - begin);
}

void zero_and_release(std::byte* start, size_t bytes) {
  const size_t page_bytes = system_page_bytes();
  const auto address = reinterpret_cast<uintptr_t>(start);
  const size_t before = std::min(align_up(address, page_bytes) - address, bytes);
  size_t pages = (bytes - before) / page_bytes * page_bytes;
  if (pages != 0 && madvise(start + before, pages, MADV_DONTNEED) != 0) pages = 0;
  std::memset(start, 0, before);
  std::memset(start + before + pages, 0, bytes - before - pages);
}

}  // namespace scoria::icd
