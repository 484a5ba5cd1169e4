// Memory that lasts until the tiles are drawn: bump allocation from blocks that are reused.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <new>
#include <type_traits>
#include <vector>

#include "common/system/processor.hpp"

namespace scoria::raster {

// Uninitialised, so that pages which are never used are never committed.
class AlignedBytes {
 public:
  // Keeps the contents only if the size suffices already.
  std::byte* at_least(size_t size_bytes) {
    if (size_bytes > size_bytes_) {
      bytes_.reset(
          static_cast<std::byte*>(::operator new(size_bytes, std::align_val_t{kAlignment})));
      size_bytes_ = size_bytes;
    }
    return bytes_.get();
  }

 private:
  static constexpr size_t kAlignment = 256;

  struct Free {
    void operator()(std::byte* bytes) const {
      ::operator delete(bytes, std::align_val_t{kAlignment});
    }
  };

  std::unique_ptr<std::byte, Free> bytes_;
  size_t size_bytes_ = 0;
};

// Shared by the threads, so that memory does not grow with their number.
class BlockPool {
 public:
  static constexpr size_t kBlockBytes = size_t{64} << 10;

  std::byte* take();
  // Every arena that took a block must be reset too.
  void reclaim_all() { taken_ = 0; }
  size_t bytes_in_use() const { return taken_.load(std::memory_order_relaxed) * kBlockBytes; }

 private:
  static constexpr size_t kHugePageBytes = size_t{2} << 20;
  static constexpr size_t kSmallBlocks = 16;

  std::mutex mutex_;
  std::vector<std::byte*> blocks_;
  std::array<AlignedBytes, kSmallBlocks> small_blocks_;
  std::vector<AlignedBytes> huge_pages_;
  std::atomic<size_t> taken_ = 0;
};

class Arena {
 public:
  explicit Arena(BlockPool& pool) : pool_(pool) {}

  // At most a block, aligned to at most 256 bytes.
  std::byte* allocate(size_t size_bytes, size_t alignment) {
    size_t start = (used_bytes_ + alignment - 1) & ~(alignment - 1);
    if (start + size_bytes > BlockPool::kBlockBytes) [[unlikely]] {
      block_ = pool_.take();
      start = 0;
    }
    used_bytes_ = start + size_bytes;
    return block_ + start;
  }

  // For memory that other threads read. It also asks for the lines that later calls will give.
  std::byte* allocate_streamed(size_t size_bytes, size_t alignment) {
    constexpr size_t kAheadBytes = 2048;
    std::byte* memory = allocate(size_bytes, alignment);
    const size_t end = std::min(used_bytes_ + kAheadBytes, BlockPool::kBlockBytes);
    for (size_t at = used_bytes_ - size_bytes + kAheadBytes; at < end; at += 64) {
      prefetch_to_write(block_ + at);
    }
    return memory;
  }

  template <class T>
  T* allocate_streamed(size_t count = 1) {
    return reinterpret_cast<T*>(allocate_streamed(sizeof(T) * count, alignof(T)));
  }

  template <class T>
  T* allocate(size_t count = 1) {
    static_assert(std::is_trivially_destructible_v<T>);
    return reinterpret_cast<T*>(allocate(sizeof(T) * count, alignof(T)));
  }

  template <class T>
  T* copy(const T& value) {
    return new (allocate<T>()) T(value);
  }

  void reset() { used_bytes_ = BlockPool::kBlockBytes; }

 private:
  BlockPool& pool_;
  std::byte* block_ = nullptr;
  size_t used_bytes_ = BlockPool::kBlockBytes;
};

}  // namespace scoria::raster
