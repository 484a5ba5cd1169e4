#include "rasterizer/binning/arena.hpp"

#include <sys/mman.h>

namespace scoria::raster {

std::byte* BlockPool::take() {
  const std::lock_guard lock(mutex_);
  if (taken_ == blocks_.size() && taken_ < kSmallBlocks) {
    blocks_.push_back(small_blocks_[taken_].at_least(kBlockBytes));
  } else if (taken_ == blocks_.size()) {
    // A tile reads from all over this memory, which on small pages would mostly miss the TLB.
    // It is aligned here, since Chromium's allocator traps on an alignment above 1 MiB.
    std::byte* page = huge_pages_.emplace_back().at_least(2 * kHugePageBytes);
    page += -reinterpret_cast<uintptr_t>(page) % kHugePageBytes;
    madvise(page, kHugePageBytes, MADV_HUGEPAGE);
    for (size_t at = 0; at < kHugePageBytes; at += kBlockBytes) blocks_.push_back(page + at);
  }
  return blocks_[taken_++];
}

}  // namespace scoria::raster
