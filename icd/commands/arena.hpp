// The memory that a command buffer records into.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>

#include "common/arithmetic.hpp"
#include "common/system/processor.hpp"
#include "icd/host_allocator.hpp"

namespace scoria::icd {

class Arena {
 public:
  explicit Arena(const HostAllocator& allocator) : allocator_(allocator), blocks_(allocator) {}
  ~Arena() { release(); }

  // Forgets what was allocated, and keeps the memory for the next recording.
  void reset();
  void release();

  // Uninitialised.
  template <class T>
  std::span<T> allocate(size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= kAlignment);
    const size_t bytes = align_up(count * sizeof(T), kAlignment);
    if (bytes > free_.size()) take_block(bytes);
    T* items = reinterpret_cast<T*>(free_.data());
    for (size_t at = kAheadBytes; at < std::min(kAheadBytes + bytes, free_.size()); at += 64) {
      prefetch_to_write(&free_[at]);
    }
    free_ = free_.subspan(bytes);
    return {items, count};
  }

  template <class T>
  T* copy(const T& value) {
    return std::construct_at(allocate<T>(1).data(), value);
  }

  template <class T>
  std::span<T> copy(const T* values, size_t count) {
    const std::span<T> items = allocate<T>(count);
    std::uninitialized_copy_n(values, count, items.data());
    return items;
  }

 private:
  static constexpr size_t kAlignment = 16;
  static constexpr size_t kAheadBytes = 2048;

  void take_block(size_t least_bytes);

  const HostAllocator& allocator_;
  HostVector<std::span<std::byte>> blocks_;
  size_t next_block_ = 0;
  std::span<std::byte> free_;
};

}  // namespace scoria::icd
