// The addresses of a sparse resource. Pages without device memory are private and start as zeroes,
// so they take no memory until they are written, and no access to them can fault.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>

namespace scoria::icd {

inline constexpr uint32_t kSparseBlockBytes = 1 << 16;
// Only memory of this type can be mapped a second time. Others may have huge pages instead.
inline constexpr uint32_t kSparseMemoryType = 1;

// Whether shared pages can be mapped again by their address. qemu-user refuses that, and memory
// then has to keep a file open.
bool can_map_by_address();

// Blocks of device memory.
struct MemoryBlocks {
  std::byte* address = nullptr;
  int file = -1;  // Unless they can be mapped by their address.
  uint64_t file_offset = 0;
};

class VirtualRange {
 public:
  explicit VirtualRange(uint64_t size_bytes);
  VirtualRange(const VirtualRange&) = delete;
  ~VirtualRange();

  std::byte* data() const { return region_ + kSparseBlockBytes; }
  uint64_t size() const { return size_; }

  // Shows `memory` in whole blocks, or nothing if it has no address. Throws std::runtime_error.
  void bind(uint64_t offset, uint64_t bytes, const MemoryBlocks& memory);
  // Makes what is not bound zeroes again.
  void forget_unbound_writes() const;

 private:
  uint64_t size_;
  std::byte* region_;                   // With a block on each side, for loads that run over.
  std::map<uint64_t, uint64_t> holes_;  // From begin to end.
};

// For private memory. Gives whole pages back to the system.
void zero_and_release(std::byte* start, size_t bytes);

}  // namespace scoria::icd
